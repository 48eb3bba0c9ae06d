"""The heap that stock MicroPython has on each chip, and what to say when it is short."""

from collections.abc import Mapping

from trundle.image.build import Image

OLDEST_VERSION = (1, 28)  # of MicroPython
LEAST_SPARE_BYTES = 16_000  # for what a long run keeps, and for gaps that are too small to use
_LEAST_SPARE_CHANGING_BYTES = 8000
RP2350_SPARE = 0.25  # of its heap, which we have no way to measure

# The whole heap on MicroPython 1.28. Only the Pico's is measured, on the emulator.
_RADIO_KB = 41
_HEAP_KB = {
    "pico": 246,
    "pico_w": 246 - _RADIO_KB,
    "pico2": 487,
    "pico2_w": 487 - _RADIO_KB,
    "xrp": 487 - _RADIO_KB,  # in its internal RAM
}
# MicroPython's build for the XRP adds the board's PSRAM to the heap, and fills internal RAM first.
# This is the least that its driver can detect, less the collector's tables.
_PSRAM_KB = {"xrp": 1020}
_BOOT_BYTES = 4400  # in use before main.py starts
_ESP32_FREE_BYTES = 167_000
_INTERPRETER_IN_RAM = (1, 29)  # from this version on, on a Pico
_INTERPRETER_BYTES = 12_000


def chip_of(image: Image) -> str:
    """A board file in Python names no chip, so it gets the least that suits its architecture."""
    if image.description:
        return image.description.chip
    return {"xtensawin": "esp32", "armv6m": "pico"}.get(image.arch or "", "pico2")


def psram_bytes(chip: str) -> int:
    """The slow part of the heap."""
    return _PSRAM_KB.get(chip, 0) * 1000


def free_at_boot(chip: str, version: tuple[int, ...]) -> int:
    """In bytes, before main.py."""
    if chip == "esp32":
        return _ESP32_FREE_BYTES
    taken = _INTERPRETER_BYTES if version >= _INTERPRETER_IN_RAM else 0
    return _HEAP_KB[chip] * 1000 + psram_bytes(chip) - _BOOT_BYTES - taken


def shortage(needs: Mapping[str, int], free_bytes: int, changing_bytes: int = 0) -> str | None:
    """The cause and the remedy, if any mission has too little to spare."""
    unfit = {name: need for name, need in needs.items() if need > free_bytes}
    tight = {name: need for name, need in needs.items() if need + LEAST_SPARE_BYTES > free_bytes}
    if not tight and changing_bytes + _LEAST_SPARE_CHANGING_BYTES > free_bytes:
        return (
            "each mission leaves its names on the heap, and with those of all there may be too "
            "little left; restart the robot when you change mission"
        )
    if not tight:
        return None
    listing = ", ".join(f"{name} needs {n / 1000:.0f} kB" for name, n in (unfit or tight).items())
    outcome = "too little" if unfit else f"under {LEAST_SPARE_BYTES // 1000} kB to spare"
    return (
        f"{listing} of heap, and the chip has {free_bytes / 1000:.0f} kB, which "
        f"{'is' if unfit else 'leaves'} {outcome}; use a chip with more memory, such as a Pico 2"
    )

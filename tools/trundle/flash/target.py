"""Chooses the image that suits a board, or says why none does."""

from collections.abc import Sequence
from pathlib import Path

from trundle.description.chips import CHIPS
from trundle.errors import TrundleError
from trundle.flash.device import LAPTOPS, Identity
from trundle.heap.supply import OLDEST_VERSION as OLDEST_VERSION
from trundle.image.build import ROBOT_ROOT, Image, board_names, make_image
from trundle.own.mission import OwnMission

MPY_FORMAT = (6, 3)  # what our mpy-cross writes
_USUAL_BOARDS = {"rp2": "pico", "esp32": "esp32", **dict.fromkeys(LAPTOPS, "pico")}
_RUNS_ARMV6M = ("armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp")
_RP2350S = [name for name, chip in CHIPS.items() if chip.large_heap]
# The name of each board's UF2, by words of what it calls itself. The first that fits counts.
_DOWNLOADS = {
    "XRP Controller (Beta)": "SPARKFUN_XRP_CONTROLLER_BETA",
    "XRP": "SPARKFUN_XRP_CONTROLLER",
    "Pico 2 W": "RPI_PICO2_W",
    "Pico2": "RPI_PICO2",
    "Pico W": "RPI_PICO_W",
    "Pico with": "RPI_PICO",
}


def _is_xrp(identity: Identity) -> bool:
    """The one with an RP2350, and not the beta, whose pins differ."""
    return "XRP" in identity.machine and "RP2040" not in identity.machine


def _download(identity: Identity) -> str:
    return next((name for words, name in _DOWNLOADS.items() if words in identity.machine), "")


def choose_board(identity: Identity, installed: str | None, root: Path = ROBOT_ROOT) -> str:
    """The board that was flashed last, or else the usual one for the chip."""
    if installed and installed not in board_names(root):
        raise TrundleError(f"this robot has your own board {installed}; give its file with --board")
    if not installed and "XRP" in identity.machine and not _is_xrp(identity):
        raise TrundleError(
            "a beta XRP has pins of its own; describe it, and give that with --board"
        )
    board = installed or ("xrp" if _is_xrp(identity) else _USUAL_BOARDS.get(identity.platform))
    if board is None:
        raise TrundleError(f"Trundle has no board for {identity.machine}; give yours with --board")
    return board


def image_for(
    identity: Identity,
    board: str,
    root: Path = ROBOT_ROOT,
    own: Sequence[OwnMission] = (),
    kept: Sequence[OwnMission] = (),
) -> Image:
    version = ".".join(map(str, identity.version))
    if identity.version < OLDEST_VERSION:
        raise TrundleError(
            f"the board has MicroPython {version}; install 1.28 or later from "
            f"micropython.org/download/{_download(identity)}"
        )
    if identity.mpy_format != MPY_FORMAT:
        raise TrundleError(
            f"MicroPython {version} cannot load what this Trundle compiles; update Trundle, or "
            "install MicroPython 1.28"
        )
    if identity.arch is None:
        raise TrundleError(f"this MicroPython {version} cannot run viper; install a stock build")
    if identity.platform in LAPTOPS:
        return make_image(board, arch=identity.arch, root=root, own=own, kept=kept)

    image = make_image(board, root=root, own=own, kept=kept)
    chip = image.description.chip if image.description else None
    if chip in _RP2350S and "RP2040" in identity.machine:
        raise TrundleError(
            f"board {image.board} is for an RP2350, and this is {identity.machine}; use a "
            f"{CHIPS[chip].title}, or change chip in a description of your own"
        )
    if chip == "xrp" and identity.platform == "rp2" and not _is_xrp(identity):
        raise TrundleError(
            f"board {image.board} needs the XRP's pins, and this is {identity.machine}; install "
            "the UF2 from micropython.org/download/SPARKFUN_XRP_CONTROLLER, or choose another board"
        )
    platform = "esp32" if image.arch == "xtensawin" else "rp2"
    if board not in board_names(root) or identity.platform == platform:
        if image.arch == identity.arch or (
            image.arch == "armv6m" and identity.arch in _RUNS_ARMV6M
        ):
            return image
        if identity.platform == "rp2" and image.arch == "armv6m":  # a Pico 2 on its RISC-V cores
            return make_image(board, arch=identity.arch, root=root, own=own, kept=kept)
    raise TrundleError(
        f"board {image.board} ({image.arch}) is not for {identity.machine} ({identity.arch}); "
        f"choose another with --board: {', '.join(board_names(root))}, or a description of your own"
    )

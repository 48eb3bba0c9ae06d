"""What each pin of each chip can do. Pins are GPIO numbers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Chip:
    title: str
    prefix: str  # of a pin's name, as printed on the board
    pins: frozenset[int]  # free for parts
    analog: frozenset[int]
    taken: Mapping[int, str]  # by what
    input_only: frozenset[int] = frozenset()
    header: Mapping[int, int] = field(default_factory=dict)  # the physical number of each pin
    led: int | None = None  # the pin of the board's own, if it is on a plain one
    routes_freely: bool = False  # any pin serves for I2C, a UART or PWM
    uart_step: int = 4  # every fourth pin is a TX, and the next one its RX
    linear_volts: float = 3.3  # of the converter
    large_heap: bool = False  # over 400 kB, which holds the map of a whole flat

    def name(self, pin: int) -> str:
        return f"{self.prefix}{pin}"

    def i2c_bus(self, pin: int, line: str) -> int | None:
        """The bus on which `pin` can be that line, "sda" or "scl"."""
        return pin // 2 % 2 if pin % 2 == (line == "scl") else None

    def uart(self, pin: int, line: str) -> int | None:
        """The UART on which `pin` can be that line, "tx" or "rx"."""
        return (pin + 4) // 8 % 2 if pin % self.uart_step == (line == "rx") else None

    def pwm_channel(self, pin: int) -> int:
        """Two to a slice. The first 32 pins share 16 channels, and the rest 8 more."""
        return pin % 16 if pin < 32 else 16 + pin % 8


def spans(pins: Iterable[int]) -> str:
    """Such as "0-22, 26, 27"."""
    runs: list[list[int]] = []
    for pin in sorted(pins):
        if runs and pin == runs[-1][-1] + 1:
            runs[-1].append(pin)
        else:
            runs.append([pin])
    return ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs)


LOGIC_VOLTS = 3.3
_PICO_GROUNDS = (3, 8, 13, 18, 23, 28)
_PICO_HEADER = dict(enumerate(n for n in range(1, 30) if n not in _PICO_GROUNDS))
_PICO_HEADER |= {26: 31, 27: 32, 28: 34}
_PICO_OWN = {23: "its regulator", 24: "its USB power sense", 25: "its LED", 29: "its VSYS sense"}


def _pico(title: str, radio: bool, uart_step: int, large_heap: bool = False) -> Chip:
    return Chip(
        title,
        "GP",
        pins=frozenset(_PICO_HEADER),
        analog=frozenset({26, 27, 28}),
        taken=dict.fromkeys(_PICO_OWN, "its radio") if radio else _PICO_OWN,
        header=_PICO_HEADER,
        led=None if radio else 25,
        uart_step=uart_step,
        large_heap=large_heap,
    )


_XRP_OWN = dict.fromkeys(range(26, 30), "its radio") | {37: "its RGB LED", 47: "its PSRAM"}
_ESP32_OWN = dict.fromkeys(range(6, 12), "its flash") | dict.fromkeys((1, 3), "its USB console")

CHIPS = {
    "pico": _pico("Pico", radio=False, uart_step=4),
    "pico_w": _pico("Pico W", radio=True, uart_step=4),
    "pico2": _pico("Pico 2", radio=False, uart_step=2, large_heap=True),
    "pico2_w": _pico("Pico 2 W", radio=True, uart_step=2, large_heap=True),
    "xrp": Chip(
        "XRP controller",
        "GP",
        pins=frozenset(range(48)).difference(_XRP_OWN),
        analog=frozenset(range(40, 47)),
        taken=_XRP_OWN,
        uart_step=2,
        large_heap=True,
    ),
    "esp32": Chip(
        "ESP32",
        "GPIO",
        pins=frozenset(range(40)).difference(_ESP32_OWN, {20, 24, 28, 29, 30, 31}),
        analog=frozenset(range(32, 40)),  # block 1: the radio takes the other over
        taken=_ESP32_OWN,
        input_only=frozenset(range(34, 40)),
        routes_freely=True,
        linear_volts=2.45,
    ),
}

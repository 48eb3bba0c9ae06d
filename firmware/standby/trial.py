"""Raw commands for checking and calibrating a robot that has a drivetrain, or a Create's wheels."""

from drivers.mpu import COUNTS_PER_G_BITS, add_words
from firmware.problem import Problem
from firmware.standby.launch import launch
from firmware.standby.settings import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

_MOST_US = 500
_MOST_MS = 5000
_COAST_MS = 600
_EARLY_MS = 5  # a tick may come so much early
_SURGE_MS = 300  # in which a wheel gains, or loses, nearly all of its speed
_TOUCHES = 0x1FF  # a Create's bumpers, wheel drops and cliffs: see control/touch.py
_TOUCH_MS = 200  # its false alarms are shorter
_TOO_NEAR_MM, _CLOSING_MM = 30, 10  # of a sonar's echo
_MOST_WAIT_S = 30
_HALF_TOTAL_UM = 1 << 28  # an encoder's total wraps at twice this


def pulse(firmware: "Any", words: "list[str]") -> str:
    """A run like any other, so every failsafe holds. It ends once the robot has coasted to rest."""
    also = words.pop() if words and words[-1] in ("fan", "buzzer") else ""
    count, numbers = 4 if firmware.board.chassis.holonomic else 2, _numbers(words)
    efforts_us, ms = numbers[:-1], numbers[-1] if numbers else 0
    if len(efforts_us) != count or max(map(abs, efforts_us)) > _MOST_US or not 0 < ms <= _MOST_MS:
        remedy = f"give {count} efforts, -{_MOST_US}..{_MOST_US}, and 1..{_MOST_MS} ms"
        raise Problem("bad_argument", "cannot pulse " + (" ".join(words)[:30] or "nothing"), remedy)
    steps = _pulse(firmware, efforts_us, ms, also)
    return launch(firmware, "pulse", lambda _: steps, firmware.settings, new_map=False, raw=True)


def button(firmware: "Any", words: "list[str]") -> "Generator[None, None, str]":
    """Waits so many seconds for a press, which then starts nothing."""
    numbers = _numbers(words) if words else [0]
    if len(numbers) != 1 or not 0 <= numbers[0] <= _MOST_WAIT_S:
        why = "cannot wait " + " ".join(words)[:30]
        raise Problem("bad_argument", why, f"give whole seconds, 0..{_MOST_WAIT_S}")
    switch, left_ms = firmware.board.button, 1000 * numbers[0]
    presses, switch.muted = switch.presses, True
    try:
        while left_ms > 0 and switch.presses == presses:
            yield
            left_ms -= firmware.dt_ms
    finally:
        switch.muted = False
    return f"pressed={switch.presses - presses} down={int(switch.down)}"


def _pulse(
    firmware: "Any", efforts_us: "list[int]", ms: int, also: str
) -> "Generator[None, None, str]":
    """`surge_mg` is what the IMU felt as the wheels started, less what it felt as they stopped."""
    board, senses, run = firmware.board, firmware.rover.senses, firmware.run
    motors, surge, guard = board.motors, [0, 0, 0], _Guard(board)
    encoders = [loop.encoder for loop in getattr(motors, "loops", ()) if loop.encoder]
    totals_um = [encoder.total_um for encoder in encoders]
    start_mdeg, start_ms = senses.heading_mdeg, run.t_ms
    firmware.rover.demands.fan = also == "fan"
    run.beep_ms = ms if also == "buzzer" else 0
    while run.t_ms - start_ms < ms - _EARLY_MS and not guard.blocked:
        motors.pulse(efforts_us)
        yield
        guard.watch(senses)
        if run.t_ms - start_ms <= _SURGE_MS:
            _feel(surge, board.mpu.felt, 1)
    motors.stop()
    firmware.rover.halt()
    driven_ms, loaded_mv, started = run.t_ms - start_ms, board.battery.loaded_mv, surge[2]
    while run.t_ms - start_ms < driven_ms + _COAST_MS:
        yield
        if surge[2]:
            _feel(surge, board.mpu.felt, -1)
    forward_mg, left_mg = (n * 1000 // max(started, 1) >> COUNTS_PER_G_BITS for n in surge[:2])
    rolled_mm = [str(_since_mm(encoder, um)) for encoder, um in zip(encoders, totals_um)]
    return (
        f"ms={driven_ms} turned_mdeg={senses.heading_mdeg - start_mdeg} loaded_mv={loaded_mv} "
        + f"blocked={int(guard.blocked)} surge_mg={forward_mg},{left_mg} "
        + f"rolled_mm={','.join(rolled_mm) or 'none'}"
    )


class _Guard:
    """With no map, only a sonar or a Create's switches can tell of something in the way."""

    def __init__(self, board: "Any") -> None:
        self.blocked = False
        self._farthest_mm = [0] * (len(board.chassis.sonars) or 1)
        self._touch_ms = 0

    def watch(self, senses: "Any") -> None:
        sonar, mm = senses.sonar_index, senses.sonar_mm
        self._farthest_mm[sonar] = farthest_mm = max(self._farthest_mm[sonar], mm)
        touching = getattr(senses, "touch", 0) & _TOUCHES
        self._touch_ms = self._touch_ms + senses.dt_ms if touching else 0
        closing = 0 < mm < min(_TOO_NEAR_MM, farthest_mm - _CLOSING_MM)
        self.blocked = closing or self._touch_ms >= _TOUCH_MS


def _feel(surge: "list[int]", felt: bytearray, sign: int) -> None:
    """Sums forward, left, and the count of readings."""
    surge[0] += sign * add_words(felt, 1)
    surge[1] += sign * add_words(felt[2:], 1)
    surge[2] += sign


def _since_mm(encoder: "Any", total_um: int) -> int:
    um: int = (encoder.total_um - total_um + _HALF_TOTAL_UM) % (2 * _HALF_TOTAL_UM) - _HALF_TOTAL_UM
    return (um + 500) // 1000


def _numbers(words: "list[str]") -> "list[int]":
    try:
        return [whole(word) for word in words]
    except ValueError:
        return []

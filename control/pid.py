"""A PID controller in small integers."""

if __debug__:
    from filters.whole import whole

_LONGEST_MS = 100  # a longer step counts as this long, so a stall cannot load the integral
_STEEPEST = 50_000  # error per millisecond; keeps the derivative term a small integer


class Pid:
    """One axis. Gains are in thousandths, and per second.

    Nothing is allocated while errors and `limit` stay within 400000 and gains within 10000.
    """

    def __init__(self, kp_permille: int, ki_permille: int, kd_permille: int, limit: int) -> None:
        self.limit = limit
        self.tune(kp_permille, ki_permille, kd_permille)

    def tune(self, kp_permille: int, ki_permille: int, kd_permille: int) -> None:
        assert whole("Pid", kp_permille, ki_permille, kd_permille, self.limit)
        self._kp = kp_permille
        self._ki = ki_permille
        self._kd = kd_permille
        self.reset()

    def reset(self) -> None:
        """Forget the integral and the last error."""
        self._integral_milli = 0
        self._last_error: int | None = None

    def update(self, error: int, dt_ms: int, feed_forward: int = 0) -> int:
        """The output for `error` (wanted less actual), within plus and minus `limit`."""
        assert whole("Pid", error, dt_ms, feed_forward)
        limit = self.limit
        # Each product is taken in two parts, as the whole one may pass 30 bits.
        gain = self._kp
        output = feed_forward + error // 1000 * gain + (error % 1000 * gain + 500) // 1000

        gain = self._kd
        if gain:
            if dt_ms > 0 and self._last_error is not None:
                change = error - self._last_error
                slope = max(-_STEEPEST, min(_STEEPEST, change // dt_ms))
                output += slope * gain + change % dt_ms * gain // dt_ms
            self._last_error = error

        gain = self._ki
        if gain:
            area = error * (dt_ms if dt_ms < _LONGEST_MS else _LONGEST_MS)
            old = self._integral_milli
            new = old + area // 1000 * gain + (area % 1000 * gain + 500) // 1000
            # Anti-windup: the integral grows only until the output reaches its limit.
            if error > 0:
                room = limit - output if output > 0 else limit
                most = 1000 * room if room > 0 else 0
                if new > most:
                    new = min(max(old, most), 1000 * limit)
            else:
                room = limit + output if output < 0 else limit
                least = -1000 * room if room > 0 else 0
                if new < least:
                    new = max(min(old, least), -1000 * limit)
            self._integral_milli = new
            output += (new + 500) // 1000

        return limit if output > limit else -limit if output < -limit else output

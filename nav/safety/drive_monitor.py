"""Notices a dead Mecanum wheel: the body keeps turning otherwise than its wheels should make it.

A wheel that does not turn takes a quarter of its speed out of the body's spin. For each wheel, a
cumulative sum (CUSUM) weighs that against a sound drive. A tight turn that slows proves
nothing, since a rug does that too. Either way, short trials settle the suspicion.

One more sum takes in every miss, whatever its cause. That tells of a thing which twists the body,
or hinders its turn, and yet lets it creep on.
"""

from array import array

from filters.native import PAD, const, micropython, ptr32

VEERING = "veering"  # taken for a touch: a thing that catches a corner is like a dead wheel
CHECK_TICKS = const(2)  # from one check to the next

_WHEELS = const(4)
_FINE_BITS = const(4)  # of fraction, in the lagged speeds
_LAG_CHECKS = const(3)
_HINDRANCE = const(_WHEELS)  # that sum's place, after the lagged speeds
_SHARE_BITS = const(8)  # a share is in 256ths

# The spin that a drive may give: 55 to 105 % of its wheels', on any floor.
_USUAL_256THS = const(205)
_SPREAD_256THS = const(64)
_UNEQUAL_256THS = const(13)  # and this share of their other speed on top
_NOISE_MM_S = const(2)
_STILL_MM_S = const(3)  # a body that does not turn at all may be stalled, and proves nothing

# Evidence is in mm/s of spin, summed over the checks.
_MISFIT_WEIGHT = const(4)  # a wheel must explain the miss well
_LEAST_A_CHECK = const(3)
_MOST_A_CHECK = const(20)
_CLEARED = const(75)  # a suspect with less is let off
_DOUBTED = const(150)  # what every wheel is given when a turn slows
_SUSPECT = const(250)  # trials begin
_CERTAIN = const(475)  # the run ends
_PROOF_A_TRIAL = const(16)  # and with this much less for each trial: backing away frees a corner
_CLEAR_LEAD = const(150)  # over every other wheel
_HINDERED = const(260)  # of misses beyond half of the spin that is due, and twice the slack

# A tight turn. Its yield is the spin that the body makes, in 256ths of its wheels'.
_PIVOT_EIGHTHS = const(5)  # of the wheels' speed goes into it
_BRISK_MM_S = const(80)
_LEAST_YIELD = const(128)  # less is a body that is held
_FIRST_YIELD = const(230)
_STEADY_256THS = const(236)  # of the usual yield, to count toward it
_SLOWED_256THS = const(208)  # three wheels give 192
_SLOWED_CHECKS = const(20)
_YIELD_BITS = const(4)  # the usual yield's time constant is 16 checks

_TRIAL_MM_S = const(110)  # forward and sideways; the two wheels that it needs go twice as fast
_TRIALS_A_SET = const(4)  # to and fro, twice
_MOST_TRIALS = const(8)  # in a tight place, the safety filter may allow none


class DriveMonitor:
    """Speeds are those of a wheel's rim."""

    def __init__(self) -> None:
        self._lagged = array("i", [0] * (_HINDRANCE + 1))
        self._evidence = array("i", [0] * _WHEELS)
        self._suspect = False
        self._trials = self._tried = self._slowed_checks = 0
        self._usual_yield = _FIRST_YIELD << _YIELD_BITS

    def reset(self, kept: int = 0) -> None:
        """Forget all evidence beyond so much."""
        for wheel in range(_WHEELS):
            self._evidence[wheel] = min(self._evidence[wheel], kept)
        self._lagged[_HINDRANCE] = 0
        if not kept:
            self._suspect, self._trials = False, 0

    def excuse(self) -> None:
        """The robot has touched something. A wheel stays suspect, but the proof must come later."""
        self.reset(_SUSPECT)

    def wants_trial(self) -> bool:
        """While a wheel is suspect, and then to finish the set of trials."""
        return self._suspect or self._trials % _TRIALS_A_SET > 0

    def next_trial(self) -> "tuple[int, int, int]":
        """A motion that drives one wheel and that diagonally across, and should not turn."""
        self._trials += 1
        if self._trials & 1:
            evidence = list(self._evidence)
            # With the suspect cleared, its neighbour across the body may yet be dead.
            self._tried = evidence.index(max(evidence)) if self._suspect else self._tried ^ 1
        mm_s = _TRIAL_MM_S if self._trials & 1 else -_TRIAL_MM_S  # to and fro
        self._lagged[_HINDRANCE] = 0
        if self._trials == _MOST_TRIALS:
            self.reset()
        return mm_s, mm_s if 0 < self._tried < _WHEELS - 1 else -mm_s, 0

    def check(
        self, spin_mm_s: int, expected_mm_s: int, wheels: "list[int]", mean_mm_s: int
    ) -> "str | None":
        """`VEERING` at first. Then `wheel_dead`, with the wheel's number if it alone fits."""
        if 8 * abs(expected_mm_s) > _PIVOT_EIGHTHS * mean_mm_s and mean_mm_s > _BRISK_MM_S:
            self._watch_pivot((spin_mm_s << _SHARE_BITS) // expected_mm_s)
        most = _weigh(self._evidence, self._lagged, wheels, spin_mm_s, expected_mm_s, mean_mm_s)
        if most < _CERTAIN - _PROOF_A_TRIAL * self._trials:
            before, hindered = self._suspect, self._lagged[_HINDRANCE] > _HINDERED
            self._suspect = most > (_CLEARED if before or hindered else _SUSPECT)
            if self._trials and not self.wants_trial():
                self._trials = 0
            if before or not (hindered or self._suspect):
                return None
            self._trials = self._lagged[_HINDRANCE] = 0
            return VEERING
        evidence = list(self._evidence)
        if most - sorted(evidence)[-2] < _CLEAR_LEAD:
            return "wheel_dead"
        return "wheel_dead %d" % evidence.index(most)

    def _watch_pivot(self, yielded: int) -> None:
        usual = self._usual_yield >> _YIELD_BITS
        if yielded > usual * _SLOWED_256THS >> _SHARE_BITS:
            if yielded > usual * _STEADY_256THS >> _SHARE_BITS:
                self._usual_yield += min(yielded, 1 << _SHARE_BITS) - usual
            self._slowed_checks = max(0, self._slowed_checks - 1)
        elif yielded > _LEAST_YIELD:
            self._slowed_checks += 1
            if self._slowed_checks > _SLOWED_CHECKS:
                self._usual_yield = yielded << _YIELD_BITS  # if the trials pass, it is the floor's
                self._suspect, self._trials, self._slowed_checks = True, 0, 0
                for wheel in range(_WHEELS):
                    self._evidence[wheel] = max(self._evidence[wheel], _DOUBTED)


@micropython.viper
def _weigh(
    evidence: ptr32,
    lagged: ptr32,
    wheels: object,
    spin_mm_s: int,
    expected_mm_s: int,
    mean_mm_s: int,
) -> int:
    """Adds this check to the evidence against each wheel, and returns the most that any has."""
    pad = int(PAD)
    other_mm_s = mean_mm_s - (expected_mm_s if expected_mm_s > 0 else 0 - expected_mm_s)
    slack_mm_s = _NOISE_MM_S + (
        other_mm_s * _UNEQUAL_256THS >> _SHARE_BITS if other_mm_s > 0 else 0
    )
    gain = spin_mm_s - expected_mm_s
    gain = (gain if gain > 0 else 0 - gain) - 2 * slack_mm_s - (mean_mm_s - other_mm_s >> 1)
    gain = lagged[_HINDRANCE] + (gain if gain < _MOST_A_CHECK else _MOST_A_CHECK)
    lagged[_HINDRANCE] = gain if gain > 0 else 0
    due_mm_s = expected_mm_s
    most = unexplained = 0
    wheel = -1  # first, none is dead
    while wheel < _WHEELS:
        if wheel >= 0:
            rim = lagged[wheel] << pad >> pad
            rim += ((int(wheels[wheel]) << _FINE_BITS) - rim) // _LAG_CHECKS  # type: ignore[index]
            lagged[wheel] = rim
            rim >>= _FINE_BITS + 2  # its quarter; the right-hand wheels turn the body to the left
            due_mm_s = expected_mm_s - rim if wheel & 1 else expected_mm_s + rim
        misfit = spin_mm_s - (due_mm_s * _USUAL_256THS >> _SHARE_BITS)
        misfit = (misfit if misfit > 0 else 0 - misfit) - slack_mm_s
        misfit -= (due_mm_s if due_mm_s > 0 else 0 - due_mm_s) * _SPREAD_256THS >> _SHARE_BITS
        if misfit < 0:
            misfit = 0
        if wheel < 0:
            unexplained = misfit
        else:
            gain = unexplained - misfit
            if gain > 0:
                gain = unexplained - _MISFIT_WEIGHT * misfit - _LEAST_A_CHECK
                gain = 0 if gain < 0 else gain if gain < _MOST_A_CHECK else _MOST_A_CHECK
                if spin_mm_s * spin_mm_s <= _STILL_MM_S * _STILL_MM_S:
                    gain = 0
            elif gain + _MOST_A_CHECK < 0:
                gain = 0 - _MOST_A_CHECK
            gain += evidence[wheel]
            evidence[wheel] = gain if gain > 0 else 0
            if gain > most:
                most = gain
        wheel += 1
    return most

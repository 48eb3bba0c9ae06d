"""Which encoder counts, and which way, as each wheel runs by itself."""

from collections.abc import Mapping, Sequence

import numpy as np

from trundle.check.finding import Finding, fault, ok
from trundle.check.places import NAMES, SHORT_NAMES, mending, misplaced, save_mends
from trundle.check.workshop import Workshop

_COUNTED_MM = 8
_EFFORT_US, _PULSE_MS = 280, 300


def check_encoders(shop: Workshop, mend: bool) -> list[Finding]:
    """The motors have passed their check."""
    rolled_mm: dict[int, Sequence[float]] = {}
    for wheel, efforts_us in enumerate(_EFFORT_US * np.eye(shop.wheels)):
        rolled_mm[wheel] = shop.pulse(efforts_us.tolist(), _PULSE_MS).rolled_mm
        shop.pulse((-efforts_us).tolist(), _PULSE_MS)
    findings = encoder_findings(shop, rolled_mm)
    if mend and (mended := save_mends(shop, findings)):
        return [mended, *check_encoders(shop, False)]
    return findings


def encoder_findings(shop: Workshop, rolled_mm: Mapping[int, Sequence[float]]) -> list[Finding]:
    """`rolled_mm` has, for each wheel that ran forward by itself, what every encoder counted."""
    names, short = NAMES[shop.wheels], SHORT_NAMES[shop.wheels]
    places = {
        wheel: int(np.argmax(np.abs(counts)))
        for wheel, counts in rolled_mm.items()
        if np.abs(counts).max() > _COUNTED_MM
    }
    backwards = {wheel for wheel, place in places.items() if rolled_mm[wheel][place] < 0}
    mends = mending(shop, "encoder", places, backwards)
    findings = []
    for wheel in rolled_mm:
        part = f"{names[wheel]} encoder"
        if wheel not in places:
            remedy = "check its supply, and both of its signal wires"
            findings.append(fault(part, f"{short[wheel]}_encoder_dead", "does not count", remedy))
        else:
            faults = list(misplaced(shop, "encoder", wheel, places, wheel in backwards, mends))
            findings += faults or [ok(part, "counts up as its own wheel rolls forward")]
    return findings

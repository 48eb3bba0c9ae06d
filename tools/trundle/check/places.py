"""Motors or encoders that are swapped or reversed, and the settings that mend that."""

from collections.abc import Iterator
from dataclasses import replace

from trundle.check.finding import Finding, fault, ok
from trundle.check.workshop import WHEELS, Workshop

NAMES = {4: WHEELS, 2: ("left", "right")}
SHORT_NAMES = {4: ("fl", "fr", "rl", "rr"), 2: ("left", "right")}
MEND = "let trundle check --mend allow for it in the settings"


def save_mends(shop: Workshop, findings: list[Finding]) -> Finding | None:
    """Says what was saved, if the settings could mend any of these."""
    mends = {name: value for each in findings for name, value in each.settings.items()}
    if not mends:
        return None
    shop.set(mends)
    shop.save()
    names = ", ".join(dict.fromkeys(each.name or "" for each in findings if each.settings))
    saved = " ".join(f"{name}={value}" for name, value in mends.items())
    return ok("settings", f"mended {names}, and saved: {saved}")


def mending(
    shop: Workshop, kind: str, places: dict[int, int], backwards: set[int]
) -> dict[str, str]:
    """The order and the signs that set right the motors, or the encoders, if each was found."""
    if sorted(places.values()) != list(range(shop.wheels)):
        return {}
    order, signs = shop.numbers(f"{kind}_order"), shop.numbers(f"{kind}_signs")
    wheels = range(shop.wheels)
    new_signs = [signs[places[wheel]] * (-1 if wheel in backwards else 1) for wheel in wheels]
    return {
        f"{kind}_order": ",".join(str(order[places[wheel]]) for wheel in wheels),
        f"{kind}_signs": ",".join(map(str, new_signs)),
    }


def misplaced(
    shop: Workshop,
    kind: str,
    wheel: int,
    places: dict[int, int],
    backwards: bool,
    mends: dict[str, str],
) -> Iterator[Finding]:
    """`places` has the output, or the input, at which each wheel's motor or encoder was found."""
    names, short = NAMES[shop.wheels], SHORT_NAMES[shop.wheels]
    part, place = f"{names[wheel]} {kind}", places[wheel]
    one, two = ("", "") if kind == "motor" else ("_encoder", "_encoders")
    if place != wheel:
        low, high = sorted((wheel, place))
        paired = places.get(place, wheel) == wheel
        name = (
            f"{short[low]}_{short[high]}{two}_swapped"
            if paired
            else f"{short[wheel]}{one}_misplaced"
        )
        why, remedy = f"is on the {names[place]} {kind}'s pins", f"move its plug, or {MEND}"
        yield replace(fault(part, name, why, remedy), settings=mends)
    # Speed controllers' signs differ by side, so one that has only changed sides is not reversed.
    signs = shop.numbers(f"{kind}_signs") if place != wheel else [1] * shop.wheels
    if backwards != (signs[place] != signs[wheel]):
        why = "runs backwards" if kind == "motor" else "counts backwards"
        remedy = f"swap its {'two' if kind == 'motor' else 'A and B'} wires, or {MEND}"
        yield replace(fault(part, f"{short[wheel]}{one}_reversed", why, remedy), settings=mends)

"""The effects that `--house` can name."""

from collections.abc import Iterable

from trundle.errors import BadInput

ALL = "all"
USUAL = ("spikes", "curve", "beam", "mounts", "servo", "stiction", "rug", "dark", "skirting")
BY_NAME = ("low", "walker", "dock", "docked")  # `all` leaves these out
SKIRTING_MM, _THICKEST_MM = 12, 25


def house_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """Checks them, spells out `all`, and puts them in order. A string holds them between commas.

    `skirting=MM` is a board of another thickness.
    """
    chosen: dict[str, str] = {}
    for given in names.split(",") if isinstance(names, str) else names:
        word = given.strip().lower()
        name, equals, value = word.partition("=")
        if word == ALL:
            chosen = {name: name for name in USUAL} | chosen
        elif name == "skirting" and equals:
            if value not in map(str, range(1, _THICKEST_MM + 1)):
                raise BadInput(f"skirting= takes whole millimetres, from 1 to {_THICKEST_MM}")
            chosen[name] = word
        elif word in USUAL + BY_NAME:
            chosen[name] = word
        else:
            raise BadInput(
                f"a house has no {given[:40]!r}; choose from {', '.join((ALL, *USUAL, *BY_NAME))}, "
                "as in --house=rug,dark"
            )
    return tuple(chosen[name] for name in USUAL + BY_NAME if name in chosen)


def skirting_mm(names: Iterable[str]) -> int:
    """0 when there is none."""
    values = (word.partition("=")[2] for word in names if word.startswith("skirting"))
    return next((int(value or SKIRTING_MM) for value in values), 0)


def in_short(names: Iterable[str]) -> str:
    """As one would type them after `--house=`."""
    names = list(names)
    if set(USUAL) <= set(names):
        names = [ALL, *(name for name in names if name not in USUAL)]
    return ",".join(names)

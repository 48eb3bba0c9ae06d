"""The snapshot of a robot that maps no walls: only the places where it met something."""

from fsm.reports import lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from nav.map.differential_mapper import DifferentialMapper


def snapshot(
    mapper: "DifferentialMapper", zones: "Iterable[lines.Zone]", more: "lines.MoreLines"
) -> "Iterator[str | None]":
    yield lines.BEGIN
    yield from lines.path("dots", (0, 0), mapper.contacts)
    yield from lines.overlays(zones, more)
    yield lines.end(mapper.coverage_permille())

"""The released names of nav/plan/lanes.py."""

from control.chassis import Chassis
from nav.plan import lanes
from nav.plan.lanes import *  # noqa: F403
from nav.plan.planner import Planner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper

Stroke = lanes.Swath


class Lanes(lanes.Lanes):  # type: ignore[no-redef]
    def __init__(self, mapper: "Mapper", planner: Planner, width_mm: int) -> None:
        chassis = Chassis(length_mm=width_mm, width_mm=width_mm, lever_mm=width_mm, rangers=[])
        super().__init__(mapper, planner, chassis)

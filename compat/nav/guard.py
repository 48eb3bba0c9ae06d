"""The released names of nav/safety/velocity_filter.py."""

from control.chassis import Chassis
from control.field_of_view import FieldOfView
from nav.safety.velocity_filter import *  # noqa: F403
from nav.safety.velocity_filter import VelocityFilter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper


class Guard(VelocityFilter):
    def __init__(self, chassis: Chassis, mapper: "Mapper") -> None:
        super().__init__(chassis, mapper, FieldOfView(chassis))

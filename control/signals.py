"""All that crosses between the hardware and the pure logic, once a tick.

Every value is a small integer. Nothing is allocated, and a run replays exactly on any machine.
The frame is x forward, y left, angles counter-clockwise.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

TICK_MS = 20
LATE_MS = 23  # a tick that comes after longer than this puts off what work it can

NO_NEWS = -1  # a range: no new measurement this tick
NOTHING = 0  # a range: measured, and nothing is within reach

# What the range sensors show of the body's motion, in a tick.
NO_SIGN = 0
MOVING = 1
HELD = 2  # the wheels have driven toward or past things, which have not shifted


class Senses:
    """What the firmware read and filtered this tick. A part that it lacks leaves its fields be."""

    # From a lidar: drivers/rplidar_nodes.py describes the samples.
    lidar: "Any"
    lidar_end: int
    lidar_age_ms: int
    # From encoders, since the last tick.
    forward_um: int
    # From a drivetrain, as is that: by its encoders, or on two wheels by a model of its motors.
    rims_mm_s: "list[int]"
    # From a Create: the bits of control/touch.py, its own odometry, and the IMU's raw tilt.
    touch: int
    travel_um: int
    forward_mg: int
    left_mg: int
    # From a Roomba, which also has those.
    battery_mv: int
    charge_permille: int

    def __init__(self, rangers: int) -> None:
        self.dt_ms = TICK_MS  # since the last tick
        self.heading_mdeg = 0  # from the gyro, less its bias; never wraps
        self.turn_mdps = 0
        self.carried = False  # from being picked up until it has stood still again
        self.turret_mdeg = 0  # where the turret points now, left of ahead
        self.top_mm_s = 0  # the rim speed of a full pulse on today's battery
        self.ir_mm = [NO_NEWS] * rangers  # in the order of the chassis' rangers
        self.ir_age_ms = [0] * rangers  # best guess of how long ago each was measured
        self.sonar_mm = NO_NEWS  # sonars take turns, or they would hear each other
        self.sonar_index = 0  # which of the chassis' sonars that was
        self.sonar_age_ms = 0


class Demands:
    """What the logic wants. The firmware zeroes any wheel that it overrules."""

    dock: bool  # of a Roomba: it is to seek its dock, by its own program

    def __init__(self) -> None:
        self.wheel_mm_s = [0, 0, 0, 0]  # front-left, front-right, rear-left, rear-right
        self.turret_mdeg = 0
        self.fan = False
        self.buzzer = False

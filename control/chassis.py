"""A robot's geometry, as the pure logic needs it. The build writes one from each description.

The origin is the point that the robot turns about.
"""

from control.fixed import hypot


class Ranger:
    """Where an IR ranger, a sonar or a lidar sits, and how far it can be believed."""

    def __init__(
        self, x_mm: int, y_mm: int, aim_mdeg: int, on_turret: bool, near_mm: int, far_mm: int
    ) -> None:
        self.x_mm = x_mm
        self.y_mm = y_mm
        self.aim_mdeg = aim_mdeg  # left of ahead, or of the turret's direction
        self.on_turret = on_turret
        self.near_mm = near_mm  # an IR curve's peak: anything nearer reads as farther
        self.far_mm = far_mm


class Chassis:
    """The body, the base under it, and the sensors on it.

    `sonar_x_mm` is short for one sonar that faces ahead from there.
    """

    def __init__(
        self,
        *,
        length_mm: int,
        width_mm: int,
        lever_mm: int,
        rangers: "list[Ranger]",
        sonars: "list[Ranger] | None" = None,
        sonar_x_mm: "int | None" = None,
        lidar: "Ranger | None" = None,
        turret_right_mdeg: int = 0,
        turret_left_mdeg: int = 0,
        strafe_permille: int = 850,
        turn_permille: int = 880,
        lag_ms: int = 120,
        holonomic: bool = True,
        is_round: bool = False,
        centre_x_mm: int = 0,
        track_um: int = 0,
        bumpers: bool = False,
        encoders: bool = False,
        gyro: bool = True,
    ) -> None:
        self.length_mm = length_mm  # both are the diameter of a round body
        self.width_mm = width_mm
        self.is_round = is_round
        self.centre_x_mm = centre_x_mm  # of the body
        self.radius_mm = self.turning_radius_mm()
        self.holonomic = holonomic
        self.track_um = track_um or 2000 * lever_mm  # between the wheels of a differential base
        self.bumpers = bumpers  # with a Create's other switches: see control/touch.py
        self.encoders = encoders  # whether `Senses.rims_mm_s` is there, and measured
        self.gyro = gyro  # else the heading comes from the wheels
        self.lever_mm = lever_mm  # half the wheelbase plus half the track
        self.rangers = rangers  # infrared
        if sonars is None:
            sonars = [] if sonar_x_mm is None else [Ranger(sonar_x_mm, 0, 0, False, 20, 4000)]
        self.sonars = sonars
        self.sonar_x_mm = sonars[0].x_mm if sonars else 0
        self.lidar = lidar
        self.turret_right_mdeg = turret_right_mdeg  # negative; both are 0 with no turret
        self.turret_left_mdeg = turret_left_mdeg
        self.strafe_permille = strafe_permille  # share of rim speed that survives the rollers
        self.turn_permille = turn_permille
        self.lag_ms = lag_ms  # time constant of the motors

    def turning_radius_mm(self) -> int:
        """Of the circle that the body sweeps as it turns on the spot."""
        if self.is_round:
            return self.width_mm // 2 + abs(self.centre_x_mm)
        return hypot(self.length_mm + 2 * abs(self.centre_x_mm), self.width_mm) // 2

"""A robot's geometry, as the pure logic needs it."""


class Ranger:
    """Where an IR ranger sits, and how far it can be believed."""

    def __init__(
        self, x_mm: int, y_mm: int, aim_mdeg: int, on_turret: bool, near_mm: int, far_mm: int
    ) -> None:
        self.x_mm = x_mm
        self.y_mm = y_mm
        self.aim_mdeg = aim_mdeg  # left of ahead, or of the turret's direction
        self.on_turret = on_turret
        self.near_mm = near_mm  # the curve's peak: anything nearer reads as farther
        self.far_mm = far_mm


class Chassis:
    """A rectangular Mecanum robot. The origin is the centre of its body."""

    def __init__(
        self,
        *,
        length_mm: int,
        width_mm: int,
        lever_mm: int,
        rangers: "list[Ranger]",
        sonar_x_mm: int,
        turret_right_mdeg: int,
        turret_left_mdeg: int,
        strafe_permille: int,
        turn_permille: int,
        lag_ms: int,
    ) -> None:
        self.length_mm = length_mm
        self.width_mm = width_mm
        self.lever_mm = lever_mm  # half the wheelbase plus half the track
        self.rangers = rangers
        self.sonar_x_mm = sonar_x_mm
        self.turret_right_mdeg = turret_right_mdeg  # negative
        self.turret_left_mdeg = turret_left_mdeg
        self.strafe_permille = strafe_permille  # share of rim speed that survives the rollers
        self.turn_permille = turn_permille
        self.lag_ms = lag_ms  # time constant of the motors

"""Turns what the round robot's drivers read into the tick's senses."""

from control.round_chassis import WheelSenses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.pico_sonar import SonarBoard
    from firmware.standby.settings import Values


class WheelHeading:
    def __init__(self) -> None:
        self.mdeg = self._carry = 0

    def update(self, gained_um: int, track_um: int) -> None:
        """The right wheel rolled so much further than the left."""
        track = track_um >> 4
        turned = self._carry + gained_um * 3581
        self.mdeg += turned // track
        self._carry = turned % track


class WheelSensing:
    def __init__(self, board: "SonarBoard", senses: WheelSenses) -> None:
        self.heading = WheelHeading()
        self.compass = None
        self.calibration: Values = {}  # the settings that the drivers were last given
        self._board, self._senses = board, senses

    def settled(self) -> bool:
        return self._board.turret.unsure_ms <= 0

    def read(self, dt_ms: int) -> None:
        board, senses, heading = self._board, self._senses, self.heading
        left_um, right_um = board.encoders[0].read_um(dt_ms), board.encoders[1].read_um(dt_ms)
        heading.update(right_um - left_um, board.chassis.track_um)
        senses.dt_ms = dt_ms
        senses.forward_um = left_um + right_um >> 1
        senses.turn_mdps = (heading.mdeg - senses.heading_mdeg) * 1000 // dt_ms
        senses.heading_mdeg = heading.mdeg
        senses.turret_mdeg = board.turret.advance(dt_ms)
        senses.sonar_mm = board.sonar.read_mm(dt_ms)
        senses.sonar_age_ms = board.sonar.age_ms
        if board.battery.poll(dt_ms, board.motors.powered):
            board.motors.compensate(board.battery.loaded_mv)
        senses.top_mm_s = board.motors.top_mm_s

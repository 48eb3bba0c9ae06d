"""Which of a robot's sensors does which job in a calibration, and from how far."""

from trundle.check.geometry import Geometry, Sensor, View, cos

HOME_FRONT_MM, HOME_LEFT_MM = 325, 295  # from the turning circle to the walls
FARTHEST_MM = 950  # from the robot's centre to the front wall, on the floor that was cleared
SWEEP_DEG = 30  # each way
_TURNING_GAP_MM = 60  # round the turning circle, since uneven wheels slide as they turn
_LEAST_SPAN_MM = 90
_LONGEST_SWEEP_MM = 430  # or its ray would reach the side wall
_IDEAL_REACH_MM = 650  # a longer ranger is blind where the short ones see


def room_mm(geometry: Geometry) -> float:
    """The least distance from the robot's centre to a wall at which it may turn."""
    return geometry.radius_mm + _TURNING_GAP_MM


def span_mm(geometry: Geometry, view: View) -> tuple[float, float]:
    """From where it can measure a wall that it faces, with room to turn."""
    least_mm, most_mm = view.span_mm(view.bearing_deg)
    return max(least_mm, room_mm(geometry)), min(most_mm, FARTHEST_MM)


def length_mm(geometry: Geometry, view: View) -> float:
    least_mm, most_mm = span_mm(geometry, view)
    return most_mm - least_mm


def choose_ruler(geometry: Geometry) -> Sensor | None:
    """The sensor that the others are held against: a sonar, or else an IR ranger."""
    able = [s for s in geometry.sensors if length_mm(geometry, View(s)) >= _LEAST_SPAN_MM]

    def rank(sensor: Sensor) -> tuple[bool, float, float]:
        unfit = 0 if sensor.is_sonar else round(abs(sensor.reach_mm / _IDEAL_REACH_MM - 1), 1)
        return not sensor.is_sonar, unfit, geometry.view(sensor, 0).slant_deg(0)

    return min(able, key=rank, default=None)


def sweep_mm(geometry: Geometry, ranger: Sensor) -> float | None:
    """From the robot's centre to a wall that this IR ranger is to sweep; None if it cannot."""
    toward_mm = ranger.toward_mm(geometry.view(ranger, 0, SWEEP_DEG).bearing_deg)
    range_mm = min(ranger.reach_mm * cos(SWEEP_DEG + 10), _LONGEST_SWEEP_MM)
    mm = min(toward_mm + range_mm, geometry.radius_mm + HOME_FRONT_MM)
    return mm if mm >= room_mm(geometry) and mm - toward_mm > 1.2 * ranger.nearest_mm else None


def choose_sweeper(geometry: Geometry) -> Sensor | None:
    """The IR ranger that finds a wall's direction. One on the turret spares the wheels."""
    able = [ranger for ranger in geometry.infrared if sweep_mm(geometry, ranger)]
    return min(able, key=lambda r: (not r.on_turret, -r.reach_mm, abs(r.aim_deg)), default=None)

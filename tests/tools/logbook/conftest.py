import pytest

import trundle


@pytest.fixture(scope="package")
def busy_day(tmp_path_factory):
    """The folders of two maps. The second meets every kind of thing that is done to the logic."""
    out = tmp_path_factory.mktemp("runs")
    with trundle.Robot("sim:seed=3,via=uart", out=out) as robot:
        robot.keep_out((2.0, 2.0), (2.5, 2.5))
        robot.start()
        robot.sleep(12)
        robot.stop()
        robot.start(wall_gap_mm=30, speed_percent=80, strafe_gain=820)
        robot.sleep(10)
        robot.pause()
        robot.sleep(0.5)
        robot.resume()
        robot.sleep(2)
        robot.stop()
        robot.set(turn_gain=860)
        robot.clear_zones()
        robot.keep_out((-3.0, 2.0), (-2.5, 2.5))
        robot.turn(0.5)
        robot.move(-0.05)
        robot.drive(0.05, 0.05, 0.3, seconds=1)
        robot.sleep(1)
    return sorted(out.iterdir())

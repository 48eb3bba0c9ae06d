"""Descriptions that mix the parts either run, or are refused with the cause and the remedy."""

import math

import pytest
import shapely

from trundle.errors import BadInput
from trundle.image.build import make_image
from trundle.sim.session import open_session
from trundle.sim.worlds.room import Room

SONAR = 'ranger = [{ part = "hcsr04", trigger = 10, echo = 11 }]'


@pytest.mark.parametrize(
    "parts",
    [
        {"chip": "esp32", "motor": "pwm_dir", "encoders": True, "imu": "lsm6dso"},
        {"chip": "xrp", "motor": "pulse", "encoders": True, "imu": None},
        {"kind": "differential", "motor": "pwm_two_dir"},
    ],
    ids=lambda parts: "-".join(map(str, parts.values())),
)
def test_it_has_the_four_missions_and_moves_as_it_is_told(mixed, parts):
    room = Room("box", shapely.box(0, 0, 1800, 1300))
    with open_session(room, 1, board=mixed(**parts), start=(600, 600, 0)) as session:
        session.wait_for("ready")
        missions = session.ask("start nothing")
        assert all(name in missions for name in ("cover", "explore", "goto", "maze"))
        for command in ("move 400", "turn 90"):
            assert session.ask(command).startswith("ok")
            assert "arrived" in session.wait_for(("done", "fault"), 10).text
        x_mm, y_mm, heading = session.world.pose
    assert (x_mm, y_mm) == pytest.approx((1000, 600), abs=30)
    assert math.degrees(heading) == pytest.approx(90, abs=4)


def test_two_wheels_with_nothing_to_measure_their_way_are_refused(mixed):
    with pytest.raises(BadInput, match="neither encoders nor a lidar; fit either"):
        make_image(mixed(kind="differential", more=SONAR))


def test_an_encoder_that_pio_cannot_read_is_refused(mixed, tmp_path):
    path = tmp_path / "apart.toml"
    with open(mixed(encoders=True), encoding="utf-8") as file:
        path.write_text(file.read().replace("[18, 19]", "[18, 4]"), encoding="utf-8")
    with pytest.raises(BadInput, match="front-left encoder is on GP18 and GP4; .*consecutive"):
        make_image(str(path))

"""`trundle sim MISSION --live`, in Chromium."""

import pytest

from tests.tools.live.conftest import PHONE
from tests.tools.live.looking import ctrl_c, expect
from trundle.image.missions import OUR_MISSIONS

# What it is doing, the title of its figure, a sensor in its legend, and whether it has zones.
SHOWN = {
    "bounce": ("Cleaning at random", "Floor swept", "Infrared", True),
    "cover": ("Cleaning the floor", "Floor swept", "Sonar", True),
    "explore": ("Mapping this place", "Area mapped", "Lidar", True),
    "goto": ("Going to the goal", "To the goal", "Sonar", False),
    "hill": ("Out to climb a hill", "Hill", "Bumper", False),
    "maze": ("Solving the maze", "Maze", "Lidar", True),
}


@pytest.mark.parametrize("mission", OUR_MISSIONS)
def test_each_mission_opens_and_tells_of_itself(trundle, visit, mission):
    doing, figure, sensor, has_zones = SHOWN[mission]
    process = trundle("sim", mission, "--live", "--seed", 2)
    page = visit(process.url)
    expect(page.locator("#outcome")).to_contain_text(doing)
    expect(page.locator("#share-title")).to_have_text(figure)
    expect(page.locator("#legend")).to_contain_text(sensor)
    expect(page.locator("#zones")).to_be_visible(visible=has_zones)
    assert ("Lidar" in page.inner_text("#legend")) == (sensor == "Lidar")
    page.click("#stop")
    expect(page.locator("#outcome")).to_contain_text("Stopped after")
    expect(page.locator("#saved")).to_contain_text("Not saved")
    expect(page.locator("#notice")).to_be_hidden()
    assert ctrl_c(process) == ""


def test_a_fault_stays_in_view_and_its_run_replays_at_a_click(trundle, visit):
    process = trundle("sim", "--live", "--fault", "ir2_dead@1.5", "--out", "my runs")
    page = visit(process.url)
    outcome = page.locator("#outcome")
    expect(outcome).to_contain_text("The infrared ranger at the back that faces left has stopped")
    expect(outcome).to_contain_text("Saved in my runs")
    expect(outcome).to_be_in_viewport(ratio=1)
    page.set_viewport_size(dict(zip(("width", "height"), PHONE)))
    page.locator("#runs img").scroll_into_view_if_needed()
    expect(outcome).to_be_in_viewport(ratio=1)
    expect(page.locator("#outcome .portrait")).to_be_visible()
    page.click("#runs a")
    expect(page.locator("#title")).to_contain_text("Replay of")
    expect(outcome).to_contain_text("Push its plug home")
    assert page.locator("#time").bounding_box()["height"] >= 44
    page.click("#back")
    expect(page.locator("#start")).to_be_enabled()

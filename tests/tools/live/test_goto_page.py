"""The page for the mission goto, in Chromium."""

import math

from tests.tools.live.conftest import behind_a_page
from tests.tools.live.looking import expect, on_screen
from trundle.link import open_link
from trundle.sim.stages import stage_for


def test_a_click_sends_the_robot_there_and_a_click_in_a_wall_changes_nothing(visit):
    with open_link("sim:world=arena,seed=4,speed=3", realtime=True) as link:
        goal = [int(word[5:]) for word in stage_for("goto").prepare(link.session)]
        typed = []
        link.on_command.append(typed.append)
        with behind_a_page(link, "start goto") as desk:
            page = visit(desk.url)
            expect(page.locator("#position")).to_have_text("Not known yet")
            expect(page.locator("#start")).to_be_disabled()
            there, outside = on_screen(page, *goal), on_screen(page, -200, 1000)
            page.mouse.click(*there)
            expect(page.locator("#outcome")).to_contain_text("Going to the goal")
            page.mouse.click(*outside)
            expect(page.locator("#notice")).to_contain_text("The trip goes on")
            expect(page.locator("#outcome")).to_contain_text("Finished: goal reached")
        assert math.dist(link.session.world.pose[:2], goal) < 60
        assert sum(command.startswith(("start", "stop")) for command in typed) == 1

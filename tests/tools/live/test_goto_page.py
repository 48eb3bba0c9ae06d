"""The page for the mission goto, in Chromium."""

import math
import threading

import pytest

from trundle.link import open_link
from trundle.live.desk import Desk
from trundle.live.server import PageServer
from trundle.sim.stages import stage_for

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_click_sends_the_robot_there(visit):
    with open_link("sim:world=arena,seed=4,speed=8", realtime=True) as link:
        goal = [int(word[5:]) for word in stage_for("goto").prepare(link.session)]
        desk = Desk(link, "start goto")
        thread = threading.Thread(target=desk.serve)
        thread.start()
        try:
            with PageServer({"mode": "live", "title": "goto"}, desk.feed, desk.orders, 0) as server:
                page = visit(server.url)
                expect(page.locator("#found")).not_to_contain_text("0 walls")
                page.wait_for_timeout(1500)  # for the view to settle
                x, y, scale = map(float, page.get_attribute("#map", "data-view").split(","))
                box = page.locator("#map").bounding_box()
                across = box["width"] / 2 + (goal[0] - x) * scale
                page.click(
                    "#map", position={"x": across, "y": box["height"] / 2 - (goal[1] - y) * scale}
                )
                expect(page.locator("#notes")).to_contain_text("Done")
        finally:
            desk.leaving.set()
            thread.join()
        assert math.dist(link.session.world.pose[:2], goal) < 60

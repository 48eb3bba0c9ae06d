"""The page shows a lidar's grid, scan and uncertainty."""

import pytest

from trundle.link import Message
from trundle.live.feed import Feed
from trundle.live.orders import Orders
from trundle.live.server import PageServer
from trundle.logbook.scene import Scene

expect = pytest.importorskip("playwright.sync_api").expect

SAID = [
    "state name=APPROACH",
    "map version=1",
    "corner x_mm=300 y_mm=300 cov_mm2=400,100,200",
    "tile x_mm=0 y_mm=0 cells=" + "p" * 56 + "A" * 8,
    "mapped coverage_permille=10",
    "scan version=1 t_ms=1 x_mm=0 y_mm=0 heading_mdeg=0 at=0,0,0 d=Q0P0P0Q0",
]


def test_the_legend_follows_the_sensor(visit):
    feed, scene = Feed(), Scene()
    with PageServer({"mode": "live", "title": "test"}, feed, Orders(), port=0) as server:
        page = visit(server.url)
        expect(page.get_by_text("Infrared")).to_be_visible()
        for line in SAID:
            feed.publish(*scene.hear(Message(line), 0))
        expect(page.get_by_text("Uncertainty")).to_be_visible()
        expect(page.get_by_text("Infrared")).to_be_hidden()

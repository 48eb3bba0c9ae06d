"""The page shows a maze's junctions, dead ends and doors."""

import pytest

from trundle.link import Message
from trundle.live.feed import Feed
from trundle.live.orders import Orders
from trundle.live.server import PageServer
from trundle.logbook.scene import Scene

expect = pytest.importorskip("playwright.sync_api").expect

SAID = [
    "map version=1",
    "place kind=junction x_mm=300 y_mm=0",
    "place kind=<b> x_mm=0 y_mm=0",
    "place kind=dead_end x_mm=30",
    "place kind=door_open x_mm=-300 y_mm=200",
    "mapped coverage_permille=10",
]


def test_places_and_their_legend_appear(visit):
    feed, scene = Feed(), Scene()
    with PageServer({"mode": "live", "title": "test"}, feed, Orders(), port=0) as server:
        page = visit(server.url)
        expect(page.get_by_text("Junction")).to_be_hidden()
        for line in SAID:
            feed.publish(*scene.hear(Message(line), 0))
        expect(page.get_by_text("Junction")).to_be_visible()
    assert scene.map.places == [("junction", 300, 0), ("door_open", -300, 200)]

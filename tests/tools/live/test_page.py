"""The page, in Chromium."""

import re
from pathlib import Path

from tests.tools.live.looking import drag, expect, on_screen, until, view
from trundle.link import Message
from trundle.live.feed import Feed
from trundle.live.orders import Orders
from trundle.live.server import PageServer
from trundle.live.show import log_about
from trundle.live.story import Story
from trundle.logbook.log import Entry, Log
from trundle.logbook.rerun import Verdict

LIVE = {"mode": "live", "title": "test"}
MARKUP = "<img src=x onerror=alert(1)>"
MAZE = [
    "map version=1",
    "corner x_mm=300 y_mm=300 cov_mm2=400,100,200",
    "tile x_mm=0 y_mm=0 cells=" + "p" * 56 + "A" * 8,
    "place kind=junction x_mm=300 y_mm=0",
    "place kind=<b> x_mm=0 y_mm=0",
    "place kind=dead_end x_mm=30",
    "place kind=door_open x_mm=-300 y_mm=200",
    "mapped coverage_permille=10",
    "scan version=1 t_ms=1 x_mm=0 y_mm=0 heading_mdeg=0 at=0,0,0 d=Q0P0P0Q0",
]
INK_PIXELS = """() => {
  const map = document.getElementById("map");
  const { data } = map.getContext("2d").getImageData(0, 0, map.width, map.height);
  const inked = (red, i) => i % 4 === 0 && red < 40 && data[i + 1] < 50 && data[i + 3] > 250;
  return data.filter(inked).length;
}"""


def room(length_mm, permille):
    return [
        f"pose t_ms=200 x_mm={length_mm // 2} y_mm=0 heading_mdeg=90000 battery_mv=7900",
        "map version=1",
        f"wall x0_mm=0 y0_mm=400 x1_mm={length_mm} y1_mm=400",
        f"mapped coverage_permille={permille}",
    ]


def tell(feed, lines):
    story = Story()
    for line in lines:
        feed.publish(*story.hear(Message(line), 0))


def test_start_pause_resume_and_stop(desk, visit):
    page, body = visit(desk.url), desk.link.session.world.body
    expect(page.locator("#battery")).to_have_text(re.compile(r"[78]\.\d V"))
    for button, moving in (("Start", True), ("Pause", False), ("Resume", True), ("Stop", False)):
        page.get_by_role("button", name=button).click()
        until(page, lambda moving=moving: body.powered == moving)
    expect(page.locator("#notes")).to_contain_text("Stopped after")
    page.click("#start")
    until(page, lambda: body.powered)
    expect(page.locator("#state")).not_to_have_text("Stopped")  # or a stale one would pass below
    page.keyboard.press("Space")
    expect(page.locator("#state")).to_have_text("Stopped")
    assert not body.powered


def test_the_robot_stops_300_ms_after_the_last_command_of_a_closed_page(desk, visit):
    page, witness, world = visit(desk.url), visit(desk.url), desk.link.session.world
    expect(page.locator("[data-move=forward]")).to_be_enabled()
    typed_us = []
    desk.link.on_command.append(lambda c: c == "drive 0 0 60" and typed_us.append(world.now_us))
    page.keyboard.down("q")
    until(page, lambda: world.body.powered and len(typed_us) > 10)
    page.close()
    expect(witness.locator("#state")).to_have_text("Ready")
    assert 0.2 < (world.body.motors_off_us - typed_us[-1]) / 1e6 < 0.35  # with the wire's delay


def test_zones_are_drawn_moved_and_removed_singly(desk, visit):
    page = visit(desk.url)

    def zones():
        return [zone[1:6] for zone in desk._scene.zone_list]

    for count, corners in enumerate((((400, 300), (200, -100)), ((-500, 0), (-300, 300))), 1):
        page.click("#keepout")
        drag(page, *corners)
        expect(page.locator("#zone-list li")).to_have_count(count)
    assert zones() == [(200, -100, 400, 300, 1), (-500, 0, -300, 300, 2)]
    drag(page, (300, 0), (400, -200))
    until(page, lambda: (300, -300, 500, 100, 1) in zones())
    page.mouse.click(*on_screen(page, -300, 300))
    expect(page.locator("#zone-list li")).to_have_count(1)
    assert zones() == [(300, -300, 500, 100, 1)]
    page.click("#area")
    drag(page, (0, 0), (200, 200))
    expect(page.locator("#notice")).to_have_attribute("data-level", "refused")
    expect(page.locator("#notice")).to_be_in_viewport(ratio=1)
    page.get_by_label("Remove Keep out 1").click()
    expect(page.locator("#clear")).to_be_disabled()


def test_the_legend_has_only_what_is_there_and_prints_stay_text(visit):
    feed = Feed()
    with PageServer(LIVE, feed, Orders(), port=0) as server:
        page = visit(server.url)
        tell(feed, [*MAZE, f'print text="{MARKUP}"'])
        keys = ["Seen", "Lidar", "Uncertainty", "Junction", "Asked, opened"]
        expect(page.locator("#legend li")).to_have_text(keys)
        expect(page.locator("#printed")).to_have_text(MARKUP)


def test_on_a_phone_the_view_grows_text_stays_text_and_the_map_outlasts_a_break(visit):
    feed = Feed()
    with PageServer(LIVE, feed, Orders(), port=0) as server:
        page = visit(server.url, size=(320, 640))
        tell(feed, room(1000, 100))
        expect(page.locator("#share")).to_have_text("10.0 %")
        until(page, lambda: view(page)[2] > 0.1)
        tell(feed, [*room(9000, 200), f'fault name=x why="{MARKUP * 8}"', "state name=<b>A</b>"])
        until(page, lambda: view(page)[0] > 4250)
        assert view(page)[2] * 9500 < 320
        expect(page.locator("#notes")).to_contain_text(MARKUP)
        expect(page.locator("#state")).to_have_text("<b>a</b>")
        assert page.evaluate("document.documentElement.scrollWidth") <= 320
    expect(page.locator("#banner")).to_be_visible()
    assert page.evaluate(INK_PIXELS) > 300
    tell(feed, room(9000, 300))
    with PageServer(LIVE, feed, Orders(), port=server.server_address[1]):
        expect(page.locator("#share")).to_have_text("30.0 %")
        expect(page.locator("#banner")).to_be_hidden()
        assert page.evaluate(INK_PIXELS) > 300


def test_scrubbing_through_a_log(visit):
    moments = {0: ["ok mission=cover"], 10: room(1000, 100), 20: room(2000, 600)}
    log = Log(Path(), [Entry(t, line) for t, lines in moments.items() for line in lines])
    verdict = Verdict("differs", 749, 750, 15.0, "LAP", build="a", log_build="a")
    with PageServer(log_about(log, "a log", verdict), port=0) as server:
        page = visit(server.url)
        expect(page.locator("#share")).to_have_text("60.0 %")
        expect(page.locator("#verdict")).to_contain_text("Tick 750")
        expect(page.locator("#start")).to_be_hidden()
        page.click("#jump")
        expect(page.locator("#position")).to_have_text("0.50, 0.00 m, 90°")
        page.locator("#time").fill("5")
        expect(page.locator("#found")).to_have_text("0 walls, 0 objects")
        page.select_option("#speed", "16")
        page.click("#play")
        expect(page.locator("#clock")).to_have_text("0:20 / 0:20")

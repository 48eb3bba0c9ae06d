"""The page, in Chromium."""

import re
from pathlib import Path

import pytest

from trundle.link import Message
from trundle.live.feed import Feed
from trundle.live.orders import Orders
from trundle.live.server import PageServer
from trundle.live.show import log_about
from trundle.logbook.log import Entry, Log
from trundle.logbook.rerun import Verdict
from trundle.logbook.scene import Scene

expect = pytest.importorskip("playwright.sync_api").expect

LIVE = {"mode": "live", "title": "test"}
MARKUP = "<img src=x onerror=alert(1)>"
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
    scene = Scene()
    for line in lines:
        feed.publish(*scene.hear(Message(line), 0))


def until(page, condition):
    for _ in range(400):
        if condition():
            return
        page.wait_for_timeout(50)
    raise AssertionError("it never happened")


def view(page):
    return [float(n) for n in (page.get_attribute("#map", "data-view") or "0,0,0").split(",")]


def test_start_pause_resume_and_stop(desk, visit):
    page, body = visit(desk.url), desk.link.session.world.body
    expect(page.locator("#battery")).to_have_text(re.compile(r"[78]\.\d V"))
    for button, moving in (("Start", True), ("Pause", False), ("Resume", True), ("Stop", False)):
        page.get_by_role("button", name=button).click()
        until(page, lambda moving=moving: body.powered == moving)
    expect(page.locator("#notes")).to_contain_text("Stopped after")
    page.click("#start")
    until(page, lambda: body.powered)
    expect(page.locator("#state")).not_to_have_text("Idle")  # or a stale "Idle" would pass below
    page.keyboard.press("Space")
    expect(page.locator("#state")).to_have_text("Idle")
    assert not body.powered


def test_the_robot_stops_300_ms_after_the_last_command_of_a_closed_page(desk, visit):
    page, witness, world = visit(desk.url), visit(desk.url), desk.link.session.world
    expect(page.locator("[data-move=forward]")).to_be_enabled()
    typed_us = []
    desk.link.on_command.append(lambda c: c == "drive 0 0 60" and typed_us.append(world.now_us))
    page.keyboard.down("q")
    until(page, lambda: world.body.powered and len(typed_us) > 10)
    page.close()
    expect(witness.locator("#state")).to_have_text("Idle")
    assert 0.2 < (world.body.motors_off_us - typed_us[-1]) / 1e6 < 0.35  # with the wire's delay


def test_a_zone_drawn_on_the_map_reaches_the_robot(desk, visit):
    page, session = visit(desk.url), desk.link.session
    page.click("#keepout")
    until(page, lambda: view(page)[2])
    box, scale = page.locator("#map").bounding_box(), view(page)[2]
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x + 400 * scale, y - 300 * scale)
    page.mouse.down()
    page.mouse.move(x + 200 * scale, y + 100 * scale)
    page.mouse.up()
    expect(page.locator("#clear")).to_be_enabled()
    zone = "zone kind=keep_out x0_mm=200 y0_mm=-100 x1_mm=400 y1_mm=300 id=1 turn_mdeg=0"
    assert zone in session.lines()
    page.click("#clear")
    expect(page.locator("#clear")).to_be_disabled()


def test_on_a_phone_the_view_grows_text_stays_text_and_the_map_outlasts_a_break(visit):
    feed = Feed()
    with PageServer(LIVE, feed, Orders(), port=0) as server:
        page = visit(server.url, width=320)
        tell(feed, room(1000, 100))
        expect(page.locator("#share")).to_have_text("10.0 %")
        until(page, lambda: view(page)[2] > 0.1)
        tell(feed, [*room(9000, 200), f'fault name=x why="{MARKUP * 8}"', "state name=<b>A</b>"])
        until(page, lambda: view(page)[0] == 4250)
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

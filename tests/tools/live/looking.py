"""What a user does with the page, for the tests that run in Chromium."""

import signal

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def until(page, condition):
    for _ in range(1200):
        if condition():
            return
        page.wait_for_timeout(50)
    raise AssertionError("it never happened")


def view(page):
    """The middle of the map in mm, and its pixels to the millimetre."""
    return [float(n) for n in (page.get_attribute("#map", "data-view") or "0,0,0").split(",")]


def on_screen(page, x_mm, y_mm):
    """Once the view has come to rest."""
    last = None
    while last != (last := view(page)) or not last[2]:
        page.wait_for_timeout(250)
    box, (x, y, scale) = page.locator("#map").bounding_box(), last
    middle_x, middle_y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    return middle_x + (x_mm - x) * scale, middle_y - (y_mm - y) * scale


def drag(page, from_mm, to_mm):
    start, end = on_screen(page, *from_mm), on_screen(page, *to_mm)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end)
    page.mouse.up()


def ctrl_c(process):
    """Returns what it wrote to standard error."""
    process.send_signal(signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 0, errors
    return errors

"""A robot stays on while the page is reloaded, `trundle` is restarted, and the cable is pulled."""

from urllib.parse import urlsplit

from tests.tools.live.looking import ctrl_c, expect, until


def test_the_map_and_the_run_outlast_every_break(plugged_robot, trundle, visit):
    robot, words = plugged_robot, ("run", "--port", plugged_robot.port)
    process = trundle(*words, "--start")
    page, page_port = visit(process.url), urlsplit(process.url).port
    outcome, banner, found = (page.locator(name) for name in ("#outcome", "#banner", "#found"))
    expect(page.locator("#legend")).to_contain_text("Wall")

    process.kill()
    expect(banner).to_contain_text("Lost touch with trundle")
    process = trundle(*words, page_port=page_port)
    expect(page.locator("#notice")).to_contain_text("Its path while trundle was away is missing")
    expect(outcome).to_contain_text("Cleaning the floor")
    expect(page.locator("#legend")).to_contain_text("Infrared")  # which only the old log can tell

    robot.unplug()
    expect(banner).to_contain_text("The robot does not answer")
    robot.type("stop")
    until(page, lambda: not robot.body.powered)
    robot.plug()
    expect(outcome).to_contain_text("The run ended while the link was down")
    expect(found).not_to_contain_text("0 walls")

    page.click("#start")
    expect(outcome).to_contain_text("Cleaning the floor")
    expect(page.locator("#legend")).to_contain_text("Seen")
    page.click("#stop")
    expect(outcome).to_contain_text("Stopped after")
    assert ctrl_c(process) == ""
    expect(banner).to_be_visible()
    told = outcome.inner_text()
    process = trundle(*words, page_port=page_port)
    expect(banner).to_be_hidden()
    page.reload()
    expect(outcome).to_have_text(told, use_inner_text=True)
    expect(page.locator("#home")).to_be_enabled()

    page.click("#start")
    until(page, lambda: robot.body.powered)
    robot.unplug()
    expect(banner).to_be_visible()
    assert "Traceback" not in ctrl_c(process)

import json

import pytest

from trundle.link import open_link
from trundle.live.desk import Desk
from trundle.logbook.journal import Journal
from trundle.logbook.log import read_log
from trundle.sim.stages import stage_for


def test_start_straight_after_stop_waits_for_the_last_map(tmp_path):
    with open_link("sim:seed=3") as link:
        journal = Journal(tmp_path)
        desk = Desk(link, "start", journal)
        for orders, seconds in ((["start"], 6), (["stop", "start"], 3)):
            for order in orders:
                desk.orders.put(order)
            until_s = link.now() + seconds
            while link.now() < until_s:
                desk._turn()
        assert link.ask("status").pairs["state"] != "IDLE"
        journal.close()
    first, _ = sorted(journal.reports)
    words = [entry.text.split()[0] for entry in read_log(first).entries]
    assert "mapped" in words[words.index("stopped") :]


def turn_until(desk, condition, seconds):
    until_s = desk.link.now() + seconds
    while not condition():
        assert desk.link.now() < until_s
        desk._turn()


def test_goto_shows_its_walls_at_once_and_its_plan_as_it_sets_off():
    with open_link("sim:world=arena,seed=4,board=pico_sonar") as link:
        goal = stage_for("goto").prepare(link.session)
        desk = Desk(link, " ".join(("start goto snapshot_s=0", *goal)))
        scene = desk._scene
        desk.orders.put("start")
        turn_until(desk, lambda: scene.state == "LOOK", 5)
        assert scene.map.walls
        turn_until(desk, lambda: scene.state == "FOLLOW", 60)
        turn_until(desk, lambda: scene.map.plan, 1)
        assert len(scene.map.particles) == 1
        with desk.feed.join() as reader:
            assert [event["round"] for event in reader.past if event["type"] == "body"] == [True]


def test_cover_shows_what_its_first_spin_saw():
    with open_link("sim:seed=3") as link:
        desk = Desk(link, "start snapshot_s=0")
        desk.orders.put("start")
        turn_until(desk, lambda: desk._scene.map.walls, 9)


def test_the_page_is_told_of_the_robot_and_may_choose_among_its_missions(unlike_pico, tmp_path):
    with open_link(f"sim:board={unlike_pico['disc']}") as link:
        journal = Journal(tmp_path)
        desk = Desk(link, "start cover wall_gap_mm=20", journal)
        for order in ("mission hill", "mission bounce", "start"):
            desk.orders.put(order)
        turn_until(desk, lambda: len(desk._scene.path) > 3, 5)
        with desk.feed.join() as reader:
            told = {event["type"]: event for event in reader.past}
        journal.close()
    assert told["offer"]["mission"] == told["state"]["mission"] == "bounce"
    assert "hill" not in told["offer"]["missions"] and "drive" in told["offer"]["commands"]
    assert (told["body"]["width"], told["body"]["round"]) == (280, True)
    assert told["body"]["sensors"][1:] == (("sonar", -130, 0, 180_000), ("sonar", 0, 130, 90_000))
    (report,) = journal.reports.values()
    assert report.scene.shape.event() | {"t": told["body"]["t"]} == told["body"]


def told(desk):
    with desk.feed.join() as reader:
        return {event["type"]: event for event in reader.past}


def obey(desk, order, seconds):
    """`drive` is repeated, as by a key that is held."""
    desk.orders.put(order)
    until_s = desk.link.now() + seconds
    while desk.link.now() < until_s:
        again_s = desk.link.now() + 0.1
        turn_until(desk, lambda again_s=again_s: desk.link.now() > again_s, 60)
        if order.startswith("drive"):
            desk.orders.put(order)


def test_going_home_and_driving_change_nothing_of_a_stopped_run(tmp_path):
    with open_link("sim:seed=3") as link:
        journal = Journal(tmp_path)
        desk = Desk(link, "start", journal)
        for order, seconds in (("start", 10), ("pause", 5), ("resume", 2), ("stop", 3)):
            obey(desk, order, seconds)
        before, saved = told(desk), journal.reports[journal.folder].summary
        obey(desk, "area x0_mm=-900 y0_mm=-900 x1_mm=900 y1_mm=900", 1)
        obey(desk, "drive 0 0 60", 1)
        obey(desk, "home", 1)
        turn_until(desk, lambda: desk._scene.state == "IDLE", 60)
        after, folder = told(desk), journal.folder
        journal.close()
    assert before["outcome"]["seconds"] == pytest.approx(12, abs=0.8)  # the pause is left out
    assert all(after[kind] == before[kind] for kind in ("outcome", "figure", "coverage", "saved"))
    assert after["notice"]["headline"] == "The robot is home" and not after["pose"]["fan"]
    summary = json.loads((folder / "summary.json").read_text())
    assert [run["mission"] for run in summary.pop("runs")] == ["cover", "drive", "home"]
    assert summary == {key: value for key, value in saved.items() if key != "runs"}


@pytest.mark.parametrize("seed", [0, 3])
def test_a_robot_that_was_backed_into_something_drives_away(seed):
    with open_link(f"sim:seed={seed}") as link:
        desk, world = Desk(link, "start"), link.session.world
        obey(desk, "drive -200 0 0", 12)
        assert world.body.contacts and any(" touches=" in line for line in link.session.lines())
        stuck_at = complex(*world.pose[:2])
        obey(desk, "drive 200 0 0", 3)
        assert abs(complex(*world.pose[:2]) - stuck_at) > 200


def test_with_no_log_a_restart_has_the_map_and_the_place_and_says_what_is_missing():
    with open_link("sim:seed=3") as link:
        link.ask("start")
        link.sleep(9)
        link.stop()
        link.sleep(2)
        desk = Desk(link, "start")
        events = told(desk)
        assert events["map"]["walls"] and events["mapped"]["is"]
        assert abs(complex(events["pose"]["x"], events["pose"]["y"])) > 100
        assert "result of its last run are missing" in events["notice"]["remedy"]
        obey(desk, "home", 1)
        assert desk._scene.state == "GO_HOME" and desk._scene.map.walls


def test_a_simulated_robot_is_given_its_room_when_goto_is_chosen():
    with open_link("sim:seed=3") as link:
        desk = Desk(link, "start")
        obey(desk, "mission goto", 1)
        assert told(desk)["map"]["walls"] and told(desk)["goals"]["wanted"]
        obey(desk, "goto 9000 9000", 1)
        assert told(desk)["notice"]["level"] == "refused" and not told(desk)["goals"]["has"]
        obey(desk, "mission cover", 1)
        assert "map" not in told(desk)


def test_a_remembered_home_is_seen_first_with_its_zones_and_stays_as_a_run_begins(tmp_path):
    port = f"sim:board=kit,world=ell,seed=3,flash={tmp_path}"
    with open_link(port) as link:
        desk = Desk(link, "start explore")
        for order, seconds in (("start", 4), ("stop", 2), ("remember", 3)):
            obey(desk, order, seconds)
        obey(desk, "keepout x0_mm=900 y0_mm=900 x1_mm=1000 y1_mm=1000", 2)
    with open_link(port) as link:
        desk = Desk(link, "start")
        first = told(desk)
        assert first["map"]["tiles"] and first["home"]["home"] == "saved" and "pose" not in first
        assert [zone.id for zone in first["zones"]["zones"]] == [1]
        desk.orders.put("start")
        turn_until(desk, lambda: desk._scene.state == "LOCALISE", 5)
        assert told(desk)["guess"]["is"] and told(desk)["map"]["tiles"] == first["map"]["tiles"]
        obey(desk, "forget", 5)
        assert "map" not in told(desk) and not told(desk)["zones"]["zones"]


def test_a_run_that_leaves_no_map_is_saved_at_once(tmp_path):
    with open_link("sim:seed=3,fault=exception@4") as link:
        journal = Journal(tmp_path)
        desk = Desk(link, "start", journal)
        obey(desk, "start", 6)
        assert [report.summary["fault"] for report in journal.reports.values()] == ["exception"]
        assert not told(desk)["mapped"]["is"] and "notice" not in told(desk)
        journal.close()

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

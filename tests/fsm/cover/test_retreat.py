from fsm import machine
from fsm.cover import TRANSITIONS, Cover
from nav.estimate.pose import START_MM as O
from tests.chassis import pico
from tests.nav.flatland import Flatland


def test_it_backs_out_through_a_gap_that_has_come_to_look_shut():
    """It drives into a nook, and then the points at its mouth grow stale and wide."""
    land = Flatland(pico())
    land.see_all()
    land.pilot.heed_unseen = False
    walls, points, cover = land.map.walls, land.map.dots, Cover(land.rover)
    walls.add(O + 760, O, -16384, 0, 260)
    for side in (1, -1):
        walls.add(O + 580, O + 200 * side, 0, -16384 * side, 200)
    while land.pose[0] < 560:
        cover.trail.lay()
        land.pilot.hold(O + 600, O, 0)
        land.tick()
    for side in (1, -1):
        points.add(O + 380, O + 136 * side, 26)
    land.run(land.rover.survey())
    assert not land.run(land.rover.planner.route(O + 560, O, O - 600, O))

    for _ in machine.run(land.rover, cover, TRANSITIONS, "REVIEW"):
        if land.rover.state != "REVIEW":
            break
        land.tick()
    assert land.rover.state == "BACK_OUT"
    land.run(cover.back_out())
    assert land.pose[0] < 380

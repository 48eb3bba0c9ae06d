from control.vehicle import Vehicle
from nav.safety.headway import GAP_MM, OPEN_MM, Headway


def test_the_room_is_to_the_thing_most_in_the_way_and_shrinks_as_the_robot_goes_on():
    body = Vehicle()
    headway = Headway(body, 100 - GAP_MM)
    for x_mm, y_mm in (-150, 0), (120, 101):  # behind it, and beside its way
        headway.notice(x_mm, y_mm)
    assert headway.room_mm == OPEN_MM
    for x_mm, y_mm in (400, 0), (350, 60), (380, 0):
        headway.notice(x_mm, y_mm)
    assert headway.room_mm == 350 - 80
    body.x_mm = 200
    headway.update(20)
    assert headway.room_mm == 70


def test_a_thing_that_is_not_seen_again_is_forgotten():
    headway = Headway(Vehicle(), 100)
    headway.notice(200, 0)
    headway.update(500)
    assert headway.room_mm < 100
    headway.update(500)
    assert headway.room_mm == OPEN_MM

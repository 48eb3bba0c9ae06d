import math

import pytest
import shapely

from trundle.sim.chance import stream
from trundle.sim.world import World
from trundle.sim.worlds.maze import generate
from trundle.sim.worlds.maze.layout import Door, Layout
from trundle.sim.worlds.maze.room import Maze


def reach(maze, radius_mm):
    """Where a disc can get to from the start."""
    parts = shapely.get_parts(maze.floor.buffer(-radius_mm, join_style="mitre"))
    return min(parts, key=shapely.Point(maze.start[:2]).distance)


def opened(maze):
    return Maze("", maze.layout, [1.0] * len(maze.layout.doors))


@pytest.mark.parametrize("seed", range(20))
def test_the_way_out_is_half_a_metre_wide_and_needs_a_door(seed):
    maze = generate.maze(stream(seed, "room"))
    left, bottom, right, top = maze.layout.walls.bounds
    assert max(right - left, top - bottom) <= 6000.001
    assert maze.has_space(*maze.start[:2], 185)
    assert not reach(maze, 100).intersects(maze.layout.finish)
    assert reach(opened(maze), 249).intersects(maze.layout.finish)
    sealed = generate.maze(stream(seed, "room"), sealed=True)
    assert not reach(opened(sealed), 100).intersects(sealed.layout.finish)


def test_mazes_have_loops_and_some_start_on_an_island():
    loops = islands = 0
    for seed in range(20):
        maze = generate.maze(stream(seed, "room"))
        walls = shapely.get_parts(maze.layout.walls)
        nearest = min(walls, key=shapely.Point(maze.start[:2]).distance)
        loops += len(walls) > 1
        islands += maze.layout.walls.envelope.buffer(-1).contains(nearest)
    assert loops == 20
    assert 4 <= islands < 20


@pytest.mark.parametrize("seed", range(10))
def test_the_corridors_first_exit_comes_before_the_forbidden_part(seed):
    maze = generate.corridor(stream(seed, "room"))
    allowed = shapely.get_parts(reach(maze, 249) - maze.layout.forbidden)
    assert min(allowed, key=shapely.Point(maze.start[:2]).distance).intersects(maze.layout.finish)


@pytest.mark.parametrize(
    ("x_mm", "y_mm", "driving", "buzzing", "opens"),
    [
        (800, 400, False, True, True),
        (650, 400, False, True, False),
        (1200, 400, True, True, False),
        (1200, 400, False, False, False),
        (1500, -300, False, True, False),
    ],
)
def test_a_door_opens_only_to_a_near_robot_at_rest(x_mm, y_mm, driving, buzzing, opens):
    walls = shapely.box(0, -20, 3000, 0) | shapely.box(0, 800, 3000, 820)
    door = Door((2000, 0, 2020, 800), 1.0)
    layout = Layout(walls, (x_mm, y_mm, math.pi), shapely.Polygon(), 2000, [door])
    world = World(Maze("", layout), 0)
    for pin in world.wiring.motor_pins if driving else ():
        world.pwm(pin, 1700)
    world.advance_to(500_000)
    world.write_pin(world.wiring.buzzer_pin, int(buzzing))
    world.advance_to(1_400_000)
    assert not world.room.has_space(2010, 400, 1)
    world.advance_to(4_000_000)
    assert world.room.has_space(2010, 400, 390) == opens

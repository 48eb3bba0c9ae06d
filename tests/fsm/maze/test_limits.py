"""A maze that is wider than the map."""

import pytest

from trundle.errors import BadInput
from trundle.sim.run import Plan, simulate
from trundle.sim.worlds.rooms import choose_world

WALL = "o" + "---o" * 22


def run(tmp_path, *rows):
    (tmp_path / "maze.txt").write_text("\n".join([WALL, *rows, WALL]))
    world = choose_world(str(tmp_path / "maze.txt"))
    return simulate(Plan("maze", world, "pico_lidar"), 0).result


def test_a_goal_beyond_the_limit_is_refused_in_metres(tmp_path):
    with pytest.raises(BadInput, match="12.6 m from its start, and the limit is 12 m"):
        run(tmp_path, "| S" + " " * 83 + "G |")


def test_a_way_that_leaves_the_map_is_named_as_the_cause(tmp_path):
    result = run(tmp_path, "| G" + " " * 85 + "|", WALL[:-4] + "   o", "| S" + " " * 85 + "|")
    assert (result["fault"], result["contacts"]) == ("maze_too_large", 0)

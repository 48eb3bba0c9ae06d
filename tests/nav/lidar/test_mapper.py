"""The lidar's mapper stands in for the other, even in states that few runs reach."""

import functools
import re

from fsm.rover import Rover
from nav.lidar.matching_mapper import MatchingMapper
from tests.chassis import chassis, ranger
from trundle.image.build import ROBOT_ROOT


def test_it_has_all_that_the_shared_states_ask_of_a_map():
    rover = Rover(chassis(lidar=ranger(0, reach=(150, 6000))))
    rover.reset({"mission": "cover"})
    shared = [ROBOT_ROOT / f"fsm/{name}.py" for name in ("local_planner", "manual", "travel")]
    text = "".join(
        path.read_text("utf-8") for path in (*shared, *ROBOT_ROOT.glob("fsm/cover/*.py"))
    )
    large = MatchingMapper(rover.chassis)
    large.reset()
    asked = set(re.findall(r"(_LARGE and )?rover\.map\.([\w.]+\w)", text))
    assert ("", "objects.drop_suspects") in asked
    for only_if_large, path in asked:
        for mapper in (large,) if only_if_large else (large, rover.map):
            functools.reduce(getattr, path.split("."), mapper)

import numpy as np
import pytest

from trundle.sim.worlds.fan import Fan
from trundle.sim.worlds.rooms import free_pose, make_room


@pytest.mark.parametrize("world", ["furnished", "maze"])
def test_a_fan_agrees_with_single_rays(world):
    rng = np.random.default_rng(0)
    for seed in range(4):
        room = make_room(world, seed)
        fan = Fan(room)
        for _ in range(10):
            x, y, heading = free_pose(room, rng)
            along = np.linspace(0, 1, 40)
            rays = x + 6 * along, y - 4 * along, heading - along
            expected = [room.ray(*ray, 6000) for ray in zip(*rays)]
            assert np.minimum(fan.cast(*rays)[0], 6000) == pytest.approx(expected)

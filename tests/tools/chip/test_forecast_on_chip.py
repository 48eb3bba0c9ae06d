"""The heap's prediction, against the least that is free on the emulated chip."""

import pytest

from trundle.heap.forecast import forecast
from trundle.heap.supply import free_at_boot
from trundle.image.build import make_image
from trundle.sim.chip.uf2 import read_uf2
from trundle.sim.run import Plan, simulate


@pytest.mark.parametrize(
    "board, mission, settings",
    [("pico", "cover", ("record=1",)), ("pico_lidar", "goto", ()), ("pico_sonar", "goto", ())],
)
def test_the_prediction_is_within_6_kb(uf2, board, mission, settings):
    version = tuple(map(int, read_uf2(uf2).version.split(".")[:2]))
    need = forecast(make_image(board), board).needs[mission]
    plan = Plan(mission, board=board, settings=settings, chip=uf2, timeout_s=8)
    result = simulate(plan, 1).result
    assert result["end"] == "timeout" and result["worst_tick"] > 0  # it ran
    assert result["min_free_heap"] == pytest.approx(free_at_boot("pico", version) - need, abs=6000)

"""How often each IR ranger is read, on any layout."""

from types import SimpleNamespace

import pytest

from control.signals import Senses
from firmware.sensing.rangers import InfraredReader


class Counted:
    age_ms = reads = elapsed_ms = 0

    def read_mm(self, dt_ms):
        self.reads += 1
        self.elapsed_ms += dt_ms
        return 100


@pytest.mark.parametrize(
    ("on_turret", "turn_mdps", "reads"),
    [
        ("000", 0, [40] * 3),
        ("00000000", 0, [20] * 8),
        ("10000", 0, [40] + [20] * 4),
        ("110000", 0, [40, 40] + [10] * 4),
        ("110000", 90_000, [40, 40] + [20] * 4),
    ],
)
def test_reads_in_forty_ticks(on_turret, turn_mdps, reads):
    rangers, senses = [Counted() for _ in on_turret], Senses(len(on_turret))
    chassis = SimpleNamespace(rangers=[SimpleNamespace(on_turret=c == "1") for c in on_turret])
    board = SimpleNamespace(rangers=rangers, chassis=chassis, motors=SimpleNamespace(powered=True))
    reader, senses.turn_mdps = InfraredReader(board, senses), turn_mdps
    for _ in range(40):
        reader.read(20)
        assert senses.ir_mm.count(100) <= 4
    assert [ranger.reads for ranger in rangers] == reads
    assert all(ranger.elapsed_ms > 720 for ranger in rangers)

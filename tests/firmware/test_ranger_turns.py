"""How often each IR ranger is read, on any layout."""

from types import SimpleNamespace

import pytest

from control.signals import NO_NEWS, Senses
from firmware.sensing.rangers import InfraredReader


class Counted:
    age_ms = reads = elapsed_ms = 0

    def read_mm(self, dt_ms):
        self.reads += 1
        self.elapsed_ms += dt_ms
        return 100


def board_with(on_turret):
    return SimpleNamespace(
        rangers=[Counted() for _ in on_turret],
        chassis=SimpleNamespace(rangers=[SimpleNamespace(on_turret=c == "1") for c in on_turret]),
        motors=SimpleNamespace(powered=True),
        behind=False,
    )


@pytest.mark.parametrize(
    ("on_turret", "reads"),
    [
        ("000", [48] * 3),
        ("00000000", [12] * 8),
        ("100", [48, 24, 24]),
        ("10000", [48] + [12] * 4),
        ("1100", [48, 48, 12, 12]),
        ("110000", [48, 48] + [8] * 4),
    ],
)
def test_reads_in_48_ticks(on_turret, reads):
    board, senses = board_with(on_turret), Senses(len(on_turret))
    rangers = board.rangers
    reader = InfraredReader(board, senses)
    for _ in range(48):
        reader.read(20)
        assert senses.ir_mm.count(100) <= 4
    assert [ranger.reads for ranger in rangers] == reads
    assert all(ranger.elapsed_ms > 840 for ranger in rangers)


def test_after_a_slow_collection_one_tick_reads_nothing_and_no_ranger_loses_its_turn():
    board, senses = board_with("110000"), Senses(6)
    reader = InfraredReader(board, senses)
    for _ in range(6):
        board.behind = True
        reader.read(30)
        assert senses.ir_mm == [NO_NEWS] * 6
        reader.read(10)
    assert [ranger.reads for ranger in board.rangers] == [6, 6, 1, 1, 1, 1]
    assert board.rangers[0].elapsed_ms == 240

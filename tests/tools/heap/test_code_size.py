"""The chip's heap holds all the code of a run, so its size is guarded here, with no chip.

Before raising a limit, measure the heap on the emulated chip, as docs/chip.md says.
"""

import pytest

from trundle.heap.compiled import read_compiled
from trundle.heap.rehearsal import module_name, rehearse
from trundle.image.build import make_image

MOST_NAMES = 1325  # counted here; near 1340, MicroPython doubles its table, which costs 7.7 kB


@pytest.mark.parametrize(("board", "most_bytes"), [("pico", 93_000), ("pico_lidar", 86_800)])
def test_the_code_of_a_recorded_cover_has_not_grown(board, most_bytes):
    running = rehearse(make_image(board, source=True), "cover")[-1]
    assert "fsm.cover" in running["resident"]
    code_bytes, names = 0, set()
    for path, code in make_image(board).files.items():
        if path.endswith(".mpy") and module_name(path) in running["imported"]:
            module = read_compiled(code)
            names |= {path.encode(), *module.names}
            if module_name(path) in running["resident"]:
                code_bytes += module.lasting_bytes + module.machine_code_bytes
    assert code_bytes <= most_bytes
    assert len(names) <= MOST_NAMES

"""What can be guarded with no chip and no timing, on the laptop's MicroPython.

Its words are twice as wide as the chip's, so its small objects are up to twice as large.
"""

import dataclasses
import statistics

import pytest
import shapely

from trundle.sim.interpreter import CPYTHON, find_interpreter, laptop_image
from trundle.sim.session import open_session
from trundle.sim.worlds.room import Post, Room

MOST_MEAN_BYTES = 250  # a tick; telemetry is made of strings
MOST_BYTES = 6000  # in any one tick
MOST_GROWTH_BYTES = 256

# Each tick's bytes, and the heap that is in use a while after each run.
PROBE = """
import gc
from array import array
from firmware.loop import Firmware

spent, used, at = array("H", range(12000)), array("i", range(12)), array("i", (0, 0, 0))

def tick(self, real=Firmware.tick):
    before, was_active = gc.mem_alloc(), self.run.active
    real(self)
    if was_active:
        if at[0] < len(spent):
            spent[at[0]] = min(max(gc.mem_alloc() - before, 0), 65535)
            at[0] += 1
        at[2] = 100
    elif at[2]:
        at[2] -= 1
        if not at[2]:
            gc.collect()
            used[at[1]] = gc.mem_alloc()
            at[1] += 1
            with open("spent", "wb") as file:
                file.write(memoryview(spent)[: at[0]])
            with open("used", "wb") as file:
                file.write(memoryview(used)[: at[1]])

Firmware.tick = tick
"""


def probed_runs(folder, world, seed, count):
    """The bytes of each tick, and the heap in use after each run."""
    if find_interpreter() == CPYTHON:
        pytest.skip("there is no MicroPython for this machine")
    image = laptop_image("pico")
    files = image.files | {"probe.py": PROBE.encode(), "real_main.py": image.files["main.py"]}
    files["main.py"] = b"import probe, real_main"
    image = dataclasses.replace(image, files=files)
    with open_session(world, seed, image=image, flash=folder) as session:
        session.wait_for("ready")
        for _ in range(count):
            session.world.body.place(session.world.start)
            session.advance(0.5)
            assert session.ask("start").startswith("ok")
            assert session.wait_for(("done", "fault"), 400).text.startswith("done")
            session.advance(3)
    read = (folder / "spent").read_bytes(), (folder / "used").read_bytes()
    return memoryview(read[0]).cast("H").tolist(), memoryview(read[1]).cast("i").tolist()


def test_a_tick_allocates_little_and_many_allocate_nothing(tmp_path):
    spent, _ = probed_runs(tmp_path, "course", 2, 1)
    assert len(spent) > 1000 and max(spent) > 0
    assert spent.count(0) >= len(spent) / 3
    assert statistics.mean(spent) <= MOST_MEAN_BYTES
    assert max(spent) <= MOST_BYTES


def test_ten_runs_without_a_reset_leave_the_heap_as_it_was(tmp_path):
    room = Room("small", shapely.box(0, 0, 1100, 800), [Post(850, 600, 45)])
    _, used = probed_runs(tmp_path, room, 1, 10)
    assert len(used) == 10
    # The first run imports its mission. What a run leaves behind varies, so compare the least.
    assert min(used[-3:]) - min(used[1:4]) <= MOST_GROWTH_BYTES, used

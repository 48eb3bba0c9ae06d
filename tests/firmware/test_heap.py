"""What the firmware does to fit a chip's heap, and what it says when it cannot."""

import dataclasses

import pytest

from trundle.sim.interpreter import CPYTHON, find_interpreter, laptop_image
from trundle.sim.session import open_session

pytestmark = pytest.mark.skipif(find_interpreter() == CPYTHON, reason="it needs MicroPython")


def test_a_heap_too_small_to_boot_is_named_with_the_remedy():
    image = laptop_image("pico")
    ballast = b"import gc\ngc.collect()\nheld = bytearray(gc.mem_free() - 120_000)\n"
    files = image.files | {"main.py": ballast + image.files["main.py"]}
    with open_session(image=dataclasses.replace(image, files=files)) as robot:
        said = robot.wait_for("fault").text
        assert said.startswith("fault name=memory") and "trundle flash" in said
        assert robot.wait_for("MemoryError") and not robot.world.body.powered


def test_a_driver_that_is_imported_after_the_boot_is_whole(switch_on):
    mission = """
    from drivers.battery import Battery
    yield
    return "mv=%d" % Battery(None).mv
    """
    robot = switch_on(mission=mission)
    assert robot.ask("start bounce").startswith("ok")
    assert robot.end().endswith(" mv=0")

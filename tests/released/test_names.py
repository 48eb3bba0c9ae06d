"""Each module of the first release still imports under its name, and has its public names."""

import importlib
import subprocess
from pathlib import Path

import pytest

from trundle.image.build import make_image, write_image
from trundle.sim.interpreter import CPYTHON, find_interpreter

HERE = Path(__file__).parent
# No module touches the hardware as it is imported, so an empty `machine` will do.
ON_THE_ROBOT = """
import sys
class machine:
    ADC = I2C = PWM = UART = Pin = None
sys.modules["machine"] = machine
sys.path.insert(0, "")
for name, names in {released}.items():
    try:
        module = __import__(name, None, None, ("",))
    except Exception as error:
        print(name, repr(error))
    else:
        for each in names:
            if not hasattr(module, each):
                print(name, "lacks", each)
"""


def released(file):
    rows = [line.split() for line in (HERE / file).read_text().splitlines()[1:]]
    return {module: names for module, *names in rows}


def test_the_robots_modules(tmp_path):
    interpreter, modules = find_interpreter(), released("robot_names.txt")
    if interpreter == CPYTHON:
        pytest.skip("there is no MicroPython for this machine")
    board = tmp_path / "mine.py"
    board.write_text('ARCH = "armv6m"\n' + "".join(f"import {name}\n" for name in modules))
    write_image(make_image(str(board), arch=interpreter.arch), image := tmp_path / "image")
    (image / "probe.py").write_text(ON_THE_ROBOT.format(released=modules))
    command = (*interpreter.command, "-X", "heapsize=8m", "probe.py")
    done = subprocess.run(command, cwd=image, capture_output=True, text=True, timeout=60)
    assert (done.stdout.splitlines(), done.stderr, done.returncode) == ([], "", 0)


@pytest.mark.parametrize(("name", "names"), released("laptop_names.txt").items())
def test_the_laptops_modules(name, names):
    module = importlib.import_module(name)
    assert [each for each in names if not hasattr(module, each)] == []


def test_an_image_has_an_old_name_only_if_it_is_imported(tmp_path):
    board = tmp_path / "mine.py"
    board.write_text('ARCH = "armv6m"\nfrom nav import grid\ndef f():\n    import fsm.errands\n')
    files = make_image(str(board), source=True).files
    assert {"nav/grid.py", "fsm/errands.py"} <= files.keys() and "nav/search.py" not in files
    assert "nav/grid.py" not in make_image("pico", source=True).files

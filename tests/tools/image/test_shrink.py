import subprocess
import sys

import pytest

from trundle.image.build import make_image
from trundle.image.short_names import long_names
from trundle.image.shrink import shrink
from trundle.sim.interpreter import find_interpreter, laptop_image
from trundle.sim.session import open_session

TABLE = b"from filters.native import const\nROW = const(3)\nDOWN = const(-2)\nsize = 4\n"


def shrunk(text, **others):
    files = {"nav/table.py": TABLE, "nav/user.py": text.encode()}
    files |= {f"nav/{name}.py": other.encode() for name, other in others.items()}
    return shrink(files)["nav/user.py"].decode()


def test_constants_become_values_and_lines_keep_their_numbers():
    text = "from nav.table import (\n    DOWN,\n    ROW,\n    size,\n)\nx = 'é', ROW - DOWN**2\n"
    assert shrunk(text) == "from nav.table import size\n\n\n\n\nx = 'é', (3) - (-2)**2\n"


def test_a_name_that_is_rebound_or_passed_on_stays():
    text = "from nav.table import DOWN, ROW\ndef f(DOWN):\n    return DOWN + ROW\n"
    assert shrunk(text, third="from nav.user import ROW\nf(DOWN=1)\n") == text


def test_a_constant_goes_unless_something_may_look_it_up():
    text = (
        "from nav import table\nA = 1\nB = 2\nC = 3\nD = 4\nD += 1\n"
        "x = A + table.ROW, f'{B}', getattr(x, 'C'), D\n"
    )
    assert shrunk(text) == (
        "from nav import table\npass\nB = 2\nC = 3\nD = 4\nD += 1\n"
        "x = (1) + (3), f'{B}', getattr(x, 'C'), D\n"
    )


def test_a_constant_that_a_function_imports_becomes_a_value_unless_it_has_a_namesake():
    text = "def f():\n    from nav.table import ROW\n    return ROW\n"
    assert shrunk(text) == "def f():\n    pass\n    return (3)\n"
    text += "def g():\n    from nav.third import ROW\n    return ROW\n"
    assert shrunk(text, third="ROW = 9\n") == text


def test_the_laptop_s_shims_go():
    text = (
        "from filters.native import PAD, micropython, ptr32\nTYPE_CHECKING = False\n"
        "if TYPE_CHECKING:\n    import typing\n@micropython.viper\ndef f(a: ptr32) -> int:\n"
        "    pad = int(PAD)\n    return a[0] << pad >> pad >> 6\n"
    )
    assert shrunk(text) == (
        "pass\npass\nif (0):\n    import typing\n@micropython.viper\ndef f(_0: ptr32) -> int:\n"
        "    \n    return _0[0] >> 6\n"
    )


@pytest.mark.parametrize(
    "value", ["a << pad >> pad + 3", "a << pad >> pad * 2", "(a << pad >> pad) + pad + 3"]
)
def test_padding_that_is_part_of_a_longer_sum_keeps_its_value(value):
    text = f"from filters.native import PAD\ndef f(a):\n    pad = int(PAD)\n    return {value}\n"
    exec(shrunk(text), names := {})
    assert names["f"](800) == eval(value, {"a": 800, "pad": 0})


def test_a_name_for_annotations_alone_is_not_bound_but_its_module_is_loaded():
    text = "from nav.a import A\nfrom nav.b import B, C\ndef f(x: A, y: B) -> C:\n    return C()\n"
    assert shrunk(text).startswith("__import__('nav.a')\nfrom nav.b import C\n")
    assert shrunk(text, third="from nav.user import A\n").startswith("from nav.a import A\n")


PRIVATE = """
class A:
    def __init__(self, size):
        self._size, self._seen = size, 0
    def _grow(self, step, by):
        return self._size + step * by + self._seen
    def run(self, other):
        return self._grow(2, by=3) + other._seen
"""


def test_private_names_are_shortened_unless_reached_some_other_way():
    text, scope = shrunk(PRIVATE), {}
    exec(text, scope)
    assert scope["A"](4).run(scope["A"](0)) == 10
    assert not any(name in text for name in ("size", "step", "other", "_grow"))
    assert all(name in text for name in ("_seen", "by", "run"))


GLOBALS = """
_count, _shared = 0, 1
def _bump(by):
    global _count
    _count += by
def _hidden():
    return 2
def run(first, _hidden=5):
    _bump(first)
    return _count + _shared + _hidden
"""


def test_a_module_s_private_names_are_shortened_unless_imported_or_hidden():
    text, scope = shrunk(GLOBALS, third="from nav.user import _shared\n"), {}
    exec(text, scope)
    assert scope["run"](3) == 9
    assert "_bump" not in text and "_count" not in text and "_shared" in text


def test_a_profile_can_give_each_function_its_own_name_back():
    files = {"nav/user.py": (GLOBALS + PRIVATE).encode()}
    assert sorted(long_names(files, shrink(files)).values()) == [
        "nav.user:A._grow",
        "nav.user:_bump",
    ]


def test_a_question_about_the_robot_s_parts_is_answered():
    text = b'if "lidar" in PARTS:\n    x = 1\nelif "ir" in PARTS or "sonar" in PARTS:\n    x = 2\n'
    small = shrink({"firmware/standby/parts.py": b'PARTS = ("imu", "ir")\n', "nav/a.py": text})
    assert small["nav/a.py"] == b"if (0):\n    x = 1\nelif (1):\n    x = 2\n"


def test_what_follows_the_import_of_a_missing_module_goes():
    text = (
        "def make(lidar):\n    if lidar:\n        from nav.lidar import Slam\n"
        "        return Slam()\n    from nav.table import size\n    return size\n"
    )
    assert shrunk(text) == (
        "def make(_0):\n    if _0:\n        raise ImportError\n\n"
        "    from nav.table import size\n    return size\n"
    )


HEIR = """
from nav.user import A as Base
class B(Base):
    def __init__(self):
        self._own = 5
        super().__init__(4)
    def _grow(self, step, by):
        return self._own
    def both(self):
        return self.run(self) - self._seen, self._size
print(B().both())
"""


def test_an_heir_in_another_module_agrees_with_its_base_on_each_field(tmp_path):
    small = shrink({"nav/user.py": PRIVATE.encode(), "main.py": HEIR.encode()})
    assert b"_size" not in small["main.py"] and b"_own" not in small["main.py"]
    assert output_of(small, tmp_path).split() == [b"(5,", b"4)"]


def test_what_only_the_build_or_a_type_checker_reads_goes():
    text = (
        "from nav.a import A\nNEEDS = 'mecanum', 'imu'\nUSED = 'x', -1\n"
        "TYPE_CHECKING = False\nif TYPE_CHECKING:\n    Pair = tuple[A, A]\n"
        "def f(x: 'A') -> 'Pair':\n    return USED\n"
    )
    assert shrunk(text).startswith("__import__('nav.a')\npass\nUSED = 'x', -1\n")


OURS = """
from nav.table import ROW
LIMIT = 5
UNUSED = 7
class Motor:
    def __init__(self, speed):
        self._speed = speed
    def run(self):
        return min(self._speed, LIMIT) + ROW
"""
USES = {
    "keywords in a dict": "print(motor.Motor(**{'speed': 3}).run())",
    "a constant set from outside": "motor.LIMIT = 1\nprint(motor.Motor(3).run())",
    "one set by name": "setattr(motor, 'LIMIT', 1)\nprint(motor.Motor(3).run())",
    "one read by name": "print(getattr(motor, 'UNUSED'))",
    "a field": "print(motor.Motor(3)._speed)",
}
ONLY_A_USER_MAY = {
    "a constant that was imported": "print(motor.ROW)",
    "a star": "from nav.motor import *\nprint(UNUSED, ROW)",
    "a computed name": "print(getattr(motor, 'UN' + 'USED'))",
    "a computed field": "print(getattr(motor.Motor(3), '_sp' + 'eed'))",
    "a computed keyword": "print(motor.Motor(**{'sp' + 'eed': 3}).run())",
    "an heir by another name": "M = motor.Motor\nclass F(M):\n    def f(self): return self._speed\n"
    "print(F(2).f())",
}


def output_of(files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text)
    command = (sys.executable, "-S", "-B", "main.py")
    return subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout


@pytest.mark.parametrize(
    ("use", "theirs"),
    [*((use, []) for use in USES), *((use, ["main.py"]) for use in USES | ONLY_A_USER_MAY)],
)
def test_valid_code_does_the_same(use, theirs, tmp_path):
    main = f"from nav import motor\n{(USES | ONLY_A_USER_MAY)[use]}\n".encode()
    files = {"nav/table.py": b"ROW = 3\n", "nav/motor.py": OURS.encode(), "main.py": main}
    small = shrink(files, theirs)
    assert output_of(small, tmp_path / "small") == output_of(files, tmp_path / "whole")
    assert small["nav/motor.py"] != files["nav/motor.py"]
    assert all(small[path] == files[path] for path in theirs)


@pytest.mark.parametrize(
    ("board", "commands"),
    [
        ("pico", ["help", "set ranger_filter=kalman", "save", "start record=1"]),
        ("pico_lidar", ["start"]),
        ("pico_sonar", ["turn 360"]),
        ("pico_create", ["start"]),
    ],
)
def test_a_shrunk_image_runs_as_the_whole_one_does(board, commands):
    if not (arch := find_interpreter().arch):
        pytest.skip("there is no MicroPython for this machine")
    images = laptop_image(board), make_image(board, arch=arch, shrunk=True)
    said = []
    for image in images:
        with open_session(seed=2, image=image) as robot:
            robot.wait_for("ready", 4)
            assert all(robot.ask(command).startswith("ok") for command in commands)
            robot.advance(40 if board == "pico" else 10)
            said.append(robot.lines())
    assert said[0] == said[1] and not [line for line in said[0] if line.startswith("fault")]
    whole, small = (sum(map(len, image.files.values())) for image in images)
    assert small < whole

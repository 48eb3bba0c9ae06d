"""The heap's prediction. tests/tools/chip holds it to the emulated chip."""

import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trundle.cli import main
from trundle.heap.compiled import name_bytes, read_compiled
from trundle.heap.forecast import forecast
from trundle.heap.supply import free_at_boot, shortage
from trundle.image.build import FOLDERS, ROBOT_ROOT, compile_module, make_image

BODY = "".join(f"    x = x * {n} + y\n" for n in range(2, 202))


def compiled(text):
    return read_compiled(compile_module("a.py", text.encode(), "armv6m")[1])


def build(capsys, out, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["build", "--out", str(out), *map(str, arguments)])
    return ended.value.code, *capsys.readouterr()


def test_a_function_stays_on_the_heap_and_the_body_of_a_module_or_class_does_not():
    assert compiled(f"def f(x, y):\n{BODY}").lasting_bytes > 1000
    assert compiled(f"class C:\n{BODY}").lasting_bytes < 100
    assert compiled(f"if x:\n{BODY}").lasting_bytes < 100


def test_machine_code_texts_and_names_are_found():
    kernel = f"@micropython.viper\ndef kernel(x: int, y: int) -> int:\n{BODY}    return x"
    module = compiled(f"words = (1.5, '{'w' * 500}')\n{kernel}")
    assert module.machine_code_bytes > 1000 and 500 < module.lasting_bytes < 700
    assert {b"words", b"kernel"} <= module.names


@given(st.integers(0, 3000))
def test_one_more_name_never_frees_heap(count):
    names = [b"name%04d" % n for n in range(count + 1)]
    assert name_bytes(names) >= name_bytes(names[:-1])


def test_a_buffer_that_a_mission_gains_shows_in_its_need(tmp_path):
    for folder in FOLDERS:
        shutil.copytree(ROBOT_ROOT / folder, tmp_path / folder)
    with open(tmp_path / "fsm/hill/__init__.py", "a") as file:
        file.write("\nBALLAST = bytearray(50_000)\n")
    before, after = (
        forecast(make_image("pico_create", root=root), "pico_create", root).needs["hill"]
        for root in (ROBOT_ROOT, tmp_path)
    )
    assert 40_000 < after - before < 50_200  # before, the start may have needed more than the run


def test_a_shortage_names_the_missions_and_the_remedy():
    needs = {"cover": 200_000, "goto": 215_000}
    assert shortage(needs, 240_000) is None
    assert "goto needs 215 kB" in shortage(needs, 220_000) and "to spare" in shortage(
        needs, 220_000
    )
    said = shortage(needs, 205_000)
    assert "too little" in said and "Pico 2" in said and "cover" not in said


def test_the_names_that_other_missions_leave_are_counted():
    heap = forecast(make_image("pico"), "pico")
    assert heap.changing_bytes > max(heap.needs.values())
    assert "restart the robot" in shortage({"cover": 200_000}, 220_000, 215_000)


def test_from_1_29_a_pico_has_12_kb_less():
    assert free_at_boot("pico", (1, 28)) - free_at_boot("pico", (1, 29)) == 12_000


def test_build_predicts_and_does_not_warn_of_a_chip_with_room(tmp_path, capsys):
    status, out, err = build(capsys, tmp_path, "--board", "pico_create")
    assert (status, err) == (0, "") and "kB free in hill" in out


def test_build_warns_of_a_chip_that_is_short(tmp_path, capsys):
    robot = tmp_path / "mine.toml"
    robot.write_text(
        (ROBOT_ROOT / "boards/pico.toml").read_text().replace('chip = "pico"', 'chip = "pico_w"')
    )
    status, out, err = build(capsys, tmp_path / "out", "--board", robot, "--micropython", "v1.29.0")
    assert status == 0 and "Pico W with MicroPython 1.29" in out
    assert "use a chip with more memory" in err


def test_a_board_file_in_python_is_weighed_and_never_run(tmp_path):
    board = tmp_path / "mine.py"
    board.write_text(
        f"from boards.pico_create import *\nARCH = 'armv6m'\nPROFILE = 'create'\n"
        f"open({str(tmp_path / 'ran')!r}, 'w')\nNOTE = '{'n' * 20_000}'\n"
    )
    ours, theirs = (forecast(make_image(name), name) for name in ("pico_create", str(board)))
    assert theirs.stand_in == "pico_create" and not (tmp_path / "ran").exists()
    assert theirs.needs["hill"] - ours.needs["hill"] == pytest.approx(20_000, abs=2000)


@pytest.mark.parametrize("version", ["1.22", "new", ""])
def test_a_bad_version_is_refused_before_anything_is_written(version, tmp_path, capsys):
    status, _, err = build(capsys, tmp_path / "out", "--micropython", version)
    assert status == 2 and "1.28 or later" in err and not (tmp_path / "out").exists()

import builtins
import json
import os
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.commands import IN_A_RUN
from firmware.link.inbox import LONGEST
from firmware.problem import Problem
from firmware.standby import catalog, profile, settings, store

DOCS = Path(__file__).parents[2] / "docs"
NAMES = [setting[0] for setting in settings.TABLE]
OLD = {"wall_gap_mm": 30}
NEW = {"wall_gap_mm": 40, "pattern": "zigzag", "ir1_curve": "70:3000,700:500"}


@pytest.fixture
def flash(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(("name", "default"), settings.defaults().items())
def test_every_default_is_valid_and_can_be_typed(name, default):
    assert settings.parse(name, str(default)) == default
    assert len(f"set {name}={default}") <= LONGEST


@given(st.sampled_from(NAMES), st.text() | st.text("0123456789,:-", max_size=30))
def test_any_text_is_refused_with_the_range_or_reads_back_the_same(name, text):
    try:
        value = settings.parse(name, text)
    except Problem as problem:
        assert problem.remedy == "give " + settings.allowed(settings.find(name))
    else:
        assert settings.parse(name, str(value)) == value
        assert type(value) is type(settings.defaults()[name])


@pytest.mark.parametrize(
    "assignment",
    [
        *(f"wall_gap_mm={text}" for text in ("7", "101", "1e1", "1_0", "12.5", "", "0x10", "٣٣")),
        "pattern=1",
        "motor_signs=1,0,1,-1",
        "motor_signs=1,-1,1",
        "dead_bands_us=75,75,75,251",
        "ir0_curve=150:2750",
        "ir0_curve=150:2750,200:2750",
        "ir0_curve=200:2750,150:2000",
        "ir0_curve=150:2750:3,200:2000",
        "speed_curve=5:5,400:280",
        "speed_curve=0:0,100:200,400:190",
    ],
)
def test_bad_values(assignment):
    with pytest.raises(Problem, match="cannot be"):
        settings.parse(*assignment.split("="))


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_saved_file_reads_back_however_an_editor_saves_it(flash, encoding):
    assert store.write(settings.defaults() | NEW) == 3
    text = (flash / store.FILE).read_text()
    assert json.loads(text) == {"version": 1, "settings": NEW}
    (flash / store.FILE).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert store.load() == NEW


class PowerCut(BaseException):
    pass


def test_power_lost_at_any_byte_of_a_save_leaves_the_old_settings(flash, monkeypatch):
    store.write(NEW)
    size = (flash / store.FILE).stat().st_size
    store.write(OLD)

    def failing_open(path, mode):
        file = builtins.open(path, mode)
        if "w" in mode:
            write = file.write

            def cut_short(text):
                write(text[:cut])
                raise PowerCut

            file.write = cut_short
        return file

    with monkeypatch.context() as patch:
        patch.setattr(store, "open", failing_open, raising=False)
        for cut in range(size + 1):
            with pytest.raises(PowerCut):
                store.write(NEW)
            assert store.load() == OLD, cut
    store.write(NEW)
    assert (store.load(), os.listdir()) == (NEW, [store.FILE])


def test_a_failed_save_says_so_and_keeps_the_old_file(flash):
    store.write(OLD)
    (flash / "settings.new").mkdir()
    with pytest.raises(Problem, match="could not be written"):
        store.write(NEW)
    assert store.load() == OLD


def test_each_damaged_file_is_kept_aside_and_reported(flash):
    damaged = [
        b"",
        b"\xff" * 100,
        b"[]",
        b"[" * 4000,
        b" " * 5000,
        b'{"version": 1, "settings": {"wall_gap_mm": 3',
        b'{"version": 2, "settings": {}}',
        b'{"version": 1, "settings": {"wall_gap_mm": 3}}',
        b'{"version": 1, "settings": {"wall_gap_mm": null}}',
        b'{"version": 1, "settings": {"colour": 3}}',
        b'{"version": 1, "settings": {}, "wall_gap_mm": 20}',
        b'{"version": 1, "settings": {"wall_gap_mm": 20, "wall_gap_mm": 30}}',
        b'{"version": 1, "settings": {"wall_gap_mm": 20}, "settings": {}}',
    ]
    for content in damaged:
        (flash / store.FILE).write_bytes(content)
        with pytest.raises(Problem, match="kept as settings.bad") as caught:
            store.load()
        assert (flash / caught.value.why.split()[-1]).read_bytes() == content
    assert len(os.listdir()) == len(damaged)


def test_the_catalog_knows_which_commands_are_always_in_memory():
    assert {row[0] for row in catalog.COMMANDS if not row[1]} == set(IN_A_RUN)


def test_the_manual_lists_every_setting_and_command():
    page = (DOCS / "settings.md").read_text()
    for name, default, *_ in settings.TABLE:
        assert f"`{name}`" in page and f"`{default}`" in page, name
    page = (DOCS / "serial.md").read_text()
    assert [
        row[0] for row in catalog.COMMANDS + profile.COMMANDS if f"| `{row[0]}" not in page
    ] == []

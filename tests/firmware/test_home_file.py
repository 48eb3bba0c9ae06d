"""The file of a remembered home, with the power cut and the bytes damaged."""

import builtins
import io
from array import array
from pathlib import Path

import pytest

from firmware.standby import home_file

PATH = "home.bin"
OLD = {"zones": [["keep_out", 0, 0, 90, 90, 1, 0]]}, [array("H", range(40)), array("i", [-1, 7])]
NEW = {"zones": []}, [array("H", range(100, 140)), array("i", [5, -9])]


class PowerCut(BaseException):
    pass


@pytest.fixture(autouse=True)
def flash(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(home_file, "_SLICE", 16)
    list(home_file.write(PATH, *OLD))


def held():
    notes, blanks = home_file.verify(PATH), [array("H", range(40)), array("i", range(2))]
    home_file.read_map(PATH, blanks)
    return notes, blanks


def fail_after(monkeypatch, count, error):
    """So many more bytes reach the flash."""
    room = [count]

    class File(io.FileIO):
        def write(self, data):
            data = bytes(data)
            room[0] -= super().write(data[: room[0]])
            if not room[0]:
                raise error

    def opened(path, mode):
        return (File if "w" in mode else builtins.open)(path, mode)

    monkeypatch.setattr(home_file, "open", opened, raising=False)


@pytest.mark.parametrize(
    ("change", "new"),
    [
        (lambda: home_file.write(PATH, *NEW), NEW),
        (lambda: home_file.amend(PATH, NEW[0]), (NEW[0], OLD[1])),
    ],
)
def test_power_lost_at_any_byte_leaves_the_old_or_the_new(monkeypatch, change, new):
    for count in range(1000):
        fail_after(monkeypatch, count, PowerCut)
        try:
            list(change())
            break
        except PowerCut:
            assert held() == OLD
    assert held() == new and count == Path(PATH).stat().st_size + 1


def test_a_full_flash_leaves_the_old_and_no_draft(monkeypatch):
    fail_after(monkeypatch, 50, OSError(28, "no space"))
    with pytest.raises(OSError, match="no space"):
        list(home_file.write(PATH, *NEW))
    assert held() == OLD and [path.name for path in Path().iterdir()] == [PATH]


def test_any_changed_or_missing_byte_is_found():
    whole = Path(PATH).read_bytes()
    for at in range(len(whole)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :]):
            Path(PATH).write_bytes(damaged)
            with pytest.raises(ValueError, match="checksum|cut short"):
                home_file.verify(PATH)


def test_a_later_version_is_named(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(home_file, "_VERSION", 2)
        list(home_file.write(PATH, *NEW))
    with pytest.raises(ValueError, match="version 1"):
        home_file.verify(PATH)

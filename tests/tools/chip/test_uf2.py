"""Reading UF2 files, and the errors before the emulator starts. No real UF2 is needed."""

import struct
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trundle.cli import main
from trundle.errors import BadInput, TrundleError
from trundle.sim.chip import node
from trundle.sim.chip.uf2 import read_uf2

DISK = b"\x07\x00MP" + struct.pack("<3I", 0x10000100, 0x101F0000, 0x10000)
PROGRAM = DISK + b"MicroPython v1.28.0 on a day".ljust(600, b"\0")


def uf2_of(program=PROGRAM, family=0xE48BFF56, address=0x10000000):
    pages = [program[at : at + 256] for at in range(0, len(program), 256)]
    return b"".join(
        struct.pack(
            "<8I476sI",
            *(0x0A324655, 0x9E5D5157, 0x2000, address + 256 * number, 256, number, len(pages)),
            *(family, page, 0x0AB16F30),
        )
        for number, page in enumerate(pages)
    )


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("uf2") / "a.uf2"

    def read(data):
        path.write_bytes(data)
        return read_uf2(path)

    return read


def test_the_program_and_the_files_land_in_the_flash(read):
    firmware, files = read(uf2_of()), {"main.py": b"x", "nav/deep/grid.mpy": bytes(9000)}
    flash = firmware.flash_with(files)
    assert firmware.version == "1.28.0" and flash.startswith(PROGRAM)
    assert firmware.files_in(flash) == files
    with pytest.raises(BadInput, match="does not fit"):
        firmware.flash_with({"big": bytes(70_000)})


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "not a UF2"),
        (b"<!DOCTYPE html>", "not a UF2"),
        (uf2_of()[:-100], "cut short"),
        (uf2_of()[:-512], "cut short"),
        (uf2_of()[:-4] + b"oops", "damaged"),
        (uf2_of() * 3000, "too large"),
        (uf2_of(family=0xE48BFF59), "Pico 2"),
        (uf2_of(family=0x1C5F21B0), "another chip"),
        (uf2_of(address=0x20000000), "does not fit"),
        (uf2_of(b"Adafruit CircuitPython 9.0"), "does not hold MicroPython"),
        (uf2_of(PROGRAM.replace(b"1.28", b"1.22")), "1.22.0, which is too old"),
        (uf2_of(PROGRAM + b"CYW43"), "Pico W"),
        (uf2_of(PROGRAM.replace(DISK, b"")), "keeps its files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_gets_the_cause_and_the_remedy(read, data, words):
    with pytest.raises(BadInput, match=f"{words}.*RPI_PICO"):
        read(data)


@given(st.dictionaries(st.integers(0, 80) | st.integers(500, 560), st.integers(0, 255), max_size=4))
def test_a_damaged_file_is_read_or_refused(read, damage):
    data = bytearray(uf2_of())
    for at, byte in damage.items():
        data[at] = byte
    try:
        assert len(read(data).flash) == 2 << 20
    except BadInput as error:
        assert "RPI_PICO" in str(error)


def test_a_missing_node_gets_the_remedy(tmp_path, monkeypatch, capsys):
    (tmp_path / "pico.uf2").write_bytes(uf2_of())
    monkeypatch.setattr(node.shutil, "which", lambda name: None)
    with pytest.raises(SystemExit) as ended:
        main(["sim", "--chip", str(tmp_path / "pico.uf2")])
    assert ended.value.code == 1 and "install Node" in capsys.readouterr().err


def test_a_failed_install_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("TRUNDLE_CACHE", str(tmp_path))
    monkeypatch.setattr(node.shutil, "which", lambda name: sys.executable)  # it has no `install`
    with pytest.raises(TrundleError, match="could not install.*try again"):
        node.find_emulator()
    assert list(tmp_path.iterdir()) == []

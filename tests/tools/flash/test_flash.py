"""The real mpremote, over a pty, against the laptop's MicroPython."""

import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
import serial
from mpremote.transport_serial import SerialTransport

from trundle.cli import main
from trundle.errors import TrundleError
from trundle.flash import device, job, ports
from trundle.flash.job import flash
from trundle.image.build import ROBOT_ROOT
from trundle.sim.interpreter import laptop_image

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pty")

THEIRS = {"settings.json": b'{"version": 1}', "notes.txt": b"mine", "fsm/dance.py": b"x = 1"}
SMALL_DISK = """
import os, vfs
class Disk:
    data = bytearray({blocks} * 4096)
    def readblocks(self, block, into, at=0):
        into[:] = self.data[block * 4096 + at : block * 4096 + at + len(into)]
    def writeblocks(self, block, data, at=0):
        self.data[block * 4096 + at : block * 4096 + at + len(data)] = data
    def ioctl(self, request, block):
        return {{4: {blocks}, 5: 4096, 6: 0}}.get(request)
vfs.VfsLfs2.mkfs(Disk())
vfs.mount(vfs.VfsLfs2(Disk()), "/disk")
os.chdir("/disk")
"""


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["flash", *arguments])
    return ended.value.code, *capsys.readouterr()


def test_the_command_writes_exactly_the_image_and_then_nothing(laptop_board, capsys):
    board, image = laptop_board(THEIRS), laptop_image("pico")
    status, out, _ = run(capsys, "--port", board.port, "--json")
    assert (status, json.loads(out)["build"]) == (0, image.build)
    assert board.files() == image.files | THEIRS
    assert b"\r\r\n" in board.heard

    status, out, _ = run(capsys, "--port", board.port)
    assert status == 0 and f"0 of {len(image.files)} files copied" in out


def test_an_update_copies_what_changed_and_removes_what_is_stale(laptop_board, tree):
    old = laptop_image(
        "pico", tree(nav_old="a = 1", fsm_gone="a = 1", fsm_same="", fsm_new="a = 1")
    )
    board = laptop_board(old.files | THEIRS)
    flashed = flash(board.port, root=tree(fsm_same="", fsm_new="a = 2"))
    assert flashed.changes.copied == ["build_info.py", "fsm/new.mpy"]
    assert flashed.changes.removed == ["fsm/gone.mpy", "nav/old.mpy"]
    assert board.files() == flashed.image.files | THEIRS
    assert not (board.disk / "nav").exists()


def test_a_damaged_file_is_mended(laptop_board, tree):
    root = tree(fsm_a="a = 1")
    files = laptop_image("pico", root).files
    board = laptop_board(files | {"fsm/a.mpy": files["fsm/a.mpy"][::-1]})
    assert flash(board.port, root=root).changes.copied == ["fsm/a.mpy"]
    assert board.files() == files


@pytest.mark.parametrize("flashed_before", [False, True])
def test_the_users_files_in_the_way_are_kept(laptop_board, tree, flashed_before):
    root, notes = tree(fsm_a="a = 1"), []
    files = laptop_image("pico", root).files
    theirs = {"main.py": b"blink()", "main.py.bak": b"older", "fsm/a.py": b"a = 'edited'"}
    board = laptop_board((files if flashed_before else {}) | theirs)
    flash(board.port, root=root, tell=notes.append)
    kept = {"main.py.bak2": b"blink()", "main.py.bak": b"older", "fsm/a.py.bak": b"a = 'edited'"}
    assert board.files() == files | kept
    assert "main.py.bak2" in " ".join(notes)


def test_a_program_that_is_slow_to_stop_is_left_to_finish(laptop_board, tree):
    program = """
import time
try:
    while True:
        print("pose t_ms=0")
        time.sleep_ms(5)
except KeyboardInterrupt:
    time.sleep_ms(200)
    open("stopped", "w").close()
"""
    board = laptop_board(program=program, until=b"pose")
    assert flash(board.port, root=tree()).image.files | {"stopped": b""} == board.files()


def test_a_cut_at_any_step_leaves_a_whole_image_or_none_that_starts(
    laptop_board, tree, monkeypatch
):
    old = laptop_image("pico", tree(nav_old="a = 1", fsm_a="a = 1", fsm_b="b = 1")).files
    root = tree(control_new="a = 1", fsm_a="a = 2", fsm_b="b = 2")
    new = laptop_image("pico", root).files
    board, moments, real_exec = laptop_board(old | THEIRS), [], SerialTransport.exec

    def exec_and_look(*arguments, **named):
        said = real_exec(*arguments, **named)
        if (files := board.files()) not in moments:
            moments.append(files)
        return said

    with monkeypatch.context() as patch:
        patch.setattr(SerialTransport, "exec", exec_and_look)
        flash(board.port, root=root)
    assert len(moments) > 10

    third = tree(fsm_c="c = 1")
    for files in moments:
        if {n: d for n, d in files.items() if n != "trundle.tmp"} not in (
            old | THEIRS,
            new | THEIRS,
        ):
            said = []
            exec(files["main.py"], {"__builtins__": {"print": said.append}})
            assert said[0].startswith("fault name=half_flashed")
        again = laptop_board(files)
        assert flash(again.port, root=third).image.files | THEIRS == again.files()


def test_a_file_that_reads_back_wrong_is_not_started(laptop_board, tree, monkeypatch):
    real_write = device.Device.write

    def spoil(self, path, data):
        real_write(self, path, data[:-1] + b"?" if path == "fsm/a.mpy" else data)

    monkeypatch.setattr(device.Device, "write", spoil)
    board = laptop_board()
    with pytest.raises(TrundleError, match="fsm/a.mpy read back wrong"):
        flash(board.port, root=tree(fsm_a="a = 1"))
    assert b"half_flashed" in board.files()["main.py"]


def test_a_full_disk_is_refused_before_anything_changes(laptop_board, capsys):
    board = laptop_board(program=SMALL_DISK.format(blocks=16))
    status, _, err = run(capsys, "--port", board.port)
    assert status == 1 and "too full" in err and "kB" in err
    with device.Device(board.port) as connected:
        assert connected.look(["main.py", "fsm"]) == {}


def test_a_disk_that_fills_on_the_way_says_so(laptop_board):
    board = laptop_board(program=SMALL_DISK.format(blocks=4))
    with device.Device(board.port) as connected, pytest.raises(device.DiskFull):
        connected.write("big", b"x" * 20_000)


def test_an_unplugged_board_gets_the_remedy(laptop_board, tree, monkeypatch):
    monkeypatch.setattr(job, "RECONNECT_S", 0)
    # Another test may be given the same pty, so the port is a link that goes with the cable.
    board, root = laptop_board(), tree(fsm_a="a = 1")
    port = root / "port"
    port.symlink_to(board.port)

    def pull(*_):
        port.unlink(missing_ok=True)
        board.unplug()

    with pytest.raises(TrundleError, match="stay still.*flash again"):
        flash(str(port), root=root, progress=pull)


def test_a_busy_port(laptop_board, capsys):
    board = laptop_board()
    with serial.Serial(board.port, exclusive=True):
        status, _, err = run(capsys, "--port", board.port)
    assert status == 1 and "busy" in err


def test_a_port_that_is_silent_missing_or_no_port(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(device, "PATIENCE_S", 0.2)
    (tmp_path / "file").touch()
    near, far = os.openpty()
    try:
        for port, words in (
            (os.ttyname(far), "does not answer as MicroPython"),
            (str(tmp_path / "none"), "there is no port"),
            (str(tmp_path / "file"), "does not open as a serial port"),
        ):
            status, _, err = run(capsys, "--port", port)
            assert status != 0 and words in err
    finally:
        os.close(near)
        os.close(far)


def test_the_board_is_found_among_other_ports(monkeypatch, capsys):
    def plug(**vendors):
        listed = [SimpleNamespace(device=name, vid=vid) for name, vid in vendors.items()]
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: listed)

    plug(builtin=None, modem=0x1199, pico=0x2E8A)
    assert ports.find_port() == "pico"
    plug(builtin=None, xrp=0x1B4F)
    assert ports.find_port() == "xrp"
    plug(builtin=None, modem=0x1199)
    status, _, err = run(capsys)
    assert status == 1 and "no board" in err
    plug(pico=0x2E8A, esp=0x10C4)
    status, _, err = run(capsys)
    assert status == 2 and "esp, pico" in err and "--port" in err


def test_mip_installs_the_sources_and_flash_takes_over_from_it(laptop_board):
    board = laptop_board(THEIRS)
    # mpremote itself wants single carriage returns, as a real board sends.
    board.single_returns = True
    mpremote = (sys.executable, "-m", "mpremote", "connect", board.port, "resume")
    mip = ("mip", "install", "--target", ".", str(ROBOT_ROOT / "package.json"))
    done = subprocess.run((*mpremote, *mip), capture_output=True, text=True, timeout=120)
    urls = json.loads((ROBOT_ROOT / "package.json").read_text())["urls"]
    assert "Done" in done.stdout, done.stderr
    assert board.files() == {name: (ROBOT_ROOT / url).read_bytes() for name, url in urls} | THEIRS
    assert flash(board.port).image.files | THEIRS == board.files()


def test_an_upgrade_leaves_no_module_of_the_release_beside_a_folder_of_its_name(laptop_board):
    old = ["fsm/cover.mpy", "fsm/goto.mpy", "firmware/sensing.mpy", "nav/pose.mpy"]
    old += ["firmware/standby/profiles/vacuum.mpy"]
    listing = "".join(f"# file {name}\n" for name in [*old, "main.py"])
    info = f'# Written by trundle build, format 1.\n{listing}BOARD = "pico"\n'.encode()
    released = dict.fromkeys(old, b"M") | {"build_info.py": info, "main.py": b"import build_info"}
    board = laptop_board(released | THEIRS)
    flash(board.port)
    assert board.files() == laptop_image("pico").files | THEIRS


def test_a_heap_that_is_too_small_is_refused_with_nothing_changed(laptop_board, capsys):
    board = laptop_board(
        THEIRS, "import gc\ngc.collect()\nheld = bytearray(gc.mem_free() - 150_000)"
    )
    status, _, err = run(capsys, "--port", board.port)
    assert status == 1 and "cover needs" in err and "Pico 2" in err
    assert board.files() == THEIRS

    status, _, err = run(capsys, "--port", board.port, "--force")
    assert status == 0 and "too little" in err and "main.py" in board.files()

import pytest

from trundle.errors import BadInput
from trundle.image.build import board_names, listed_files, make_image, write_image

BOARD = 'ARCH = "armv6m"\nfrom drivers import wheel\n'
TREE = {
    "firmware/main.py": "import firmware.loop\n",
    "firmware/loop.py": "x = 1\n",
    "boards/small.py": BOARD,
    "boards/large.py": 'ARCH = "xtensawin"\nimport drivers.lidar\n',
    "boards/parts.py": "",
    "drivers/wheel.py": "def f():\n    from drivers.pulse import y\n",
    "drivers/pulse.py": "y = 2\n",
    "drivers/lidar.py": "",
}


@pytest.fixture
def root(tmp_path):
    for name, text in TREE.items():
        (path := tmp_path / "robot" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return tmp_path / "robot"


def test_an_image_holds_only_what_its_board_uses(root):
    assert board_names(root) == ["large", "small"]
    files = make_image("small", root=root).files
    assert set(files) == listed_files(files["build_info.py"].decode()) == {
        "main.py", "build_info.py", "firmware/loop.mpy", "boards/small.mpy", "drivers/wheel.mpy",
        "drivers/pulse.mpy",
    }  # fmt: skip
    assert files["drivers/pulse.mpy"].startswith(b"M\x06")


def test_the_build_follows_the_source_past_the_cache(root):
    first = make_image("small", root=root)
    assert make_image("small", root=root) == first
    assert make_image("small", source=True, root=root).build == first.build
    (root / "firmware/loop.py").write_text("x = 2\n")
    second = make_image("small", root=root)
    assert second.build != first.build
    assert second.files["firmware/loop.mpy"] != first.files["firmware/loop.mpy"]


def test_a_damaged_cache_is_harmless(root, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    first = make_image("small", root=root)
    entries = list(tmp_path.glob("trundle/*/*"))
    for entry in entries:
        entry.write_bytes(entry.read_bytes()[:-3])
    assert entries and make_image("small", root=root) == first


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_users_board_file_as_windows_saves_it(root, tmp_path, encoding):
    (path := tmp_path / "small.py").write_bytes(BOARD.replace("\n", "\r\n").encode(encoding))
    assert make_image(str(path), root=root) == make_image("small", root=root)


def test_writing_replaces_our_files_and_keeps_the_users(root, tmp_path):
    write_image(make_image("large", source=True, root=root), out := tmp_path / "out")
    (out / "settings.json").write_text("{}")
    write_image(image := make_image("small", root=root), out)
    found = {path.relative_to(out).as_posix() for path in out.rglob("*") if path.is_file()}
    assert found == {*image.files, "settings.json"}


def test_someone_elses_main_is_not_overwritten(root, tmp_path):
    (tmp_path / "main.py").write_text("mine")
    with pytest.raises(BadInput, match="in the way"):
        write_image(make_image("small", root=root), tmp_path)
    assert (tmp_path / "main.py").read_text() == "mine"


@pytest.mark.parametrize("source", ["def (", "match x:\n    case 1: pass\n"])
def test_a_syntax_error_names_its_file(root, source):
    (root / "firmware/loop.py").write_text(source)
    with pytest.raises(BadInput, match="loop.py"):
        make_image("small", root=root)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("import numpy", "no module numpy"),
        ("from typing import Any", "no module typing"),
        ("from drivers import weel", "drivers has no weel"),
        ("from drivers.pulse import z", "drivers.pulse has no z"),
        ("def f(): import drivers.sonr", "no module drivers.sonr"),
        ("from . import nothing", "boards has no nothing"),
    ],
)
def test_an_import_that_would_fail_is_refused_with_its_line(root, tmp_path, line, said):
    (path := tmp_path / "mine.py").write_text(f"{BOARD}{line}\n")
    with pytest.raises(BadInput, match=f"mine.py, line 3: .*{said}"):
        make_image(str(path), source=True, root=root)


def test_imports_that_are_built_in_or_guarded_pass_and_neighbours_come_along(root, tmp_path):
    (path := tmp_path / "mine.py").write_text(
        f"{BOARD}import neopixel, ujson, helper\nfrom boards import pins\n"
        "try:\n    import ssd1306\nexcept ImportError:\n    pass\n"
        "if TYPE_CHECKING:\n    import typing\n"
    )
    (tmp_path / "screen").mkdir()
    for name, text in {
        "helper": "import screen.font",
        "screen/font": "",
        "pins": "",
        "x": "",
    }.items():
        (tmp_path / f"{name}.py").write_text(text)
    extra = make_image(str(path), root=root).files.keys() - make_image("small", root=root).files
    assert extra == {"boards/mine.mpy", "boards/pins.mpy", "helper.mpy", "screen/font.mpy"}


def test_a_users_file_is_compiled_as_it_stands(root, tmp_path):
    text = f"{BOARD}LIMIT = 3\ndef make(speed):\n    assert speed < LIMIT, 'too fast'\n"
    (path := tmp_path / "mine.py").write_text(text)
    compiled = make_image(str(path), root=root).files["boards/mine.mpy"]
    assert all(word in compiled for word in (b"LIMIT", b"speed", b"too fast"))

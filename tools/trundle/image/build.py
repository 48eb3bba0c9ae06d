"""Makes an image: exactly the files that go on one robot."""

import ast
import hashlib
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from trundle.cache import cached
from trundle.errors import BadInput, TrundleError
from trundle.image.shrink import shrink
from trundle.image.tighten import RECIPE, tighten
from trundle.text import decode

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the robot's folders inside the package; a checkout has them at its root.
ROBOT_ROOT = _PACKAGE / "robot" if (_PACKAGE / "robot").is_dir() else _PACKAGE.parents[1]

FOLDERS = ("boards", "drivers", "filters", "control", "nav", "fsm", "firmware")
_STANDBY = "firmware.standby."
BUILD_INFO = "build_info.py"
NEVER_COMPILED = ("main.py", BUILD_INFO)  # MicroPython boots from main.py alone
_LAPTOPS = ("x64", "x86")
_LISTED = "# file "
_USUAL = "vacuum"  # the profile of a board or a mission that names none


@dataclass(frozen=True)
class Image:
    board: str
    build: str  # a hash of the sources, the same whether or not they were compiled
    arch: str | None  # None: the modules are source
    files: dict[str, bytes]  # by path on the robot
    profile: str = _USUAL  # the kind of robot


def board_names(root: Path = ROBOT_ROOT) -> list[str]:
    """The boards that we ship. A file in boards/ with no ARCH is a part that boards share."""
    return sorted(p.stem for p in (root / "boards").glob("*.py") if _stated(p, "ARCH"))


def mission_names(root: Path = ROBOT_ROOT) -> list[str]:
    """A mission is a file or a folder of fsm/ with a function `mission`."""
    paths = {path.stem: _module_file(f"fsm.{path.stem}", root) for path in root.glob("fsm/*")}
    return sorted(
        name for name, path in paths.items() if path and b"\ndef mission(" in b"\n" + _read(path)
    )


def _module_file(module: str, root: Path) -> Path | None:
    stem = module.replace(".", "/")
    return next(filter(Path.is_file, (root / stem / "__init__.py", root / f"{stem}.py")), None)


def missions_for(board: Path, root: Path = ROBOT_ROOT) -> list[str]:
    """Those that name the board's profile in PROFILES, and those that it names in MISSIONS."""
    profile, asked = _stated(board, "PROFILE") or _USUAL, _listed(board, "MISSIONS")
    if unknown := set(asked) - set(mission_names(root)):
        raise BadInput(f"{board}: no mission is called {min(unknown)}; each is a file in fsm/")
    return [
        name
        for name in mission_names(root)
        if (path := _module_file(f"fsm.{name}", root))
        and (name in asked or profile in (_listed(path, "PROFILES") or [_USUAL]))
    ]


def board_file(board: str, root: Path = ROBOT_ROOT) -> Path:
    """The file for one of our boards by name, or for the user's own by path."""
    if board in board_names(root):
        return root / "boards" / f"{board}.py"
    path = Path(board)
    if path.suffix != ".py" or not path.is_file():
        choices = ", ".join(board_names(root))
        raise BadInput(f"no board {board!r}; choose from {choices}, or give a board's .py file")
    if not (path.stem.isidentifier() and path.stem.isascii()):
        raise BadInput(f"{path}: the robot cannot import that name; use letters, digits and _")
    return path


def make_image(
    board: str, *, source: bool = False, arch: str | None = None, root: Path = ROBOT_ROOT
) -> Image:
    """The image in memory, compiled for `arch` (default: the board's) unless `source` is set."""
    path = board_file(board, root)
    arch = arch or _stated(path, "ARCH")
    if arch is None:
        raise BadInput(f'{path} states no architecture; add a line such as ARCH = "armv6m"')
    profile, missions = _stated(path, "PROFILE") or _USUAL, missions_for(path, root)
    files = _sources(path, profile, missions, root)
    digest = hashlib.sha256()
    for name, text in sorted(files.items()):
        digest.update(b"%s\0%s\0" % (name.encode(), text))
    build_id = digest.hexdigest()[:10]
    if not source:
        files = files if arch in _LAPTOPS else _shrunk(files, digest.digest())
        files = dict(compile_module(name, text, arch) for name, text in files.items())
    listing = "".join(f"{_LISTED}{name}\n" for name in sorted(files))
    files[BUILD_INFO] = (
        f"# Written by trundle build, format 1.\n{listing}"
        f'BOARD = "{path.stem}"\nBUILD = "{build_id}"\nMISSIONS = {json.dumps(missions)}\n'
    ).encode()
    return Image(path.stem, build_id, None if source else arch, files, profile)


def listed_files(build_info: str) -> set[str]:
    """The files of an image, from the text of its build_info.py."""
    lines = build_info.splitlines()
    names = {line.removeprefix(_LISTED) for line in lines if line.startswith(_LISTED)}
    inside = {name for name in names if not Path(name).anchor and ".." not in Path(name).parts}
    return inside | {BUILD_INFO} if inside else set()


def write_image(image: Image, out: Path) -> None:
    """Replaces the image in `out`, if there is one. Every other file there is left alone."""
    if out.exists() and not out.is_dir():
        raise BadInput(f"{out} is a file; give a folder for the image")
    info = out / BUILD_INFO
    ours = listed_files(info.read_text(errors="replace")) if info.is_file() else set()
    for name in image.files:
        # A .py file would hide the .mpy beside it.
        for rival in (name, str(Path(name).with_suffix(".py").as_posix())):
            if rival not in ours and (out / rival).exists():
                raise BadInput(f"{out / rival} is in the way; move it, or choose another folder")
    for name in ours - image.files.keys():
        (out / name).unlink(missing_ok=True)
    # The list goes first, so that a build cut short can be run again.
    for name in sorted(image.files, key=lambda name: name != BUILD_INFO):
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(image.files[name])


def build(board: str, out: Path, *, source: bool = False, arch: str | None = None) -> Image:
    """Makes the image and writes it into `out`."""
    image = make_image(board, source=source, arch=arch)
    write_image(image, out)
    return image


def compile_module(name: str, text: bytes, arch: str) -> tuple[str, bytes]:
    """The name and bytes that a source file has in a compiled image."""
    if name in NEVER_COMPILED or not name.endswith(".py"):
        return name, text
    import mpy_cross

    compiler = os.stat(mpy_cross.mpy_cross)
    key = f"{compiler.st_size} {compiler.st_mtime_ns} {arch} {name}\0".encode() + RECIPE + text
    return name.removesuffix(".py") + ".mpy", cached(key, lambda: _compile(name, text, arch))


def _shrunk(files: dict[str, bytes], digest: bytes) -> dict[str, bytes]:
    def make() -> bytes:
        return json.dumps({name: text.decode() for name, text in shrink(files).items()}).encode()

    texts = json.loads(cached(digest + (_PACKAGE / "image/shrink.py").read_bytes(), make))
    return {name: text.encode() for name, text in texts.items()}


def _compile(name: str, text: bytes, arch: str) -> bytes:
    import mpy_cross

    with tempfile.TemporaryDirectory() as folder:
        source, compiled = Path(folder, "in.py"), Path(folder, "out.mpy")
        source.write_bytes(text)
        # Line numbers would take 5 kB of a chip's heap. A replay of its log gives the line.
        # And the module's name is on the heap already, where its path would be one more.
        module = name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        level, shown = ("-O0", name) if arch in _LAPTOPS else ("-O3", module)
        arguments = (f"-march={arch}", level, "-s", shown, "-o", str(compiled), str(source))
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        said = process.communicate()[0].decode(errors="replace").replace(str(source), name)
        if process.returncode:
            if "usage:" in said or "unrecognised arch" in said:
                raise BadInput(f"mpy-cross knows no architecture {arch!r}; a Pico's is armv6m")
            raise BadInput(f"{name} does not compile for MicroPython: {said}")
        return tighten(compiled.read_bytes()) if arch == "armv6m" else compiled.read_bytes()


def _sources(board: Path, profile: str, missions: list[str], root: Path) -> dict[str, bytes]:
    """The board's file, main.py, and all that they may come to import."""
    paths = {"main.py": root / "firmware/main.py", f"boards/{board.name}": board}
    if not paths["main.py"].is_file():
        raise TrundleError(f"{root} has no firmware/main.py; install Trundle again")
    wanted = [
        f"{_STANDBY}profiles.{profile}",  # unless it is the board's own file
        *(f"fsm.{name}" for name in missions),
        _stated(board, "ROVER") or "fsm.rover",
        *(module for path in paths.values() for module in _imports(path)),
    ]
    while wanted:
        module = wanted.pop()
        path = _module_file(module, root) if module.partition(".")[0] in FOLDERS else None
        if path and (name := path.relative_to(root).as_posix()) not in paths:
            paths[name] = path
            wanted += [module.rpartition(".")[0], *_imports(path)]
    return {name: _read(path) for name, path in sorted(paths.items())}


def _read(path: Path) -> bytes:
    return decode(path.read_bytes()).encode()


def _parse(path: Path) -> ast.Module:
    try:
        return ast.parse(_read(path).decode())
    except (SyntaxError, ValueError) as error:
        raise BadInput(f"{path} is not valid Python: {error}") from error


def _imports(path: Path) -> Iterator[str]:
    """Every module that the file may import when it runs."""
    nodes: list[ast.AST] = [_parse(path)]
    while nodes:
        node = nodes.pop()
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING":
            nodes += node.orelse
        else:
            yield from _named(node)
            nodes += ast.iter_child_nodes(node)


def _named(node: ast.AST) -> list[str]:
    """The modules that firmware/lazy.py is given by name."""
    match node:
        case ast.Call(ast.Attribute(ast.Name("lazy"), "load"), [ast.Constant(str(name))]):
            return [name]
        case ast.Call(ast.Attribute(ast.Name("lazy"), "standby"), [ast.Constant(str(name))]):
            return [_STANDBY + name]
        case ast.Assign([ast.Name("COMMANDS")], rows):
            words = [str(part.value) for part in ast.walk(rows) if isinstance(part, ast.Constant)]
            return [_STANDBY + word for word in words if word.isidentifier()]
    return []


def _stated(path: Path, name: str) -> str | None:
    return next(iter(_listed(path, name)), None)


def _listed(path: Path, name: str) -> list[str]:
    """The texts that a file gives to this name."""
    for node in _parse(path).body:
        match node:
            case ast.Assign([ast.Name(given)], value) | ast.AnnAssign(
                ast.Name(given), _, ast.expr() as value
            ) if given == name:
                return [str(n.value) for n in ast.walk(value) if isinstance(n, ast.Constant)]
    return []

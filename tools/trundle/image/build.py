"""Makes an image: exactly the files that go on one robot."""

import hashlib
import json
import os
import re
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from trundle.cache import cached
from trundle.description import Description
from trundle.errors import BadInput, TrundleError
from trundle.image.boards import (
    OUR_PROFILES,
    Target,
    load_target,
)
from trundle.image.boards import board_file as board_file
from trundle.image.boards import board_names as board_names
from trundle.image.boards import missions_for as missions_for
from trundle.image.contents import gatherer_for, sources_of
from trundle.image.missions import OUR_MISSIONS, USUAL_PROFILE
from trundle.image.missions import mission_names as mission_names
from trundle.image.own import OwnPart, admit, kept_files
from trundle.image.short_names import long_names
from trundle.image.shrink import shrink
from trundle.image.source import FOLDERS as FOLDERS
from trundle.image.source import ROBOT_ROOT as ROBOT_ROOT
from trundle.image.tighten import RECIPE, tighten
from trundle.own.mission import HOME, KEPT, OwnMission, from_files, in_tree

BUILD_INFO = "build_info.py"
NEVER_COMPILED = ("boot.py", "main.py", BUILD_INFO)  # MicroPython boots from source alone
_LAPTOPS = ("x64", "x86")
_PAD_BITS = 32  # that a 64-bit word has over a chip's
_SHRINKERS = ("shrink.py", "short_names.py", "edits.py", "imports.py")
_LISTED = "# file "


@dataclass(frozen=True)
class Image:
    board: str
    build: str  # a hash of the sources, the same whether or not they were compiled
    arch: str | None  # None: the modules are source
    files: dict[str, bytes]  # by path on the robot
    profile: str = USUAL_PROFILE  # the kind of robot
    description: Description | None = None  # None for a board file in Python
    missions: tuple[str, ...] = ()
    long_names: dict[str, str] = field(default_factory=dict)  # of functions, by their short ones
    own: OwnPart = field(default_factory=OwnPart)  # the user's missions
    own_files: frozenset[str] = frozenset()  # those that are here for their sake alone


def make_image(
    board: str,
    *,
    source: bool = False,
    arch: str | None = None,
    root: Path = ROBOT_ROOT,
    also: Sequence[str] = (),
    shrunk: bool = False,
    own: Sequence[OwnMission] = (),
    kept: Sequence[OwnMission] = (),
) -> Image:
    """The image in memory, compiled for `arch` (default: the board's) unless `source` is set.

    `also` names modules to put in, though nothing imports them. An image for a chip is always
    shrunk, and with `shrunk` one for a laptop is too. A mistake in a mission of `own` raises
    BadInput; one of `kept`, or a user's in fsm/, is set aside instead.
    """
    target = load_target(board_file(board, root), root)
    arch = arch or next(iter(target.states("ARCH")), None)
    if arch is None:
        raise BadInput(f'{target.path} states no architecture; add a line such as ARCH = "armv6m"')
    missions = target.missions(root)
    if target.profile in OUR_PROFILES:
        given = {mission.name for mission in own}
        users = [in_tree(name, root) for name in missions if name not in {*OUR_MISSIONS, *given}]
        kept = [*users, *(m for m in kept if m.name not in {*missions, *given})]
        missions = [name for name in missions if name in OUR_MISSIONS]
    files, theirs = sources_of(target, missions, root, also)
    digest = _digest(files)
    build_id, firmware_files, part = digest.hex()[:10], set(files), OwnPart()
    if own or kept:
        part = _admit(target, missions, root, own, kept)
        files, theirs = sources_of(target, missions, root, also, part)
        missions, digest = sorted([*missions, *part.names]), _digest(files)
        build_id += "-" + digest.hex()[:6]
    long: dict[str, str] = {}
    if not source:
        if shrunk or arch not in _LAPTOPS:
            files, long = _shrunk(files, theirs, digest, _PAD_BITS if arch == "x64" else 0)
        files = dict(compile_module(n, text, arch, n not in theirs) for n, text in files.items())
    our_stems = {name.removesuffix(".py") for name in firmware_files}
    files |= kept_files([*own, *kept])
    own_files = frozenset(name for name in files if name.rpartition(".")[0] not in our_stems)
    listing = "".join(f"{_LISTED}{name}\n" for name in sorted(files))
    files[BUILD_INFO] = (
        f"# Written by trundle build, format 1.\n{listing}"
        f'BOARD = "{target.name}"\nBUILD = "{build_id}"\nMISSIONS = {json.dumps(missions)}\n'
    ).encode()
    arch = None if source else arch
    return Image(
        target.name,
        build_id,
        arch,
        files,
        target.profile,
        target.description,
        tuple(missions),
        long,
        part,
        own_files,
    )


def _digest(files: dict[str, bytes]) -> bytes:
    return hashlib.sha256(
        b"".join(b"%s\0%s\0" % (n.encode(), t) for n, t in files.items())
    ).digest()


def _admit(
    target: Target,
    missions: Sequence[str],
    root: Path,
    own: Sequence[OwnMission],
    kept: Sequence[OwnMission],
) -> OwnPart:
    def try_compiling(path: str, text: bytes, place: str) -> None:
        try:
            compile_module(path, text, "armv6m", ours=False)
        except BadInput as error:
            found = re.search(r"line (\d+)[^\n]*\n(\w+: .*)", str(error))
            cause = f"line {found[1]}: MicroPython lacks this ({found[2].strip()})" if found else ""
            raise BadInput(f"{place}, {cause or error}; write it more plainly") from error
        except TrundleError:
            pass  # there is no compiler, and the image is of sources

    gatherer = gatherer_for(target, missions, root, OwnPart())
    return admit(target.robot, gatherer, own, kept, try_compiling)


def kept_in(folder: Path) -> list[OwnMission]:
    """The user's missions in an image that was written there."""
    found = []
    for kept in sorted(folder.glob(f"{HOME}/*/{KEPT}")):
        files = {p.relative_to(kept).as_posix(): p.read_bytes() for p in kept.rglob("*.py")}
        found.append(from_files(kept.parent.name, files))
    return list(filter(None, found))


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


def build(
    board: str,
    out: Path,
    *,
    source: bool = False,
    arch: str | None = None,
    own: Sequence[OwnMission] = (),
) -> Image:
    """Makes the image and writes it into `out`, whose users' missions stay in it."""
    image = make_image(board, source=source, arch=arch, own=own, kept=kept_in(out))
    write_image(image, out)
    return image


def compile_module(name: str, text: bytes, arch: str, ours: bool = True) -> tuple[str, bytes]:
    """The name and bytes that a source file has in a compiled image. Only `ours` is optimised."""
    if name in NEVER_COMPILED or not name.endswith(".py"):
        return name, text
    try:
        import mpy_cross
    except ImportError as error:
        raise TrundleError(
            "mpy-cross is not installed, so nothing can be compiled for a chip; run pip install "
            '"mpy-cross==1.28.*", on Windows on ARM with an x86-64 Python'
        ) from error

    compiler = os.stat(mpy_cross.mpy_cross)
    key = (
        f"{compiler.st_size} {compiler.st_mtime_ns} {arch} {ours} {name}\0".encode() + RECIPE + text
    )
    return name.removesuffix(".py") + ".mpy", cached(key, lambda: _compile(name, text, arch, ours))


def _shrunk(
    files: dict[str, bytes], theirs: list[str], digest: bytes, pad: int
) -> tuple[dict[str, bytes], dict[str, str]]:
    def make() -> bytes:
        shrunk = shrink(files, theirs, pad)
        texts = {name: text.decode() for name, text in shrunk.items()}
        return json.dumps([texts, long_names(files, shrunk)]).encode()

    recipe = b"".join(Path(__file__).with_name(name).read_bytes() for name in _SHRINKERS)
    texts, long = json.loads(cached(digest + recipe + repr((theirs, pad)).encode(), make))
    return {name: text.encode() for name, text in texts.items()}, long


def _compile(name: str, text: bytes, arch: str, ours: bool) -> bytes:
    import mpy_cross

    with tempfile.TemporaryDirectory() as folder:
        source, compiled = Path(folder, "in.py"), Path(folder, "out.mpy")
        source.write_bytes(text)
        # Line numbers would take 5 kB of a chip's heap. A replay of its log gives the line.
        # And the module's name is on the heap already, where its path would be one more.
        module = name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        level, shown = ("-O0", name) if arch in _LAPTOPS or not ours else ("-O3", module)
        arguments = (f"-march={arch}", level, "-s", shown, "-o", str(compiled), str(source))
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        said = process.communicate()[0].decode(errors="replace").replace(str(source), name)
        if process.returncode:
            if "usage:" in said or "unrecognised arch" in said:
                raise BadInput(f"mpy-cross knows no architecture {arch!r}; a Pico's is armv6m")
            raise BadInput(f"{name} does not compile for MicroPython: {said}")
        code = compiled.read_bytes()
        return tighten(code) if ours and arch == "armv6m" else code

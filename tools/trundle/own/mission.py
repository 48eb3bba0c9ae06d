"""A mission's file, with the neighbouring modules that it imports."""

import ast
import contextlib
import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from trundle.errors import BadInput
from trundle.image.gather import is_built_in
from trundle.image.imports import imports_of
from trundle.image.missions import OUR_MISSIONS
from trundle.image.source import FOLDERS, module_file, parse, read, stated

HOME = "missions"  # the robot's folder for them
MAIN = "__init__.py"  # so the mission's name can clash with no module's
KEPT = "source-code"  # in a mission's folder: what a later flash builds it from
SAVED_IN = "mission"  # in a run's folder: the source that ran
MOST_FILES = 40
_LONGEST_NAME = 24
# A run's lines name these too, and would be taken for theirs.
_TAKEN = (*OUR_MISSIONS, "move", "strafe", "turn", "scan", "home", "drive", "pulse", "step", "none")


@dataclass(frozen=True)
class OwnMission:
    name: str
    file: str  # as the user calls it
    sources: Mapping[str, str]  # by path in the mission's folder
    beside: str = ""  # the user's folder, for messages
    package: str = HOME  # or fsm, for one that is in a checkout's tree

    @property
    def module(self) -> str:
        return f"{self.package}.{self.name}"

    @property
    def folder(self) -> str:
        return f"{self.package}/{self.name}"

    @property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(sorted(self.sources.items())).encode()).hexdigest()[:8]

    def place(self, path: str = MAIN) -> str:
        return str(Path(self.beside, self.file if path == MAIN else path))

    def tree(self, path: str = MAIN) -> ast.Module:
        return parse(self.sources[path], self.place(path))

    def states(self, name: str) -> list[str]:
        return stated(self.tree(), name)

    def as_files(self) -> dict[str, bytes]:
        """As a user would have them, by path."""
        names = {path: f"{self.name}.py" if path == MAIN else path for path in self.sources}
        return {names[path]: text.encode() for path, text in self.sources.items()}

    def save(self, folder: Path) -> None:
        for path, data in self.as_files().items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(data)


def from_files(name: str, files: Mapping[str, bytes]) -> OwnMission | None:
    """The inverse of `as_files`. None if the mission's own file is not among them."""
    file = f"{name}.py"
    texts = {MAIN if p == file else p: data.decode(errors="replace") for p, data in files.items()}
    return OwnMission(name, file, texts) if MAIN in texts else None


def name_of(path: Path) -> str:
    """What is typed to start it."""
    stem = path.resolve().parent.name if path.name == MAIN else path.stem
    name = re.sub(r"[^a-z0-9]+", "_", stem.lower()).strip("_")[:_LONGEST_NAME]
    if not name:
        raise BadInput(f"{path}: a mission's name is typed at the robot; use letters a to z")
    if name in _TAKEN:
        raise BadInput(f"{path}: the robot has a {name} of its own; rename yours, as my_{name}.py")
    return name


def read_mission(path: Path) -> OwnMission:
    """`path` is a .py file, or a folder with an __init__.py. What they say is not yet judged."""
    path = path / MAIN if path.is_dir() else path
    if not path.is_file() or path.suffix.lower() != ".py":
        raise BadInput(f"{path} is no mission's .py file; trundle new mission NAME writes one")
    name, sources = name_of(path), {MAIN: read(path)}
    todo = [MAIN]
    while todo:
        for neighbour in _neighbours(todo[-1], sources[todo.pop()], path):
            if (inside := neighbour.relative_to(path.parent).as_posix()) not in sources:
                sources[inside] = read(neighbour)
                todo.append(inside)
        if len(sources) > MOST_FILES:
            raise BadInput(f"{path} imports over {MOST_FILES} files, which no robot has room for")
    return OwnMission(name, path.name, sources, str(path.parent))


def in_tree(name: str, root: Path) -> OwnMission:
    """One in fsm/, whose imports are the build's to follow."""
    path = module_file(f"fsm.{name}", root)
    assert path
    others = path.parent.rglob("*.py") if path.name == MAIN else ()
    sources = {each.relative_to(path.parent).as_posix(): read(each) for each in others}
    file = path.relative_to(root).as_posix()
    return OwnMission(name, file, sources | {MAIN: read(path)}, package="fsm")


def _neighbours(inside: str, text: str, main: Path) -> Iterator[Path]:
    package = ".".join(PurePosixPath(inside).parent.parts)
    wanted = []
    with contextlib.suppress(BadInput):  # the build will say what is wrong with it
        wanted = list(imports_of(parse(text, inside), f"{HOME}.{package}".strip("."), {}))
    for each in wanted:
        module = f"{each.module}.".removeprefix(f"{HOME}.").strip(".")
        top = module.partition(".")[0]
        rival = main.with_name(f"{top}.py")
        if top in FOLDERS or is_built_in(top):
            if top and rival.is_file() and rival != main and module == top:
                whose = "Trundle" if top in FOLDERS else "MicroPython"
                raise BadInput(
                    f"{main if inside == MAIN else main.parent / inside}, line {each.line}: "
                    f"{whose} has a {top} too, which would hide yours; rename {rival}"
                )
            continue
        for name in (module, *(f"{module}.{name}".strip(".") for name in each.names)):
            words = name.split(".") if name else []
            found = (module_file(".".join(words[: n + 1]), main.parent) for n in range(len(words)))
            yield from filter(None, found)

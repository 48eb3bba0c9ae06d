"""Finds every module that goes into an image, by following the imports."""

import ast
import functools
import tomllib
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from trundle.errors import BadInput
from trundle.image.imports import Facts, Import, imports_of, names_of
from trundle.image.missions import unmet
from trundle.image.source import FOLDERS, ROBOT_ROOT, module_file, parse, read, stated

# In stock MicroPython for a Pico or an ESP32. Many also answer to a `u` before their name.
_BUILT_IN = frozenset(
    """
    __main__ _asyncio _thread aioble aioespnow apa106 array asyncio binascii bluetooth btree
    builtins cmath collections cryptolib deflate dht ds18x20 errno esp esp32 espnow flashbdev
    framebuf gc hashlib heapq io json lwip machine marshal math micropython mip neopixel network
    ntptime onewire os platform random re requests rp2 select socket ssl struct sys time tls
    uctypes umqtt upysh vfs weakref webrepl websocket build_info
    """.split()
)


def is_built_in(name: str) -> bool:
    return name in _BUILT_IN or name.removeprefix("u") in _BUILT_IN


@dataclass(frozen=True)
class Module:
    path: str  # on the robot
    text: str
    place: str  # to name it by in a message

    @property
    def tree(self) -> ast.Module:
        return parse(self.text, self.place)


class Gatherer:
    """Looks in `given`, the robot's folders, compat/, and beside the board file, in that order.

    With `parts`, it leaves out a module whose NEEDS they do not meet, where a function of ours
    imports it.
    """

    def __init__(
        self,
        root: Path,
        given: Mapping[str, Module],
        beside: Path | None,
        facts: Facts,
        parts: frozenset[str] | None,
    ) -> None:
        self._root, self._given, self._beside = root, given, beside
        self._facts, self._parts = facts, parts
        self._compat = root / "compat" if (root / "compat").is_dir() else ROBOT_ROOT / "compat"
        self._moves = tomllib.loads(read(self._compat / "moves.toml"))
        self._found: dict[str, Module | None] = {}

    def with_modules(self, more: Mapping[str, Module]) -> "Gatherer":
        return Gatherer(self._root, {**self._given, **more}, self._beside, self._facts, self._parts)

    def gather(self, first: Iterable[Module], ours: Container[str] | None) -> dict[str, Module]:
        """These and all that they may come to import, by path on the robot.

        `ours` has the paths of the modules that are not the user's. With None, all are taken for
        ours, and an import that cannot be satisfied is passed over.
        """
        todo, taken = list(first), dict[str, Module]()
        while todo:
            module = todo.pop()
            if module.path in taken:
                continue
            taken[module.path] = module
            is_ours = ours is None or module.path in ours
            package = ".".join(module.path.split("/")[:-1])
            todo += filter(None, [self.find(package)] if package else [])
            for wanted in _imports(module.tree, package, *(self._facts.items() if is_ours else ())):
                found, lack = self._satisfy(wanted)
                if lack and ours is not None and not wanted.optional:
                    raise BadInput(f"{module.place}, line {wanted.line}: {lack}")
                may_skip = wanted.deferred and is_ours
                todo += [each for each in found if not may_skip or self._is_of_use(each)]
        return dict(sorted(taken.items()))

    def find(self, name: str) -> Module | None:
        if name not in self._found:
            self._found[name] = self._given.get(name) or self._look_for(name)
        return self._found[name]

    def _look_for(self, name: str) -> Module | None:
        if not all(word.isidentifier() for word in name.split(".")):
            return None
        if name.partition(".")[0] in FOLDERS:
            for folder in (self._root, self._compat):
                if path := module_file(name, folder):
                    return _from_file(path, folder)
            if new := self._moves.get(name):
                text = f'"""This module is {new}."""\n\nfrom {new} import *  # noqa: F403\n'
                return Module(name.replace(".", "/") + ".py", text, "compat/moves.toml")
        if self._beside:
            if path := module_file(name, self._beside):
                return _from_file(path, self._beside)
            # On the robot the board file is in boards/, so its neighbours may be sought there.
            if name.startswith("boards.") and (
                path := module_file(name.partition(".")[2], self._beside)
            ):
                return _from_file(path, self._beside, into="boards/")
        return None

    def _is_folder(self, name: str) -> bool:
        if any(given.startswith(f"{name}.") for given in self._given):
            return True
        folders = [self._root, self._compat] if name.partition(".")[0] in FOLDERS else []
        return any((f / name.replace(".", "/")).is_dir() for f in (*folders, self._beside) if f)

    def _is_of_use(self, module: Module) -> bool:
        needs = stated(module.tree, "NEEDS")
        return self._parts is None or not unmet(needs, self._parts, module.place)

    def _satisfy(self, wanted: Import) -> tuple[list[Module], str]:
        """The modules that one import needs; and, if it would fail on the robot, why."""
        top = wanted.module.partition(".")[0]
        module = self.find(wanted.module)
        if module is None and is_built_in(top):
            return [], ""
        if module is None and not self._is_folder(wanted.module):
            return [], (
                f"there is no module {wanted.module} in MicroPython or in Trundle; mend the name, "
                "or put its file beside this one"
            )
        found, lack = [module] if module else [], ""
        names = self._names(module) if module and wanted.names else set()
        for name in wanted.names:
            if inner := self.find(f"{wanted.module}.{name}"):
                found.append(inner)
            elif not (names is None or name in names or self._is_folder(f"{wanted.module}.{name}")):
                lack = f"{wanted.module} has no {name}; mend the name"
        return found, lack

    def _names(self, module: Module) -> set[str] | None:
        name = module.path.removesuffix(".py").replace("/", ".")
        if module.place == "compat/moves.toml" and (new := self.find(self._moves[name])):
            return self._names(new)
        return names_of(module.tree)


@functools.lru_cache(maxsize=2048)
def _imports(tree: ast.Module, package: str, *facts: tuple[str, frozenset[str]]) -> list[Import]:
    return list(imports_of(tree, package, dict(facts)))


def _from_file(path: Path, folder: Path, into: str = "") -> Module:
    return Module(into + path.relative_to(folder).as_posix(), read(path), str(path))

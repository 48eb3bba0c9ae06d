"""Imports a user's mission, and forgets it again. A replay does the same."""

import sys

from firmware import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_OURS = "firmware", "fsm", "nav", "control"  # lazy.py knows when these may go


class Loader:
    """A mission's neighbours are in a folder of its own, so two missions may each have a `util`."""

    def __init__(self, module: str) -> None:
        self.folder = module.replace(".", "/")
        self._module = module
        self._loaded_before: list[str] = []

    def begin(self, rover: "Any", parameters: "dict[str, int | str]") -> "Any":
        """What the function `mission` returns."""
        self._loaded_before = list(sys.modules)
        sys.path.insert(0, self.folder)
        rover.options = rover.options.copy()
        rover.options.update(parameters)
        rover.signals = {}
        return lazy.load(self._module).mission(rover)

    def forget(self) -> None:
        """So the next run imports it afresh, and finds nothing left over."""
        if self.folder not in sys.path:
            return
        sys.path.remove(self.folder)
        for name in sorted(sys.modules, reverse=True):  # a module before its package
            package, _, module = name.rpartition(".")
            theirs = (name + ".").startswith(self._module + ".") or name.split(".")[0] not in _OURS
            if theirs and name not in self._loaded_before:
                del sys.modules[name]
                if hasattr(sys.modules.get(package), module):
                    delattr(sys.modules[package], module)


def job_for(
    firmware: "Any", module: str, file: str, parameters: "dict[str, int | str]"
) -> "Callable[[Any], Any]":
    """It imports the runner only when it is called, which is after standby has made way."""

    def job(rover: "Any") -> "Any":
        runner = lazy.standby("own_runner").Runner(firmware, Loader(module), file, parameters)
        lazy.standby("tap").watch(firmware, runner)
        lazy.drop_standby()
        return runner.begin(rover)

    return job

"""The heap that each mission of an image needs, and what a chip would have left."""

import json
from collections.abc import Set
from dataclasses import dataclass
from pathlib import Path

from trundle.cache import cached
from trundle.errors import TrundleError
from trundle.heap.compiled import name_bytes, read_compiled
from trundle.heap.rehearsal import Census, module_name, rehearse
from trundle.image.boards import OUR_PROFILES
from trundle.image.build import ROBOT_ROOT, Image, make_image

# Such as an import's garbage, less the constructors that the boot drops; fitted to the emulator.
_UNCOUNTED_BYTES = 2000
_SETTINGS, _THEIR_TEXTS = "firmware.standby.settings", "firmware.standby.setting_table"
_RECIPE = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))


@dataclass(frozen=True)
class Forecast:
    needs: dict[str, int]  # bytes, by mission
    changing_bytes: int  # the greatest need once every mission has run, with no restart
    stand_in: str | None = None  # our board that was rehearsed in place of the image's own

    @property
    def hungriest(self) -> str:
        return max(self.needs, key=self.needs.__getitem__)


def forecast(image: Image, board: str, root: Path = ROBOT_ROOT) -> Forecast:
    """`image` is `board`, compiled. Raises TrundleError if there is no mission to rehearse.

    A board file in Python is never run here. Our robot of its kind stands in, as it does for a
    description that the simulator cannot run, and the modules that only the image has are added.
    """
    if image.description and image.missions:
        try:
            return Forecast(*_needs(image, make_image(board, source=True, root=root)))
        except TrundleError:
            pass
    if not (stand_in := OUR_PROFILES.get(image.profile)):
        raise TrundleError(f"the simulator has no robot of profile {image.profile}")
    return Forecast(*_needs(image, make_image(stand_in, source=True, root=root)), stand_in)


def _needs(image: Image, source: Image) -> tuple[dict[str, int], int]:
    modules = {
        module_name(path): (path.encode(), read_compiled(code))
        for path, code in image.files.items()
        if path.endswith(".mpy") and path not in image.own_files
    }
    unrehearsed = modules.keys() - set(map(module_name, source.files))
    keeps_machine_code = image.arch == "xtensawin"  # an ESP32 never frees it

    def weigh(census: Census, earlier: Set[str]) -> int:
        ever = unrehearsed | modules.keys() & {*earlier, *census["imported"]}
        imported = [modules[name] for name in ever]
        held = {*census["resident"], *[_THEIR_TEXTS] * (_SETTINGS in census["resident"])}
        resident = [modules[name] for name in unrehearsed | modules.keys() & held]
        with_machine_code = imported if keeps_machine_code else resident
        return (
            census["object_bytes"]
            + sum(module.lasting_bytes for _, module in resident)
            + sum(module.machine_code_bytes for _, module in with_machine_code)
            + name_bytes({name for path, module in imported for name in (path, *module.names)})
        )

    def need(run: list[Census], earlier: Set[str]) -> int:
        *starting, running = (weigh(census, earlier) for census in run)
        # A run lets garbage fill the reserve of firmware/heap_reserve.py before it collects.
        return max([*starting, running + run[-1]["reserve_bytes"]]) + _UNCOUNTED_BYTES

    runs = {name: _censuses(source, name) for name in image.missions if name in source.missions}
    if not runs:
        raise TrundleError(f"the simulator can start no mission of board {image.board}")
    every = {module for run in runs.values() for module in run[-1]["imported"]}
    needs = {mission: need(run, set()) for mission, run in runs.items()}
    return needs, max(need(run, every) for run in runs.values())


def _censuses(source: Image, mission: str) -> list[Census]:
    key = f"{source.build} {mission}".encode() + _RECIPE
    censuses: list[Census] = json.loads(
        cached(key, lambda: json.dumps(rehearse(source, mission)).encode())
    )
    return censuses

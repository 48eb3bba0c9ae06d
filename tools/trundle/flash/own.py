"""The user's missions on a board. A flash builds them again, and deletes one only when asked."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from trundle.errors import BadInput
from trundle.flash.device import Device
from trundle.flash.install import Installed
from trundle.image.build import Image
from trundle.image.missions import OUR_MISSIONS
from trundle.own.mission import HOME, KEPT, OwnMission, from_files


class Found(NamedTuple):
    missions: list[OwnMission]
    files: set[str]  # all of theirs, which a flash may replace


def find_missions(device: Device) -> Found:
    paths, found = device.files_under(HOME), Found([], set())
    for name in sorted({path.split("/")[1] for path in paths if path.split("/")[2:3] == [KEPT]}):
        start = f"{HOME}/{name}/{KEPT}/"
        files = {p.removeprefix(start): device.read(p) for p in paths if p.startswith(start)}
        if mission := from_files(name, files):
            found.missions.append(mission)
            found.files.update(path for path in paths if path.startswith(f"{HOME}/{name}/"))
    return found


def without(
    missions: Iterable[OwnMission], remove: Collection[str], others: Iterable[str] = ()
) -> list[OwnMission]:
    """Raises BadInput for a name that is neither among these nor among `others`."""
    missions = list(missions)
    names = {*(mission.name for mission in missions), *others} - {*OUR_MISSIONS}
    if unknown := set(remove) - names:
        choices = f"choose from {', '.join(sorted(names))}" if names else "it has none"
        raise BadInput(f"the robot has no mission of yours called {min(unknown)}; {choices}")
    return [mission for mission in missions if mission.name not in remove]


def files_to_spare(
    installed: Installed, image: Image, having_source: Collection[str], tell: Callable[[str], None]
) -> set[str]:
    """Those of missions that were flashed from a checkout's fsm/ without their source."""
    spared: set[str] = set()
    for name in sorted(set(installed.missions) - {*OUR_MISSIONS, *image.missions, *having_source}):
        starts = f"fsm/{name}.", f"fsm/{name}/"
        spared |= {path for path in installed.files if path.startswith(starts)}
        tell(
            f"your mission {name} stays in the robot's fsm/, but cannot start until it is built "
            f"again; run trundle flash --mission {name}.py"
        )
    return spared


def tell_of_broken(image: Image, tell: Callable[[str], None]) -> None:
    for name, why in image.own.broken.items():
        tell(f"your mission {name} is kept, but cannot start: {why}")

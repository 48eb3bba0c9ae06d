"""One whole flash: connect, choose the image, install it, and see the robot start."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from trundle.errors import TrundleError
from trundle.flash.device import LAPTOPS, Device, Identity
from trundle.flash.fit import check_heap
from trundle.flash.install import Changes, Progress, install, read_installed
from trundle.flash.own import files_to_spare, find_missions, tell_of_broken, without
from trundle.flash.target import choose_board, image_for
from trundle.image.build import ROBOT_ROOT, Image
from trundle.link.conversation import LinkLost
from trundle.own.mission import OwnMission

RECONNECT_S = 5.0
_ATTEMPTS = 3


class Flashed(NamedTuple):
    identity: Identity
    image: Image
    changes: Changes
    started: bool  # False on a laptop's MicroPython, which cannot be reset


class DidNotStart(TrundleError):
    keeps_lines = True


def flash(
    port: str,
    board: str | None = None,
    *,
    root: Path = ROBOT_ROOT,
    tell: Callable[[str], None] = lambda note: None,
    progress: Progress = lambda copied, total: None,
    force: bool = False,
    own: Sequence[OwnMission] = (),
    remove: Sequence[str] = (),
) -> Flashed:
    """If the board resets on the way, carries on from where it had got to.

    With `force`, a heap that is too small gets a warning and no refusal. The user's missions that
    are on the board stay, but for those that `own` replaces or `remove` names.
    """
    losses, fits = 0, False
    while True:
        try:
            with _reconnect(port) if losses else Device(port) as device:
                installed = read_installed(device)
                board = board or choose_board(device.identity, installed.board, root)
                found = find_missions(device)
                kept = without(found.missions, remove, remove if losses else installed.missions)
                image = image_for(device.identity, board, root, own, kept)
                if not fits:
                    check_heap(image, board, root, device.free_heap_bytes, tell, force)
                    tell_of_broken(image, tell)
                    fits = True
                seen_to = [*remove, *(mission.name for mission in found.missions)]
                spared = files_to_spare(installed, image, seen_to, tell)
                ours = (installed.files | found.files) - spared
                changes = install(device, image, ours, progress, tell)
                started = device.identity.platform not in LAPTOPS
                if started:
                    _check_start(device.restart(), image)
                return Flashed(device.identity, image, changes, started)
        except LinkLost as lost:
            losses += 1
            if losses == _ATTEMPTS:
                raise LinkLost(f"{lost}, and run trundle flash again") from lost
            tell(f"lost the board on {port}; trying again")


def _reconnect(port: str) -> Device:
    deadline = time.monotonic() + RECONNECT_S
    while True:
        try:
            return Device(port)
        except TrundleError as error:
            if time.monotonic() > deadline:
                raise TrundleError(
                    f"the board on {port} went away in mid-flash, and will stay still; plug it "
                    "in, and run trundle flash again"
                ) from error
            time.sleep(0.25)


def _check_start(said: str, image: Image) -> None:
    if f"ready board={image.board} build={image.build}" not in said:
        words = said.partition("soft reboot\n")[2].partition("\nMicroPython v")[0] or said
        raise DidNotStart(
            "the files are on the board and verified, but the firmware did not start; look for a "
            f"boot.py of your own. The board said:\n{words[-1500:].strip() or 'nothing'}"
        )

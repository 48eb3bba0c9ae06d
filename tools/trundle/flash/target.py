"""Chooses the image that suits a board, or says why none does."""

from pathlib import Path

from trundle.errors import TrundleError
from trundle.flash.device import LAPTOPS, Identity
from trundle.heap.supply import OLDEST_VERSION as OLDEST_VERSION
from trundle.image.build import ROBOT_ROOT, Image, board_names, make_image

MPY_FORMAT = (6, 3)  # what our mpy-cross writes
_USUAL_BOARDS = {"rp2": "pico", "esp32": "esp32", **dict.fromkeys(LAPTOPS, "pico")}
_RUNS_ARMV6M = ("armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp")


def choose_board(identity: Identity, installed: str | None, root: Path = ROBOT_ROOT) -> str:
    """The board that was flashed last, or else the usual one for the chip."""
    if installed and installed not in board_names(root):
        raise TrundleError(f"this robot has your own board {installed}; give its file with --board")
    board = installed or _USUAL_BOARDS.get(identity.platform)
    if board is None:
        raise TrundleError(f"Trundle has no board for {identity.machine}; give yours with --board")
    return board


def image_for(identity: Identity, board: str, root: Path = ROBOT_ROOT) -> Image:
    version = ".".join(map(str, identity.version))
    if identity.version < OLDEST_VERSION:
        raise TrundleError(
            f"the board has MicroPython {version}; install 1.28 or later from micropython.org"
        )
    if identity.mpy_format != MPY_FORMAT:
        raise TrundleError(
            f"MicroPython {version} cannot load what this Trundle compiles; update Trundle, or "
            "install MicroPython 1.28"
        )
    if identity.arch is None:
        raise TrundleError(f"this MicroPython {version} cannot run viper; install a stock build")
    if identity.platform in LAPTOPS:
        return make_image(board, arch=identity.arch, root=root)

    image = make_image(board, root=root)
    usual = _USUAL_BOARDS.get(identity.platform, "?")
    if board not in board_names(root) or board.startswith(usual):
        if image.arch == identity.arch or (
            image.arch == "armv6m" and identity.arch in _RUNS_ARMV6M
        ):
            return image
        if identity.platform == "rp2" and image.arch == "armv6m":  # a Pico 2 on its RISC-V cores
            return make_image(board, arch=identity.arch, root=root)
    raise TrundleError(
        f"board {image.board} ({image.arch}) is not for {identity.machine} ({identity.arch}); "
        f"choose another with --board: {', '.join(board_names(root))}, or a description of your own"
    )

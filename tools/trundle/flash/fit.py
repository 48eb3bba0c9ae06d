"""Holds the heap that a board has against what an image needs."""

from collections.abc import Callable
from pathlib import Path

from trundle.errors import TrundleError
from trundle.heap.forecast import forecast
from trundle.heap.supply import shortage
from trundle.image.build import Image
from trundle.image.missions import default_mission


class HeapTooSmall(TrundleError):
    """The image would end in a MemoryError."""


def check_heap(
    image: Image, board: str, root: Path, free_bytes: int, tell: Callable[[str], None], force: bool
) -> None:
    """Refuses if the mission of a plain `start` cannot run, and tells of any other shortage."""
    if not image.missions:
        return
    try:
        heap = forecast(image, board, root)
    except TrundleError as error:
        tell(f"the heap is not checked: {error}")
        return
    needs, short = heap.needs, shortage(heap.needs, free_bytes, heap.changing_bytes)
    usual_bytes = needs.get(default_mission(needs), min(needs.values()))
    if usual_bytes > free_bytes and not force:
        raise HeapTooSmall(
            f"board {image.board} cannot run here, and nothing was changed: {short}, or remove a "
            "boot.py that takes heap. To try it anyway, give --force"
        )
    if short:
        tell(short)

"""Keeps the bottom of the heap empty during a run.

MicroPython takes the frame of any sizeable function from the heap, and looks for room from the
bottom up. Past 170 kB of code that costs 0.5 ms a call. So this module is imported first and
holds the bottom while lasting things are made, and a run gets it for its frames and garbage.
"""

import gc

_PIECE_BYTES = 768  # small, so that they fit round anything that outlives a run
_pieces: "list[bytearray | None]" = [None] * 8


def hold() -> None:
    gc.collect()
    try:
        for index, piece in enumerate(_pieces):
            _pieces[index] = piece or bytearray(_PIECE_BYTES)
    except MemoryError:
        pass  # it is only for speed


def release() -> None:
    for index in range(len(_pieces)):
        _pieces[index] = None
    gc.collect()


hold()

"""Keeps the bottom of the heap empty during a run.

MicroPython takes the frame of any sizeable function from the heap, and looks for room from the
bottom up. Past 170 kB of code that costs 0.5 ms a call. So this module is imported first and
holds the bottom while lasting things are made, and a run gets it for its frames and garbage.
"""

import gc
import sys

_PIECE_WORDS = 254  # small, so that they fit round anything that outlives a run
_MOST_PLUGS = 64  # in one collection
_MODULES_A_LINK = 5  # with the link to the rest, they fill two blocks of the heap
_PLENTY_BYTES = 8192
_pieces: "list[tuple[None, ...] | None]" = [(None,) * _PIECE_WORDS for _ in range(12)]
del _pieces[:4]  # these fell into the gaps that starting has left; the rest lie in a row
# Long lines pass over small gaps, so the probe must be too large for those. It is garbage itself.
_probe_words = 22
_burst_bytes = 600  # kept back for the next such line
_SMALL_KB = 4  # a run that makes do with this has no long lines
_SMALL_PROBE_WORDS = 6
_plugs: object = None  # a chain of the smallest objects that there are
_modules: object = None
_bottom = 0  # the address of the first piece, while a run has them
_top = 0  # the address past the last piece; known on a chip alone


def trim(kb: int) -> None:
    """Gives back the top, on a robot whose runs make little garbage."""
    global _probe_words, _burst_bytes
    if kb <= _SMALL_KB:
        _probe_words, _burst_bytes = _SMALL_PROBE_WORDS, 0
    while len(_pieces) > kb:
        _pieces.pop()


def hold() -> None:
    global _plugs, _modules, _bottom
    _plugs, _modules, _bottom = None, None, 0
    gc.collect()
    try:
        for index, piece in enumerate(_pieces):
            _pieces[index] = piece or (None,) * _PIECE_WORDS
    except MemoryError:
        pass  # it is only for speed


def release() -> None:
    global _modules, _bottom, _top
    # Met all at once in sys.modules, they overflow the collector's stack of 64, which doubles its
    # time. It starts from this module's globals, so it meets them here first, a few at a time.
    gc.collect()  # the heap is never fuller than now, so this makes no garbage either
    link: list[object] = [None] * (1 + _MODULES_A_LINK)
    at = 0
    for module in sys.modules.values():
        at = at % _MODULES_A_LINK + 1
        link[at] = module
        if at == _MODULES_A_LINK:
            link[0] = tuple(link)
    _modules = link
    if sys.implementation.name == "micropython":
        addresses = sorted(map(id, _pieces))
        _bottom = addresses[0]
        _top = 0 if sys.maxsize >> 32 else addresses[-1] + 4 * _PIECE_WORDS
    for index in range(len(_pieces)):
        _pieces[index] = None
    collect()


def room_bytes() -> int:
    """What is left, by where an object of a frame's size lands. Plenty, unless on a chip."""
    return _top - _burst_bytes - id((None,) * _probe_words) if _bottom and _top else _PLENTY_BYTES


def collect() -> None:
    """The search starts at the lowest free block, so each gap below the reserve is plugged."""
    global _plugs
    gc.collect()
    for _ in range(_MOST_PLUGS):
        plug = (_plugs,)
        if id(plug) >= _bottom:
            return
        _plugs = plug

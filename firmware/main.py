"""Runs at power-on. However the firmware ends, Ctrl-C included, everything is left off."""

import gc

from build_info import BOARD, BUILD

import firmware.nursery  # noqa: F401  (it must be first on the heap)

board = __import__("boards." + BOARD, None, None, ("make",)).make()
try:
    gc.threshold(8192)  # or the garbage of importing leaves no piece of heap whole for the map
    from firmware.loop import Firmware

    gc.threshold(-1)
    Firmware(board, BOARD, BUILD).run_forever()
finally:
    board.shut_down()

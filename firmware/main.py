"""Runs at power-on. However the firmware ends, Ctrl-C included, everything is left off."""

import sys

from build_info import BOARD, BUILD

from firmware import heap_reserve  # isort: skip  # it must be first on the heap
from firmware import lazy

# A Pico has imported this to mount its flash. Only encoders need its 1.5 kB, and import it again.
if globals().pop("rp2", None):
    sys.modules.pop("rp2", None)

loop = None
lazy.collect_often(True, 24576)  # collections are a quarter of the boot's time
board_file = lazy.load("boards." + BOARD)
board = board_file.make()
try:
    heap_reserve.trim(board.nursery_kb)
    lazy.profile_name = getattr(board_file, "PROFILE", "vacuum")
    # The rover comes before the rest, since its big buffers need unbroken room.
    rover = lazy.load(getattr(board_file, "ROVER", "fsm.rover")).Rover(board.chassis)
    if getattr(board_file, "DESCRIBED", None) is True:
        lazy.drop("boards." + BOARD)
    del board_file
    lazy.collect_often(True, 6144)  # by now there is less room for garbage
    loop = lazy.standby("boot").boot(board, rover, BOARD, BUILD)
    lazy.drop_standby()
    lazy.collect_often(True)
    loop.run_forever()
except MemoryError:
    if loop is None:
        print(
            'fault name=memory why="the firmware does not fit the heap" remedy="install it with '
            'trundle flash, which compiles it, or use a Pico 2"'
        )
    raise
finally:
    board.shut_down()

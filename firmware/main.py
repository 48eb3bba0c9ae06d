"""Runs at power-on. However the firmware ends, Ctrl-C included, everything is left off."""

from build_info import BOARD, BUILD

import firmware.nursery  # noqa: F401  # it must be first on the heap
from firmware import lazy

lazy.collect_often(True)
board = lazy.load("boards." + BOARD).make()
try:
    rover = lazy.load("fsm.rover").Rover(board.chassis)  # its big buffers need unbroken room
    loop = lazy.standby("boot").boot(board, rover, BOARD, BUILD)
    lazy.drop_standby()
    loop.run_forever()
finally:
    board.shut_down()

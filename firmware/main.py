"""Runs at power-on. However the firmware ends, Ctrl-C included, everything is left off."""

from build_info import BOARD, BUILD

board = __import__("boards." + BOARD, None, None, ("make",)).make()
try:
    reserve = bytearray(38000)  # imports chop the heap up; this keeps a piece whole for the map
    from firmware.loop import Firmware

    del reserve
    Firmware(board, BOARD, BUILD).run_forever()
finally:
    board.shut_down()

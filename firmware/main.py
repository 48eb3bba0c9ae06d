"""Runs at power-on. However the firmware ends, Ctrl-C included, everything is left off."""

from build_info import BOARD, BUILD

board = __import__("boards." + BOARD, None, None, ("make",)).make()
try:
    from firmware.loop import Firmware

    Firmware(board, BOARD, BUILD).run_forever()
finally:
    board.shut_down()

"""trundle build writes this from the robot's description."""

import time
from machine import ADC, Pin
from boards import rp2
from boards.base import Board, output, pulse_output
from control.chassis import Chassis, Ranger
from drivers.analog import AnalogInput, AnalogSwitch
from drivers.battery import Battery
from drivers.motors import Motors
from drivers.sharp import Sharp
from drivers.sonar import Sonar
from drivers.turret import Turret

ARCH = "armv6m"
PROFILE = "vacuum"
DESCRIBED = True  # so nothing needs this module once it has made the board


def make() -> Board:
    # The motors come first, in case they are running.
    pwms = [pulse_output(pin) for pin in (2, 3, 4, 5)]
    board = Board(i2c=(0, 8, 9), uart=(0, 0, 1), watchdog=rp2.watchdog())
    board.nursery_kb, board.collect_ms = 4, 3600  # a ranger map makes little garbage
    board.map_line_ms = 75
    board.motors = Motors(pwms, 8000)
    board.fan, board.buzzer = output(16), output(17)
    board.led = rp2.led()
    switch = AnalogSwitch([output(pin) for pin in (10, 11, 12)], time.sleep_us)
    read = ADC(Pin(26)).read_u16
    board.rangers = [
        Sharp(AnalogInput(read, 3300, switch, 0)),
        Sharp(AnalogInput(read, 3300, switch, 1)),
        Sharp(AnalogInput(read, 3300, switch, 2)),
        Sharp(AnalogInput(read, 3300, switch, 3)),
    ]
    board.battery = Battery(AnalogInput(read, 9900, switch, 4))
    board.turret = Turret(pulse_output(6))
    board.sonar = Sonar(output(14), Pin(15, Pin.IN), time)
    board.sonar_pins = (14, 15)
    board.chassis = Chassis(
        length_mm=230,
        width_mm=210,
        lever_mm=170,
        rangers=[
            Ranger(55, 0, 0, True, 150, 1500),
            Ranger(55, 0, 90000, True, 60, 800),
            Ranger(-52, 0, 90000, False, 60, 800),
            Ranger(15, -80, 0, False, 60, 800),
        ],
        sonars=[
            Ranger(110, 0, 0, False, 20, 4000),
        ],
        turret_right_mdeg=-94000,
        turret_left_mdeg=64000,
    )
    return board

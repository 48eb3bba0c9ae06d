"""The least firmware that speaks the protocol, so that the simulator is tested apart from ours.

`start` wanders by sonar for `seconds`, and `py CODE` runs a line of Python.
"""

import select
import sys
import time

from machine import ADC, I2C, PWM, UART, WDT, Pin, reset_cause

motors = [PWM(Pin(pin), freq=50) for pin in (2, 3, 4, 5)]
selects = [Pin(pin, Pin.OUT) for pin in (10, 11, 12)]
adc, trigger, echo = ADC(Pin(26)), Pin(14, Pin.OUT), Pin(15, Pin.IN)
i2c, uart = I2C(0, sda=Pin(8), scl=Pin(9)), UART(0, 115200)
keys, screen = select.poll(), select.poll()
keys.register(sys.stdin, select.POLLIN)
screen.register(sys.stdout, select.POLLOUT)
rose_us = echo_us = gyro_sum = ticks = ticks_left = 0
levels, count, fifo = [0] * 5, bytearray(2), bytearray(8)
watchdog, typed = None, ""


def on_echo(pin):
    global rose_us, echo_us
    if pin.value():
        rose_us = time.ticks_us()
    else:
        echo_us = time.ticks_diff(time.ticks_us(), rose_us)


def say(line):
    uart.write(line + "\n")
    if screen.poll(0):
        print(line)


def drive(left_us, right_us):
    for motor, offset in zip(motors, (left_us, -right_us, left_us, -right_us)):
        motor.duty_ns((1500 + offset) * 1000 if offset else 0)


def sense():
    global gyro_sum
    for channel in range(5):
        for bit in range(3):
            selects[bit].value(channel >> bit & 1)
        time.sleep_us(30)
        levels[channel] = sorted(adc.read_u16() for _ in range(5))[2] >> 4
    i2c.readfrom_mem_into(0x68, 0x72, count)
    for _ in range((count[0] << 8 | count[1]) // 8):
        i2c.readfrom_mem_into(0x68, 0x74, fifo)
        for i in range(0, 8, 2):
            gyro_sum += ((fifo[i] << 8 | fifo[i + 1]) ^ 0x8000) - 0x8000
    if ticks % 3 == 0:
        trigger.on()
        time.sleep_us(10)
        trigger.off()


def obey(line):
    global ticks_left, watchdog
    if line.startswith("py "):
        say("ok " + repr(eval(line[3:])))
    elif line == "start" or line.startswith("start seconds="):
        ticks_left, watchdog = 50 * int(line[14:] or 5), WDT(timeout=400)
        say("ok start")
        say("state name=WANDER")
    elif line == "stop":
        ticks_left = 0
        drive(0, 0)
        say("ok stop")
        say("stopped")
    else:
        say("error unknown")


def wander():
    global ticks_left
    ticks_left -= 1
    drive(*((-300, 300) if echo_us < 2000 else (400, 400)))
    if not ticks_left:
        drive(0, 0)
        say("done coverage=0.5")


echo.irq(on_echo, Pin.IRQ_RISING | Pin.IRQ_FALLING, hard=True)
for register, value in ((0x6B, 1), (0x1A, 3), (0x19, 4), (0x23, 0x10), (0x6A, 0x44)):
    i2c.writeto_mem(0x68, register, bytes([value]))
say("ready cause=%d" % reset_cause())
next_ms = time.ticks_ms()
try:
    while True:
        ticks += 1
        sense()
        while keys.poll(0):
            typed += chr(sys.stdin.buffer.read(1)[0])
            if typed.endswith("\n"):
                obey(typed[:-1])
                typed = ""
        if ticks_left:
            wander()
        if watchdog:
            watchdog.feed()
        next_ms = time.ticks_add(next_ms, 20)
        time.sleep_ms(time.ticks_diff(next_ms, time.ticks_ms()))
finally:
    drive(0, 0)

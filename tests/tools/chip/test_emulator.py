"""The emulated chip's wiring and its meters, against programs whose answers are known."""

import contextlib
import textwrap

import pytest
import shapely

from trundle.sim.chip.emulator import Emulator
from trundle.sim.chip.uf2 import read_uf2
from trundle.sim.unit import Unit
from trundle.sim.world import World
from trundle.sim.worlds.room import Room

PRELUDE = """
import gc, micropython, time
from machine import ADC, I2C, PWM, UART, WDT, Pin, reset_cause, time_pulse_us
time.sleep_ms(100)
"""
WORK = """
motor = PWM(Pin(2), freq=50, duty_ns=1_500_000)

@micropython.viper
def kernel(n: int) -> int:
    total = 0
    for i in range(n):
        total += (i * i - 999 << 3) // 7 ^ total >> 2
    return total

class Worker:
    def work(self):
        time.sleep_us(900)
        return bytearray(160)

def steps():
    while True:
        yield kernel(100)

def loop(worker, stepper):
    for tick in range(20):
        worker.work()
        next(stepper)
        time.sleep_ms(30 if tick == 12 else 9)
        motor.duty_ns(1_500_000)

loop(Worker(), steps())
"""


@pytest.fixture
def switch_on(uf2):
    with contextlib.ExitStack() as stack:

        def make(program, **options):
            room = Room("box", shapely.box(0, 0, 2000, 1200))
            world = World(room, 0, start=(1390, 600, 0), unit=Unit())
            files = {"main.py": (PRELUDE + textwrap.dedent(program)).encode()}
            emulator = Emulator(read_uf2(uf2), files, world, **options)
            stack.callback(emulator.close)
            return emulator

        yield make


def said(emulator, seconds):
    emulator.run_until(round(seconds * 1e6))
    return [line.text for line in emulator.world.usb.lines]


def test_the_fast_core_and_rp2040js_agree_to_the_cycle(switch_on):
    program = (
        "import math\n"
        "print(sum(math.sin(i) for i in range(99)), 7**99 // 3**50, sorted('%x' % 3**40))\n"
        f"{WORK}\n"
        "gc.collect()\n"
        "print(kernel(999), time.ticks_us())\n"
    )
    fast, plain = switch_on(program), switch_on(program, fast=False)
    assert said(fast, 0.6) == said(plain, 0.6)
    assert str(7**99 // 3**50) in said(fast, 0.6)[0] and "MicroPython" in said(fast, 0.6)[2]
    assert fast.measure() == pytest.approx(plain.measure(), abs=1)


def test_flash_is_slow_until_it_is_cached_and_ram_never_is(switch_on):
    emulator = switch_on("""
        @micropython.viper
        def walk(start: int, words: int) -> int:
            cells, total = ptr32(start), 0
            for i in range(words):
                total += cells[i]
            return total

        def us(start, words):
            for _ in range(8):
                began = time.ticks_us()
                walk(start, words)
                took = time.ticks_diff(time.ticks_us(), began)
            return took

        for words in (1024, 32768):
            print((us(0x10100000, words) - us(0x20000000, words)) * 125 / words)
    """)
    fits, overflows = map(float, said(emulator, 0.8)[:2])
    assert abs(fits) < 5  # cycles a word, more than from RAM
    assert overflows == pytest.approx(50, abs=2)


def test_each_pin_reaches_its_device(switch_on):
    emulator = switch_on("""
        motor = PWM(Pin(3), freq=50, duty_ns=1_520_000)
        Pin(16, Pin.OUT, value=1)
        i2c = I2C(0, sda=Pin(8), scl=Pin(9))
        print(i2c.scan(), i2c.readfrom_mem(0x68, 0x75, 1)[0])
        Pin(12, Pin.OUT, value=1)
        time.sleep_us(30)
        print(sorted(ADC(Pin(26)).read_u16() for _ in range(9))[4] * 9.9 / 65535)
        echo, trigger = Pin(15, Pin.IN), Pin(14, Pin.OUT, value=1)
        time.sleep_us(12)
        trigger(0)
        print(time_pulse_us(echo, 1) / 5.83)
        uart, line = UART(0, 115200), "x" * 99 + "\\n"
        for _ in range(2):  # the first time fills the flash cache
            began = time.ticks_us()
            uart.write(line)
            uart.flush()
            took = time.ticks_diff(time.ticks_us(), began)
        print(took)
        while not uart.any():
            time.sleep_ms(10)
        print(uart.readline())
    """)
    world = emulator.world
    emulator.run_until(300_000)
    world.uart.send(b"hello\n", world.now_us)
    imu, volts, sonar_mm, uart_us, heard = said(emulator, 0.4)[:5]
    assert (imu, heard, world.fan) == ("[104] 104", "b'hello\\n'", True)
    assert world.pulses_us[3] == pytest.approx(1520, abs=0.5)
    assert float(volts) == pytest.approx(world.body.battery_v, abs=0.1)
    assert float(sonar_mm) == pytest.approx(500, abs=10)
    assert int(uart_us) == pytest.approx(100 / 11520 * 1e6, rel=0.05)
    assert world.uart.lines[0].text == "x" * 99


def test_a_dead_bus_and_a_stuck_one_fail_as_on_a_pico(switch_on):
    emulator = switch_on("""
        i2c = I2C(0, sda=Pin(8), scl=Pin(9), timeout=5000)
        for _ in range(3):
            time.sleep_ms(100)
            try:
                print(i2c.readfrom_mem(0x68, 0x75, 1)[0])
            except OSError as error:
                print(error.errno)
    """)
    bus = emulator.world.bus
    bus.dead = True
    emulator.run_until(280_000)
    bus.dead, bus.clocks_to_free = False, 7
    emulator.run_until(380_000)
    bus.clocks_to_free = 0
    assert said(emulator, 0.5)[:3] == ["5", "110", "104"]


def test_a_hang_ends_in_a_reset_that_keeps_the_files(switch_on):
    emulator = switch_on("""
        print(reset_cause())
        if reset_cause() == 1:
            with open("note", "w") as file:
                file.write("kept")
            motor, watchdog = PWM(Pin(2), freq=50, duty_ns=1_800_000), WDT(timeout=100)
            while True:
                watchdog.feed()
                time.sleep_ms(5)
    """)
    emulator.run_until(500_000)
    assert emulator.world.body.powered
    emulator.hang()
    assert said(emulator, 1)[:2] == ["1", "3"]
    assert emulator.resets == [(pytest.approx(600_000, abs=6000), "watchdog")]
    assert not emulator.world.body.powered and emulator.files()["note"] == b"kept"


def test_a_deaf_host_stalls_print(switch_on):
    emulator = switch_on("""
        began = time.ticks_ms()
        print("x" * 2000)
        UART(0, 115200).write("%d\\n" % (time.ticks_ms() - began))
    """)
    emulator.run_until(90_000)
    emulator.world.usb.deaf = True
    assert said(emulator, 1.5) == []
    assert int(emulator.world.uart.lines[0].text) >= 500


def test_the_meters_and_the_profile(switch_on):
    emulator = switch_on(WORK + "big = bytearray(100_000)\nprint(gc.mem_free())\ntime.sleep(9)")
    emulator.start_profiling()
    emulator.run_until(190_000)
    emulator.clear_meter()
    emulator.run_until(350_000)
    report = emulator.measure()
    ticks, functions = report["profile"]["ticks"], report["profile"]["functions"]
    work, kernel, steps = (
        next(each["sum"] for each in functions if each["name"] == f"__main__:{name}")
        for name in ("Worker.work", "kernel", "steps")
    )
    assert report["worstGapNs"] == pytest.approx(31e6, abs=1e6)
    assert 0.07 < report["busyNs"] / report["ns"] < 0.13
    assert work["calls"] == kernel["calls"] == steps["calls"] == ticks > 9
    assert work["ns"] / ticks == pytest.approx(950_000, abs=50_000)
    assert work["bytes"] / ticks == 160 + 16
    assert steps["ns"] == pytest.approx(steps["ownNs"] + kernel["ns"], rel=0.01)
    free = int(said(emulator, 0.6)[0])
    assert emulator.measure()["minFreeBytes"] == pytest.approx(free, abs=200)

"""The link between the world and MicroPython, with a probe in place of the real firmware."""

import ast
import dataclasses
import math

import pytest
import shapely
from pytest import approx

from trundle.errors import TrundleError
from trundle.image.build import make_image
from trundle.sim import laptop, process
from trundle.sim.batch import simulate_many
from trundle.sim.faults import FAULTS, Fault
from trundle.sim.interpreter import CPYTHON, find_interpreter
from trundle.sim.run import Plan, simulate
from trundle.sim.session import NoSuchLine, open_session
from trundle.sim.stages.cover import STAGE
from trundle.sim.unit import Unit
from trundle.sim.worlds.room import Room

BOX = Room("box", shapely.box(0, 0, 4000, 3000), start=(2890, 2700, 0))
needs_micropython = pytest.mark.skipif(find_interpreter() == CPYTHON, reason="no MicroPython")


@pytest.fixture
def robot(probe_image):
    with open_session(BOX, 1, image=probe_image, unit=Unit()) as session:
        session.wait_for("ready")
        session.advance(0.2)
        yield session


def value(robot, code):
    return ast.literal_eval(robot.ask(f"py {code}").removeprefix("ok "))


def with_main(image, source):
    return dataclasses.replace(image, files={**image.files, "main.py": source.encode()})


def test_the_firmware_reads_the_world_through_its_pins(robot):
    assert value(robot, "echo_us") == approx(5830, abs=40)
    assert value(robot, "levels[2]") == approx(0.9 / 3.3 * 4096, abs=30)
    assert value(robot, "levels[4]") == approx(8.2 / 3 / 3.3 * 4096, abs=30)
    assert value(robot, "i2c.scan()") == [0x68]


def test_no_gyro_sample_is_lost_or_read_twice(robot):
    for pulses in ("drive(-300, 300)", "drive(0, 0)"):
        value(robot, pulses)
        robot.advance(1.5)
    degrees = math.degrees(robot.world.pose[2])
    assert degrees > 90
    assert value(robot, "gyro_sum") / 131 / 200 == approx(degrees, abs=0.15)


def test_both_tick_counters_wrap_early(robot):
    before = value(robot, "time.ticks_ms(), time.ticks_us()")
    robot.advance(10)
    after = value(robot, "time.ticks_ms(), time.ticks_us()")
    assert min(before) > 2**30 - 10**7 and max(after) < 10**7
    assert value(robot, f"time.ticks_diff({after[0]}, {before[0]})") == approx(10_000, abs=40)


def test_the_uart_has_its_baud_rate_and_its_buffers(robot):
    robot.send(b"x" * 1000, "uart")
    robot.advance(0.2)
    assert value(robot, "len(uart.read()), uart.read()") == (256, None)
    assert value(robot, "uart.write('y' * 1000), uart.txdone()") == (256 + 32, False)
    assert robot.world.uart.output.count(b"y" * 288) == 1


@needs_micropython
def test_the_heap_is_capped(robot):
    assert value(robot, "sys.implementation.name, len(bytearray(300_000))") == ("micropython", 3e5)
    robot.send("py bytearray(390_000)")
    assert robot.wait_for("MemoryError")


@needs_micropython
def test_the_stand_ins_allocate_nothing(probe_image):
    source = """
import gc, time
from machine import ADC, I2C, PWM, UART, WDT, Pin
adc, i2c, pwm, uart, dog = ADC(26), I2C(0), PWM(2, freq=50), UART(0), WDT()
pin, trigger, word, line = Pin(10, Pin.OUT), Pin(14, Pin.OUT), bytearray(2), b"hello"
Pin(15).irq(lambda pin: time.ticks_us(), hard=True)
def used():
    before = gc.mem_alloc()
    for i in range(200):
        adc.read_u16(); pin.toggle(); pwm.duty_ns(i); uart.any(); uart.write(line); dog.feed()
        i2c.readfrom_mem_into(0x68, 0x72, word); i2c.readfrom_mem_into(0x68, 0x47, word)
        i2c.writeto_mem(0x68, 0x19, word); trigger.toggle(); time.sleep_ms(20)
    return gc.mem_alloc() - before
used()
print("used", used())
"""
    with open_session(image=with_main(probe_image, source)) as robot:
        assert robot.wait_for("used", 10).text == "used 0"


@needs_micropython
def test_a_hard_interrupt_may_not_allocate(robot):
    value(robot, "echo.irq(lambda pin: [pin], hard=True)")
    assert robot.wait_for("MemoryError")


def test_the_watchdog_resets_a_hung_robot(robot):
    robot.ask("start")
    robot.advance(1)
    robot.inject("hang")
    robot.advance(0.37)
    assert robot.world.body.powered
    robot.advance(0.05)
    assert not robot.world.body.powered
    assert robot.wait_for("ready").text == "ready cause=3"


def test_pulses_outlive_a_program_that_does_not_stop_them(probe_image):
    source = "import machine\nmachine.PWM(2, freq=50, duty_ns=2_000_000)\n1 / 0"
    with open_session(image=with_main(probe_image, source)) as robot:
        robot.wait_for("ZeroDivisionError")
        robot.advance(2)
        assert robot.world.body.powered


@needs_micropython
def test_a_deaf_host_stalls_only_those_who_write_to_it(robot):
    def ticks_in_a_second(code):
        robot.inject("host_deaf")
        robot.advance(0.1)
        robot.send(f"py {code}")
        robot.advance(0.9)
        robot.world.usb.deaf = False
        robot.advance(0.1)
        return robot.lines("uart")[-1]

    assert ticks_in_a_second("screen.poll(0)") == "ok []"
    measure = "(lambda t: (print(1), time.sleep_ms(5), time.ticks_diff(time.ticks_ms(), t)))"
    assert ticks_in_a_second(f"{measure}(time.ticks_ms())[2] // 100") == "ok 5"
    assert value(robot, "1 + 1") == 2 and "1" not in robot.lines()


def test_files_last_as_long_as_the_flash_folder(probe_image, tmp_path):
    with open_session(image=probe_image, flash=tmp_path) as robot:
        value(robot, "(lambda f: (f.write('kept'), f.close()))(open('note', 'w'))")
    with open_session(image=probe_image, flash=tmp_path) as robot:
        assert value(robot, "open('note').read()") == "kept"


def test_waiting_in_vain_says_what_was_heard(robot):
    with pytest.raises(NoSuchLine, match="ready cause=1"):
        robot.wait_for("done", 0.1)


def test_a_push_moves_the_robot_and_a_post_appears_ahead(robot):
    robot.inject("push")
    robot.advance(0.4)
    assert math.dist(robot.world.pose[:2], BOX.start[:2]) == approx(150)
    robot.inject("appear")
    robot.advance(0.3)
    assert value(robot, "echo_us") / 5.83 == approx(405, abs=8)
    assert not BOX.posts


@pytest.mark.parametrize(
    "name", [name for name in FAULTS if not name.startswith(("lidar", "button"))]
)
def test_every_fault_repeats_exactly(probe_image, name):
    plan = Plan(image=probe_image, settings=("seconds=1",), faults=(Fault(name, 0.5),), timeout_s=2)
    assert simulate(plan, 4) == simulate(plan, 4)


def test_a_press_repeats_exactly_on_a_robot_that_has_a_button():
    plan = Plan(board="kit", faults=(Fault("button", 0.5),), timeout_s=2)
    run = simulate(plan, 4)
    assert run.result["end"] == "stopped" and run == simulate(plan, 4)


@pytest.mark.parametrize(
    ("name", "end", "fault", "off_s"),
    [
        ("stop", "stopped", None, (0, 0.045)),
        ("ctrl_c", "fault", "crash", (0, 0.045)),
        ("memory_error", "fault", "crash", (0, 0.045)),
        ("hang", "fault", "reset", (0.38, 0.42)),
        ("host_deaf", "done", None, (3.95, 4.03)),
    ],
)
def test_how_a_run_ends(probe_image, name, end, fault, off_s):
    result = simulate(Plan(image=probe_image, faults=(Fault(name, 1),)), 1).result
    assert (result["end"], result["fault"]) == (end, fault)
    assert off_s[0] < result["motors_off_seconds"] < off_s[1]


def test_a_crash_shows_its_traceback(probe_image):
    run = simulate(Plan(image=probe_image, faults=(Fault("exception", 1),)), 1)
    assert "guest" not in run.traceback
    assert "in sense" in run.traceback and "RuntimeError: injected" in run.traceback
    with pytest.raises(TrundleError, match=r"(?s)line 1.*ZeroDivisionError"):
        simulate(Plan(image=with_main(probe_image, "1 / 0")), 1)


def test_a_refusal_and_a_time_out_are_results(probe_image):
    assert simulate(Plan("dance", image=probe_image), 1).result["fault"] == "refused"
    result = simulate(Plan(image=probe_image, timeout_s=1), 1).result
    assert (result["end"], result["seconds"]) == ("timeout", 1)


def test_an_endless_loop_does_not_hang_the_simulator(probe_image, monkeypatch):
    monkeypatch.setattr(process, "PATIENCE_S", 0.4)
    with pytest.raises(TrundleError, match="looped"):
        simulate(Plan(image=with_main(probe_image, "while True: pass")), 1)


def test_workers_give_the_same_runs_as_one_process(probe_image):
    plan = Plan(image=probe_image)
    runs = list(simulate_many(plan, range(4), jobs=1))
    assert runs == list(simulate_many(plan, range(4), jobs=2))
    assert len({run.result["coverage"] for run in runs}) == 4
    touched = [run.result for run in runs if run.result["contacts"]]
    assert touched and all(result["contact_state"] == "WANDER" for result in touched)
    summary = "\n".join(STAGE.summarise([run.result for run in runs]))
    assert "ends: done 4" in summary and f"runs with a contact: {len(touched)} " in summary


def test_cpython_gives_the_same_run_and_says_so(probe_image, probe_root, monkeypatch):
    expected = simulate(Plan(image=probe_image), 2).result
    monkeypatch.setattr(laptop, "find_interpreter", lambda: CPYTHON)
    result = simulate(Plan(image=make_image("probe", source=True, root=probe_root)), 2).result
    assert result == approx({**expected, "interpreter": "cpython"}, abs=2e-3)

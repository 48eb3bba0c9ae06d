"""What the logic is told, against the simulator's ground truth."""

import dataclasses
import math
from dataclasses import replace

import pytest

from trundle.sim.unit import Unit, Wiring

# Turns one way and then the other, sweeps the turret, and prints its senses.
PROBE = """
senses, demands = rover.senses, rover.demands
for tick in range(600):
    speed = 250 if tick < 375 else -250
    demands.wheel_mm_s[:] = [-speed, speed, -speed, speed]
    demands.turret_mdeg = 50000 if tick // 25 % 2 else -70000
    print("probe", senses.heading_mdeg, senses.turret_mdeg, senses.ir_mm[3], senses.ir_age_ms[3])
    yield
"""
QUIET = Unit(gyro_biases_dps=(1, 2, -4.3), frame_phase_us=7000)


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_senses_follow_the_truth_in_a_spin(switch_on, board):
    robot = switch_on(board=board, mission=PROBE, unit=QUIET)
    robot.ask("start bounce snapshot_s=0", port="uart")
    robot.end(16, port="uart")
    lines = [line for line in robot.port().lines if "probe " in line.text]
    assert len(lines) == 600
    errors_mm = []
    for t_us, text in lines:
        heading, turret, mm, age_ms = map(int, text.partition("probe ")[2].split())
        assert heading / 1000 == pytest.approx(math.degrees(robot.body.pose_at(t_us)[2]), abs=0.4)
        assert turret / 1000 == pytest.approx(math.degrees(robot.body.turret_at(t_us)), abs=4)
        if mm > 0:
            errors_mm.append(abs(mm - robot.world.rangers[3].distance_mm(t_us - 1000 * age_ms)))
    assert len(errors_mm) > 120
    assert sorted(errors_mm)[len(errors_mm) // 2] < 10


def test_measure_reads_each_sensor(switch_on):
    robot = switch_on(unit=QUIET, start=(900, 700, 0))
    read = robot.pairs(robot.ask("measure"))
    ranges = [int(read[name + "_mm"]) for name in ("ir0", "ir1", "ir2", "ir3", "sonar")]
    assert ranges == pytest.approx([445, 400, 400, 485, 390], abs=5)
    assert int(read["battery_mv"]) == pytest.approx(8200, abs=25)


def test_calibration_values_reach_the_drivers(switch_on):
    unit = replace(QUIET, gyro_scale=0.95, servo_offset_deg=10, dead_bands_us=(120,) * 4)
    robot = switch_on(unit=unit, wiring=Wiring(motor_signs=(-1, -1, 1, 1)), seconds=3)
    for setting in (
        "gyro_scale=10526",
        "servo_centre_us=1400",
        "dead_bands_us=120,120,120,120",
        "motor_signs=-1,-1,1,1",
        "ir2_curve=100:2000,1000:200",
    ):
        assert robot.ask("set " + setting) == "ok " + setting
    assert int(robot.pairs(robot.ask("measure"))["ir2_mm"]) == pytest.approx(363, abs=8)
    robot.go()
    robot.advance(2)
    assert robot.body.rims_mm_s == pytest.approx([-150, 150, -150, 150], abs=3)
    assert math.degrees(robot.body.turret_at(robot.world.now_us)) == pytest.approx(0, abs=0.1)
    robot.end()
    heading_deg = int(robot.pairs(robot.ask("measure"))["heading_mdeg"]) / 1000
    assert heading_deg == pytest.approx(math.degrees(robot.world.pose[2]), abs=0.3)


@pytest.mark.parametrize(
    ("iron_nt", "gyro_scale", "error_deg"),
    [
        ("12000,-7000,0", 1.0, 0),  # the motors' field does no harm
        ("0,0,0", 1.0, 0),  # nor does a wrong calibration
        ("12000,-7000,0", 1.05, 2),  # and a gyro that is 9 degrees out is pulled in
    ],
)
def test_the_compass_helps_and_never_harms(switch_on, iron_nt, gyro_scale, error_deg):
    unit = replace(QUIET, hard_iron_ut=(12, -7, 3), gyro_scale=gyro_scale)
    robot = switch_on(unit=unit, seconds=4)
    robot.ask(f"set compass_field_nt=20000 compass_iron_nt={iron_nt}")
    assert robot.status()["compass"] == "used"
    robot.ask("start bounce\npause")
    robot.advance(2)
    robot.go("resume")
    robot.end(6)
    robot.advance(45)
    heading_deg = int(robot.pairs(robot.ask("measure"))["heading_mdeg"]) / 1000
    assert heading_deg - math.degrees(robot.world.pose[2]) == pytest.approx(error_deg, abs=1.5)


def test_lasting_spikes_do_not_reach_the_logic(switch_on):
    mission = """
    for _ in range(200):
        yield
        print("\\nrange", rover.senses.ir_mm[3])
    """
    unit = dataclasses.replace(QUIET, lasting_spikes=True)
    robot = switch_on(mission=mission, unit=unit, start=(900, 700, 0))
    robot.ask("start bounce snapshot_s=0", port="uart")
    robot.end(12, port="uart")
    read = [int(line.split()[1]) for line in robot.lines() if line.startswith("range")]
    ranges_mm = [mm for mm in read if mm > 0]
    assert len(ranges_mm) > 80 and ranges_mm == pytest.approx([485] * len(ranges_mm), abs=25)


def test_an_esp32_cannot_tell_a_dead_ranger_from_a_clear_view(switch_on):
    robot = switch_on(board="esp32")
    robot.inject("ir3_dead")
    robot.advance(1)
    assert robot.pairs(robot.ask("probe"))["ir_mv"].split(",")[3] in ("284", "285", "286")
    assert robot.ask("start bounce").startswith("ok")

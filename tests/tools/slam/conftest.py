"""Logs of every kind, made from a drive round a known room."""

import json
import math

import numpy as np
import pytest

ROOM = (-1.0, 3.0, -1.0, 2.2)  # least and greatest x, then y


def drive(steps, forward_m=0.12, turn_rad=0.16):
    heading = np.arange(steps) * turn_rad
    place = np.cumsum(np.r_[0, forward_m * np.exp(1j * (heading[1:] - turn_rad / 2))])
    return np.column_stack([place.real, place.imag, heading])


def cast(pose, angles):
    c, s = np.cos(pose[2] + angles) + 1e-12, np.sin(pose[2] + angles) + 1e-12
    x, y = np.where(c > 0, ROOM[1], ROOM[0]), np.where(s > 0, ROOM[3], ROOM[2])
    return np.minimum((x - pose[0]) / c, (y - pose[1]) / s)


def words(*values):
    return " ".join(f"{v:.4f}" if isinstance(v, float) else str(v) for v in values) + "\n"


def carmen(folder, steps=40):
    """The laser's pose is the true one, and the odometry turns an eighth too far."""
    text = "# a comment\nPARAM robot_frontlaser_offset 0.0 nohost 0\n"
    for at, (true, odometry) in enumerate(zip(drive(steps), drive(steps, 0.125, 0.18))):
        ranges = cast(true, np.radians(np.arange(181) - 90))
        text += words("ODOM", *odometry, 0, 0, 0, at / 2, "host", at / 2)
        text += words("FLASER", 181, *ranges, *true, *odometry, at / 2, "host", at / 2)
    (folder / "room.log").write_text(text)
    return folder / "room.log"


def as_json(folder, steps=40):
    scans = {}
    for at, (true, (x, y, theta)) in enumerate(zip(drive(steps), drive(steps, 0.125, 0.18))):
        ranges = cast(true, np.radians(np.arange(181) - 90)).round(4).tolist()
        scans[str(at / 2)] = {"x": x, "y": y, "theta": theta, "range": ranges}
    (folder / "room.json").write_text(json.dumps({"map": dict(sorted(scans.items()))}, indent=1))
    return folder / "room.json"


def lego(folder, steps=6):
    """It drives straight at 349 mm/s."""
    motors = [words("M", 200 * i, 200 * i, 0, 0, 0, 7 + 200 * i, *[0] * 7) for i in range(steps)]
    (folder / "robot4_motors.txt").write_text("".join(motors))
    scans = [words("S", 200 * i, 8, 15, *[1000] * 7) for i in range(steps)]
    (folder / "robot4_scan.txt").write_text("".join(scans))
    return folder


def breezy(folder, steps=6):
    """Each wheel makes a twentieth of a revolution to a line."""
    lines = [
        words(10**5 * i, 0, 100 * i, 100 * i, *[0] * 20, *[900] * 682, 0) for i in range(steps)
    ]
    (folder / "exp.dat").write_text("".join(lines))
    return folder / "exp.dat"


def mrclam(folder, steps=300, shove_at=None, misread_first=False):
    """A circle within a ring of landmarks, by a robot that turns more than it was asked to."""
    marks = 3 * np.exp(1j * np.arange(12) * math.tau / 12) + 1j
    barcodes = [words(subject, 100 + subject) for subject in range(1, 18)]
    odometry, truth, seen = [], [], []
    for at, (x, y, heading) in enumerate(drive(steps, 0.02, 0.022)):
        seconds = 1248444000 + at / 4
        odometry.append(words(seconds, 0.085, 4.0 if at == shove_at else 0.085))
        truth.append(words(seconds, x + 5, y - 2, heading))
        seen.append(words(seconds, 102, 1.0, 0.1))  # another robot
        for subject, mark in enumerate((marks - (x + 1j * y)) * np.exp(-1j * heading), 6):
            if abs(np.angle(mark)) < 0.6:
                if misread_first and at == 0:
                    subject = 12 + subject % 2
                seen.append(words(seconds, 100 + subject, mark.real / 0.975, np.angle(mark)))
    for name, lines in {
        "Barcodes": barcodes,
        "Robot2_Odometry": odometry,
        "Robot2_Groundtruth": truth,
        "Robot2_Measurement": seen,
    }.items():
        (folder / f"{name}.dat").write_text("# a header\n" + "".join(lines))
    return folder


def own(folder, steps=6):
    """Two points: 1.5 m ahead, and 0.3 m to the left."""
    digits = "".join(
        chr(48 + (value >> 6)) + chr(48 + (value & 63)) for value in (2548, 2048, 2048, 2148)
    )
    lines = [
        f"{i}.000 scan version=1 t_ms={i}000 x_mm={i}00 y_mm=0 heading_mdeg=0 at=0,0,0 d={digits}\n"
        for i in range(1, steps + 1)
    ]
    (folder / "serial.log").write_text("0.000 > start explore\n" + "".join(lines))
    return folder / "serial.log"


@pytest.fixture(scope="session")
def make():
    makers = {maker.__name__: maker for maker in (carmen, as_json, lego, breezy, mrclam, own)}
    return lambda kind, folder, **options: makers[kind](folder, **options)

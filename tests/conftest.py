import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # threads only slow so small a product down

# The same examples on every machine, and no failure because a machine was busy.
settings.register_profile("trundle", derandomize=True, deadline=None, database=None)
settings.load_profile("trundle")


@pytest.fixture(scope="session")
def shared_data():
    """Other people's logs and maps, which are not ours to ship."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside data in ../shared/data is not on this machine")
    return folder


_BASE = """version = 1
chip = "pico"
[drive]
kind = "mecanum"
motor = "pulse"
pins = [[2], [3], [4], [5]]
wheelbase_mm = 120
track_mm = 140
top_speed_mm_s = {speed}
[imu]
part = "mpu6050"
sda = 8
scl = 9
"""
_UNLIKE_PICO = {
    # Small and fast, with IR rangers alone, the side one on the right; no gauge and no outputs.
    "bare": _BASE.format(speed=400)
    + """[body]
length_mm = 160
width_mm = 170
[[ranger]]
part = "gp2y0a41"
pin = 26
y_mm = -55
aim_deg = -90
[[ranger]]
part = "gp2y0a02"
pin = 27
aim_deg = 150
[[ranger]]
part = "gp2y0a21"
pin = 28
x_mm = 20
""",
    # Large, round and slow, on NiMH cells, with two sonars that do not face ahead.
    "disc": _BASE.format(speed=200)
    + """[body]
diameter_mm = 280
[battery]
pin = 28
divider = 4
cells = 6
chemistry = "nimh"
[turret]
pin = 6
[[ranger]]
part = "hcsr04"
trigger = 10
echo = 11
x_mm = -130
aim_deg = 180
[[ranger]]
part = "gp2y0a21"
pin = 26
on_turret = true
[[ranger]]
part = "hcsr04"
trigger = 12
echo = 13
y_mm = 130
aim_deg = 90
[outputs]
buzzer = 17
""",
}


@pytest.fixture(scope="session")
def unlike_pico(tmp_path_factory):
    """The paths of two descriptions, by name."""
    folder = tmp_path_factory.mktemp("robots")
    for name, text in _UNLIKE_PICO.items():
        (folder / f"{name}.toml").write_text(text, encoding="utf-8")
    return {name: folder / f"{name}.toml" for name in _UNLIKE_PICO}


_WHEEL_PINS = {
    "pico": ((2, 3, 4), (6, 7, 8), (10, 11, 9), (14, 15, 22)),
    "xrp": ((34, 35, 4), (32, 33, 6), (20, 21, 7), (10, 11, 8)),
    "esp32": ((2, 4, 5), (12, 13, 14), (15, 18, 19), (23, 25, 26)),
}
_OTHER_PINS = {  # encoders; then SDA, SCL, lidar, battery, button and fan
    "pico": (((18, 19), (20, 21), (8, 9), (27, 28)), (12, 13, 5, 26, 17, 16)),
    "xrp": (((30, 31), (24, 25), (2, 3), (44, 45)), (38, 39, 9, 46, 36, 16)),
    "esp32": (((34, 35), (36, 39), (5, 14), (19, 26)), (21, 22, 16, 32, 33, 27)),
}


@pytest.fixture(scope="session")
def mixed(tmp_path_factory):
    """Writes a description with these parts, and returns its path."""
    folder = tmp_path_factory.mktemp("mixed")

    def describe(
        chip="pico2", kind="mecanum", motor="two_pwm", encoders=False, imu="mpu6050", more=None
    ):
        family, count = "pico" if chip.startswith("pico") else chip, 4 if kind == "mecanum" else 2
        lines = {"pulse": 1, "pwm_two_dir": 3}.get(motor, 2)
        pairs, (sda, scl, lidar, battery, button, fan) = _OTHER_PINS[family]
        text = f"""version = 1
            chip = "{chip}"
            body = {{ length_mm = 200, width_mm = 170 }}
            battery = {{ pin = {battery}, divider = 4, cells = 2, chemistry = "li_ion" }}
            button = {{ pin = {button} }}
            outputs = {{ fan = {fan} }}
            {"serial = { tx = 0, rx = 1 }" * (family == "pico")}
            {f'imu = {{ part = "{imu}", sda = {sda}, scl = {scl} }}' * bool(imu)}
            {more or f'lidar = {{ part = "ld19", rx = {lidar} }}'}
            [drive]
            kind = "{kind}"
            motor = "{motor}"
            pins = {[list(pins[:lines]) for pins in _WHEEL_PINS[family][:count]]}
            track_mm = 150
            top_speed_mm_s = 400
            {"wheelbase_mm = 130" * (kind == "mecanum")}
            """
        if encoders:
            text += f"encoders = {[list(pair) for pair in pairs[:count]]}\n"
            text += "wheel_mm = 65\ncounts_per_turn = 1320\n"
        path = folder / f"{chip}_{kind}_{motor}_{int(encoders)}_{imu}_{len(more or '')}.toml"
        path.write_text(text, encoding="utf-8")
        return str(path)

    return describe

from pathlib import Path

import pytest
from hypothesis import settings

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

"""The harness catches each kind of mistake that it is there for."""

import pytest

from trundle.image.build import ROBOT_ROOT

KERNEL = """
from filters.native import PAD, micropython, ptr8, ptr16, ptr32

@micropython.viper
def kernel(words: ptr32, raw, n: int) -> int:
    pad = int(PAD)
    {}
"""
CALLER = """
from array import array
import sample
sample.kernel(array("i", (5, -6, 7)), bytearray(4), 70000)
"""


def sources(body):
    native = (ROBOT_ROOT / "filters/native.py").read_bytes()
    return {"sample.py": KERNEL.format(body).encode(), "filters/native.py": native}


def log_of(harness, folder, body):
    return harness.drill(folder, CALLER, sources(body))[0]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return n * n >> 16", "line 7: passes 32 bits"),
        ("n <<= 15; return n >> 15", "passes 32 bits"),
        ("words[0] += n * 30678 + 30000; return 0", "passes 32 bits"),
        ("return 1 >> n - 69960", "shifts too far"),
        ("return words[n - 70001]", "negative index"),
        ("words[n - 70001] |= 1; return 0", "negative index"),
        ("return words[3]", "IndexError"),
        ("ptr8(raw)[0] = 256; return 0", "ValueError"),
        ("return ptr16(raw)[0]", "another type"),
        ("return n // (n - 70000)", "ZeroDivisionError"),
    ],
)
def test_a_breach_is_reported(harness, tmp_path, body, words):
    assert words in log_of(harness, tmp_path, body).breaches["sample.kernel"][0]


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("words[0] = (words[1] << pad >> pad) // 2; return words[2]", "same"),
        ("return words[1] >> 1", "returns"),
        ("words[0] = words[1] >> 1; return 0", "leaves argument 1 different"),
    ],
)
def test_a_load_that_forgets_its_sign_differs(harness, tmp_path, body, verdict):
    log = log_of(harness, tmp_path / "record", body)
    verdicts = harness.replay_on_laptop(tmp_path / "replay", log.calls, sources(body))
    assert not log.breaches and verdicts["sample.kernel"][0].startswith(verdict)

"""The filters and the PID, as a laptop imports them."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from trundle.filters.enhanced_mode import largest_group
from trundle.filters.mode import mode

from trundle.control import Pid
from trundle.filters import Average, EnhancedMode, Kalman, Mode, RollingAverage


def test_a_students_own_filters_and_control_are_left_alone(tmp_path):
    for name in ("filters", "control"):
        (tmp_path / f"{name}.py").write_text("MINE = True")
    script = (
        "import control\nfrom trundle.filters.kalman import Kalman\n"
        "from trundle.control.pid import Pid\nimport filters\n"
        "print(control.MINE, filters.MINE, Kalman(0, 9).update(10, 9), end=' ')\n"
        "print(Pid(2000, 0, 0, 9).update(3, 20))"
    )
    (tmp_path / "mine.py").write_text(script)
    said = subprocess.run([sys.executable, tmp_path / "mine.py"], capture_output=True, text=True)
    assert said.stdout == "True True 5 6\n", said.stderr


@pytest.mark.parametrize(
    "call",
    [
        lambda x: Average().add(x),
        lambda x: Kalman(x, 10),
        lambda x: Kalman(0, 10).update(x, 10),
        lambda x: RollingAverage(4, 10).update(x),
        lambda x: Mode(4).update(x),
        lambda x: EnhancedMode(4, 1).update(x),
        lambda x: largest_group([1, x, 3], 3, 1),
        lambda x: Pid(x, 0, 0, 100),
        lambda x: Pid(1000, 0, 0, 100).update(x, 20),
    ],
)
def test_a_float_is_refused_with_the_reason_and_the_remedy(call):
    call(np.int64(2))
    for number in (1.5, np.float32(1.5)):
        with pytest.raises(TypeError, match="takes whole numbers.*finer unit"):
            call(number)


def test_the_mode_of_floats_works():
    assert mode([0.5, 0.25, 0.5]) == 0.5


@given(st.lists(st.integers(0, 9), min_size=1), st.integers(1, 8))
def test_the_windows_agree_with_a_count(samples, size):
    plain, enhanced, last = Mode(size), EnhancedMode(size, 0), samples[-size:]
    for sample in samples:
        found = plain.update(sample), enhanced.update(sample)
    assert found == (max(sorted(last), key=last.count),) * 2

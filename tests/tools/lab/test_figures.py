"""The instruments' arithmetic, against cases whose answers are known."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trundle.errors import BadInput
from trundle.lab.filter_trial import compare
from trundle.lab.ranger_samples import read_samples
from trundle.lab.step_response import figures_of
from trundle.lab.tuning import as_text, parse_gains

SECONDS = np.arange(0, 6, 0.02)


@pytest.mark.parametrize("step", [30, -200])
def test_a_first_order_lag(step):
    rise, overshoot, settling, _ = figures_of(SECONDS, step * (1 - np.exp(-SECONDS / 0.5)), step)
    assert (rise, overshoot) == (pytest.approx(0.5 * math.log(9), abs=0.002), 0)
    assert settling == pytest.approx(0.5 * math.log(20), abs=0.02)


def test_a_second_order_system_overshoots_as_its_damping_says():
    damping, ringing = 0.3, math.sqrt(1 - 0.3**2)
    swing = np.sin(5 * ringing * SECONDS + math.acos(damping)) / ringing
    figures = figures_of(SECONDS, 1 - np.exp(-5 * damping * SECONDS) * swing, 1)
    assert figures.overshoot == pytest.approx(math.exp(-math.pi * damping / ringing), abs=0.002)


def test_what_never_gets_there_has_no_times():
    assert figures_of(SECONDS, SECONDS / 12, 1)[::2] == (None, None)
    assert figures_of(SECONDS, 1 + np.cos(SECONDS / SECONDS[-1] * 4.5 * math.pi), 1)[2] is None


@given(st.text("0123456789., -e", max_size=14))
def test_gains_are_read_or_refused(text):
    try:
        gains = parse_gains(text)
    except BadInput:
        return
    assert all(0 <= gain <= 10_000 for gain in gains)
    assert max(gains) < 100 or parse_gains(as_text(gains)) == gains


def test_gains_may_be_plain():
    assert parse_gains("7, 2, 0.05") == parse_gains("7000,2000,50") == (7000, 2000, 50)


@pytest.mark.parametrize("scale", [1, 0.001])
def test_variance_and_lag_are_as_theory_has_them_in_any_unit(scale):
    levels = np.repeat([300.0, 500.0], 600)
    found = compare(scale * (levels + np.random.default_rng(1).normal(0, 4, 1200)), 10)
    outcomes = {each.name: each for each in found.outcomes}
    assert found.levels == pytest.approx([300 * scale, 500 * scale], rel=0.01)
    assert outcomes["raw"].variance == pytest.approx(16 * scale**2, rel=0.1)
    for name in ("Kalman", "rolling average"):
        assert outcomes[name].variance == pytest.approx(1.6 * scale**2, rel=0.3)
    lags = [outcomes[name].lag_samples for name in ("raw", "rolling average", "Kalman")]
    assert lags == [0, 2, 3] and outcomes["enhanced mode"].lag_samples in (4, 5)


@settings(max_examples=25)
@given(st.lists(st.floats(-1e9, 1e9) | st.integers(0, 3), min_size=30, max_size=60))
def test_any_samples_give_finite_figures(samples):
    for outcome in compare(np.array(samples, float), 4).outcomes:
        assert math.isfinite(outcome.variance) and np.isfinite(outcome.values).all()


def test_the_samples_are_found_among_other_columns(tmp_path):
    def read(heading, row, column=None):
        text = "\r\n".join([heading, *(row.format(i, 100 * i, i % 3) for i in range(40))])
        (path := tmp_path / "my samples.csv").write_text(text, encoding="utf-16")
        return read_samples(path, column, None, None, None, lambda note: None)

    samples = read("n;Time (ms);Distance (cm)", "{0};{1};30,{2}")
    assert (samples.unit, samples.period_s, samples.values[2]) == ("cm", pytest.approx(0.1), 30.2)
    with pytest.raises(BadInput, match="choose the samples with --column"):
        read("left,right", "1{2},2{2}")
    assert read("left,right", "1{2},2{2}", "right").values[0] == 20

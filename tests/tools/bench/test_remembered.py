import math

from trundle.bench.remembered import Trial, figures


def missed(*spoilt):
    trials = [*spoilt, *[Trial(3.0, False, 20.0)] * (20 - len(spoilt))]
    return [figure.name.split(",")[0] for figure in figures(trials) if figure.met is False]


def test_each_target_is_missed_by_the_runs_that_should_miss_it():
    assert missed(Trial(None, False, math.inf), Trial(3.0, False, -59)) == []
    assert missed(Trial(None, False, math.inf), Trial(10.1, False, 20)) == ["placed within 10 s"]
    assert missed(Trial(3.0, True, 20)) == ["placed wrongly"]
    assert missed(Trial(3.0, False, -61)) == ["deepest inside a keep-out"]

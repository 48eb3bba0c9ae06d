import math

from hypothesis import given, settings
from hypothesis import strategies as st

from nav.estimate.beam_model import ECHO, KIND, RANGE, ROW, Beams
from nav.estimate.sonar_features import SonarFeatures

CONE = math.radians(20)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(30, 330), st.integers(400, 1500), st.integers(-140, 140), st.integers(-130, 130))
def test_a_wall_is_found_square_on_wherever_the_sonar_sits(degrees, wall_mm, ahead_mm, left_mm):
    features, beams = SonarFeatures(4000, 12_000, abs(left_mm)), Beams()
    for mdeg in range(0, 360_000, 5000):
        off = math.radians(mdeg / 1000 - degrees)
        mm = wall_mm - ahead_mm * math.cos(off) + left_mm * math.sin(off)
        features.add(mdeg, round(mm + ahead_mm) if abs(off) < CONE else 0)
    list(features.extract(beams, 14))
    rows = [beams.table[row : row + ROW] for row in range(0, beams.end, ROW)]
    (echo,) = [row for row in rows if row[KIND] == ECHO]
    bearing = math.degrees(math.atan2(echo[3] - 16384, echo[2] - 16384))
    assert abs(math.remainder(bearing - degrees, 360)) < 4
    assert abs(echo[RANGE] - wall_mm) < 14

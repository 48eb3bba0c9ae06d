from hypothesis import given, settings
from hypothesis import strategies as st

from fsm.reports import lines

POINTS = st.tuples(st.integers(0, 32767), st.integers(0, 32767))


@settings(max_examples=50, derandomize=True)
@given(st.lists(POINTS, max_size=20), POINTS)
def test_a_path_reads_back_whole_from_the_origin(points, origin):
    sent = [line.removeprefix("plan mm=").split(";") for line in lines.path("plan", origin, points)]
    assert all(0 < len(line) <= lines.POINTS_A_LINE for line in sent)
    read = [tuple(map(int, pair.split(","))) for line in sent for pair in line]
    assert [(x + origin[0], y + origin[1]) for x, y in read] == points


def test_the_lines_are_those_of_the_manual():
    assert lines.wall((10, 20), 0, 0, 110, 20) == "wall x0_mm=-10 y0_mm=-20 x1_mm=100 y1_mm=0"
    assert lines.disc((10, 20), 15, 25, 40, 1) == "object x_mm=5 y_mm=5 radius_mm=40 confirmed=1"
    assert lines.points("dots", (1, 1), [2, 3, 99, 4, 5, 99], 0, 6, 3) == "dots mm=1,2;3,4"

import json
import math
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csgraph, dok_matrix

from trundle.commands.plan import command
from trundle.errors import BadInput
from trundle.movingai import Solver, read_map, read_scenario

BENCHMARKS = Path(__file__).parents[4] / "shared/data/movingai"
MAP = "type octile\nheight 3\nwidth 4\nmap\n..@.\n.T@.\n..@.\n"
SCEN = "version 1\n0\tmy map.map\t4\t3\t1\t0\t1\t2\t4\n0\tm\t4\t3\t0\t0\t3\t0\t3\n"


def dijkstra(free, start):
    index = np.arange(free.size).reshape(free.shape)
    graph = dok_matrix((free.size, free.size))
    for y, x in np.argwhere(free):
        for v, u in ((y, x + 1), (y + 1, x - 1), (y + 1, x), (y + 1, x + 1)):
            if v < len(free) and 0 <= u < len(free[0]) and free[v, u] & free[y, u] & free[v, x]:
                graph[index[y, x], index[v, u]] = math.hypot(v - y, u - x)
    return csgraph.dijkstra(graph, False, index[start[::-1]]).reshape(free.shape)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.floats(0, 0.45))
def test_lengths_are_those_of_dijkstra(seed, clutter):
    rng = np.random.default_rng(seed)
    free = rng.random((14, 19)) >= clutter
    start, *goals = (tuple(c.tolist()) for c in rng.choice(np.argwhere(free)[:, ::-1], 16))
    lengths, solver = dijkstra(free, start), Solver(free)
    for goal in goals:
        expected = lengths[goal[::-1]]
        assert solver.length(start, goal) == (None if expected > 1e9 else pytest.approx(expected))


@pytest.mark.skipif(not BENCHMARKS.is_dir(), reason="the Moving AI benchmarks are not here")
def test_every_benchmark_length_is_matched():
    misses = []
    for path in BENCHMARKS.glob("*.map"):
        free = read_map(path)
        solver = Solver(free)
        problems = read_scenario(path.with_suffix(".map.scen"), free)
        misses += [abs(solver.length(p.start, p.goal) - p.optimal) for p in problems]
    assert len(misses) == 1230
    assert max(misses) < 0.01


def plan(tmp_path, map_text, scen_text, encoding="ascii"):
    (tmp_path / "m").write_text(map_text, encoding, newline="\r\n")
    (tmp_path / "s").write_text(scen_text, encoding, newline="\r\n")
    arguments = [str(tmp_path / "m"), "--scen", str(tmp_path / "s"), "--json"]
    return CliRunner().invoke(command, arguments, catch_exceptions=False).stdout


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_no_corner_is_cut_and_no_path_is_null(tmp_path, encoding):
    lines = plan(tmp_path, MAP, SCEN, encoding).splitlines()
    assert [json.loads(line)["length"] for line in lines] == [4, None]


@pytest.mark.parametrize(
    ("map_text", "scen_text", "why"),
    [
        (SCEN, SCEN, "not a Moving AI map"),
        (MAP[:-5], SCEN, "cut short"),
        (MAP.replace("T", "?"), SCEN, "has a cell"),
        (MAP, MAP, "not a Moving AI scenario"),
        (MAP, SCEN + "0 m 4 3 1\n", "line 4"),
        (MAP, SCEN + "0 m 3 4 0 0 1 1 1\n", "for a map of 3 by 4"),
        (MAP, SCEN + "0 m 4 3 0 0 4 1 1\n", "outside the map"),
    ],
)
def test_a_bad_file_is_refused_with_the_reason(tmp_path, map_text, scen_text, why):
    with pytest.raises(BadInput, match=why):
        plan(tmp_path, map_text, scen_text)

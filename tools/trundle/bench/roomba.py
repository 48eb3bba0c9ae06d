"""The suites of a Roomba's open stair, and of its dock."""

from collections.abc import Iterator

from trundle.bench.figure import Figure, Report
from trundle.bench.finishing import Finishing
from trundle.bench.options import Options
from trundle.sim.run import Plan


def stair(options: Options) -> Iterator[Report]:
    seeds = options.seeds(30)
    results = [run.result for run in options.simulate(Plan(world="stair", board="roomba"), seeds)]
    falls = Figure("falls", sum(result["falls"] for result in results), most=0)
    method = f"cover by roomba in stair, {options.describe(seeds)}"
    yield Report("stair", method, [falls, *Finishing(0.95).figures(results)])


def dock(options: Options) -> Iterator[Report]:
    seeds, figures = options.seeds(10), []
    for house, start in (("docked", "on it"), ("dock", "elsewhere")):
        plan = Plan(world="ell", board="roomba", house=(house,), settings=("return_home=1",))
        results = [run.result for run in options.simulate(plan, seeds)]
        docked = sum(result["docked"] and result["end"] == "done" for result in results)
        name = f"runs that end on the dock, begun {start}"
        figures.append(Figure(name, docked / len(seeds), "%", least=0.9))
    method = f"cover by roomba in ell with return_home=1, {options.describe(seeds)}"
    yield Report("dock", method, figures)

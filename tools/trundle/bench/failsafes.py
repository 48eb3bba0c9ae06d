"""The suite that injects each fault, and times the robot's answer."""

from collections.abc import Iterator, Sequence

from trundle.bench.figure import Figure, Report, percentile
from trundle.bench.options import Options
from trundle.bench.rooms import ended_well
from trundle.sim.faults import Fault
from trundle.sim.run import Plan, Result

MOMENTS_S = (3.003, 12.011, 25.017)  # early, midway and late in a tick
MOTORS_OFF_S = {
    "stop": 0.06,
    "ctrl_c": 0.06,
    "exception": 0.06,
    "memory_error": 0.06,
    "i2c_dead": 0.2,
    "hang": 0.5,
}
CARRY_ON_OR_STOP = (
    *(f"ir{index}_dead" for index in range(4)),
    "sonar_dead",
    "stall",
    "battery_flat",
    "kidnap",
)
HARMLESS = ("i2c_flaky", "garbage", "endless_line", "flood", "host_deaf")


def failsafes(options: Options) -> Iterator[Report]:
    seeds, image = options.seeds(3), Plan().built_image()

    def results_of(fault: str) -> list[Result]:
        """Each has `answer_seconds`. Runs that were over before the fault came are left out."""
        return [
            run.result | {"answer_seconds": run.result["seconds"] - moment}
            for moment in MOMENTS_S
            for run in options.simulate(Plan(image=image, faults=(Fault(fault, moment),)), seeds)
            if "motors_off_seconds" in run.result
        ]

    figures = []
    for fault, most_s in MOTORS_OFF_S.items():
        longest_s = percentile((r["motors_off_seconds"] for r in results_of(fault)), 100)
        figures.append(
            Figure(f"{fault}: longest until the motors are off", longest_s, "ms", most=most_s)
        )
    for fault in CARRY_ON_OR_STOP:
        figures += _carry_on_or_stop(fault, results_of(fault))
    for fault in HARMLESS:
        results = results_of(fault)
        unfinished = sum(r["end"] != "done" for r in results) if results else None
        figures.append(Figure(f"{fault}: runs that did not end with done", unfinished, most=0))
    moments = ", ".join(f"{moment:.0f}" for moment in MOMENTS_S)
    method = f"each fault at {moments} s into cover in course, {options.describe(seeds)}"
    yield Report("failsafes", method, figures)


def _carry_on_or_stop(fault: str, results: Sequence[Result]) -> list[Figure]:
    harmed = sum(r["contacts"] > 0 or not ended_well(r) for r in results) if results else None
    figures = [Figure(f"{fault}: runs with a contact or no proper end", harmed, most=0)]
    if waits_s := [r["answer_seconds"] for r in results if r["end"] == "fault"]:
        figures.append(Figure(f"{fault}: longest until a named fault", max(waits_s), "s", most=2))
    return figures

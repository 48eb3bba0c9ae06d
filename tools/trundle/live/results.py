"""A mission's own result: one figure while it runs, and a few words when it has ended."""

import math
from typing import Any, NamedTuple

from trundle.lidar import lines
from trundle.link.message import Message
from trundle.live.goal import Goal
from trundle.live.missions import is_ours, state_in_words, words_for
from trundle.logbook.advice import Advice, advise
from trundle.logbook.outcome import outcome
from trundle.logbook.run import RESTARTED, UNHEARD, Run, decimal
from trundle.logbook.scene import Event, Scene

_HILL_STAGES = {"CLIMB": "Climbing", "SUMMIT": "On top", "DESCEND": "Coming down"}
_MM2_A_M2 = 1e6


class Figure(NamedTuple):
    title: str
    text: str
    share: float | None = None  # for a bar
    sweeps: bool = False


def swept_figure(share: float | None, title: str = "Floor swept") -> Figure:
    return Figure(title, "–" if share is None else f"{share * 100:.1f} %", share or 0.0, True)


def figure_of(scene: Scene, goal: Goal | None, is_guess: bool) -> Figure:
    run = scene.run or Run("")
    title, done = words_for(run.mission).figure, bool(run.ending and run.ending.word == "done")
    if run.mission == "explore":
        m2 = run.ending and decimal(run.ending, "floor_m2") or _mapped_m2(scene)
        return Figure(title, f"{m2:.1f} m²")
    if run.mission == "goto":
        if done or is_guess or not (goal and run.path):
            return Figure("Goal", "Reached") if done else Figure(title, "Not known")
        return Figure(title, f"{math.dist(run.path[-1][1:3], goal[:2]) / 1000:.2f} m")
    if run.mission == "maze":
        solved = "Goal reached" if goal else "Escaped"
        return Figure(title, solved if done else "Not solved" if run.ending else "Searching")
    if run.mission == "hill":
        stage = "Not climbed" if run.ending else _HILL_STAGES.get(scene.state, "Searching")
        return Figure(title, "Climbed" if done else stage)
    if is_ours(run.mission) or scene.coverage or not run.mission:
        return swept_figure(scene.coverage)
    return Figure("Distance driven", f"{_driven_m(run):.1f} m")


def outcome_of(scene: Scene, run: Run, figure: Figure, goal: Goal | None) -> Event:
    """Of the run that made the map."""
    words, ending = words_for(run.mission), run.ending
    if not ending:
        if scene.state == "PAUSED":
            return card("paused", Advice("Paused", "Press Resume to carry on."))
        return card("running", Advice(words.doing, state_in_words(run.mission, scene.state)))
    if ending.word == "fault":
        return card("fault", advise(ending, scene.shape))
    after = f"after {clock(run.seconds)}"
    if ending == RESTARTED:
        remedy = "It has lost its map; this is the last that it sent. Check its battery and cable."
        return card("fault", Advice(f"The robot restarted {after}, and the run was lost", remedy))
    if ending == UNHEARD:
        remedy = f"The last word of it came {after}. How it ended was not heard."
        return card("stopped", Advice("The run ended while the link was down", remedy))
    measure = f"{figure.text} of the {figure.title.lower()}" if figure.share else ""
    if run.mission == "explore":
        measure = f"{figure.text} mapped"
    if ending.word == "stopped":
        headline = ", with ".join(filter(None, (f"Stopped {after}", measure)))
        return card("stopped", Advice(headline, "It did not finish. Start begins a new run."))
    feat, facts = _feat(run, ending, goal)
    headline = ": ".join(filter(None, ("Finished", measure or feat)))
    return card("done", Advice(headline, " · ".join((f"In {clock(run.seconds)}", *facts))))


def card(level: str, advice: Advice) -> dict[str, Any]:
    """The fields that an `outcome` and a `notice` share."""
    return {"level": level, **advice._asdict()}


def clock(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(int(seconds), 60))


def _feat(run: Run, ending: Message, goal: Goal | None) -> tuple[str, list[str]]:
    driven = f"{_driven_m(run):.1f} m driven"
    if run.mission == "goto":
        off_mm = goal and run.path and math.dist(run.path[-1][1:3], goal[:2])
        near = [f"{off_mm / 10:.0f} cm from it, by its own reckoning"] if off_mm else []
        return "goal reached", near
    if run.mission == "maze":
        asked = ending.numbers("doors_asked")
        doors = [f"asked at {_counted(asked[0], 'door', 'doors')}"] if asked and asked[0] else []
        return "reached the maze's goal" if goal else "escaped from the maze", [driven, *doors]
    if run.mission == "hill":
        return "climbed the hill, and came down", [driven]
    if not is_ours(run.mission):
        own = {
            key: value for key, value in ending.pairs.items() if key not in ("seconds", "coverage")
        }
        return run.mission, [f"{key} = {value}" for key, value in own.items()]
    said, facts = outcome(ending), []
    if said["touches"] is not None:
        facts.append(_counted(said["touches"], "touch", "touches"))
    return "", facts + ["its map filled, so floor may be missing from it"] * said["map_full"]


def _counted(count: int, one: str, many: str) -> str:
    return f"{count or 'no'} {one if count == 1 else many}"


def _driven_m(run: Run) -> float:
    return sum(math.dist(a[1:3], b[1:3]) for a, b in zip(run.path, run.path[1:])) / 1000


def _mapped_m2(scene: Scene) -> float:
    squares, _ = lines.raster(scene.map.tiles)
    return float((squares == lines.FREE).sum()) * lines.QUARTER_MM**2 / _MM2_A_M2

import importlib
from types import SimpleNamespace

import pytest

from fsm import machine


def slow(log):
    log.append("slow")
    yield
    return "on"


def instant(log):
    log.append("instant")
    return "on"
    yield


def test_the_next_state_starts_in_the_same_tick():
    rover, log = SimpleNamespace(ticks=0, state=""), []
    table = {"A": (slow, {"on": "B"}), "B": (slow, {"on": "END"})}
    states = []
    for _ in machine.run(rover, log, table, "A"):
        states.append(rover.state)
        rover.ticks += 1
    assert (states, rover.state) == (["A", "B"], "END")


def test_states_that_end_at_once_cannot_hog_a_tick():
    rover, log = SimpleNamespace(ticks=0, state=""), []
    next(machine.run(rover, log, {"A": (instant, {"on": "A"})}, "A"))
    assert len(log) == 2


@pytest.mark.parametrize("mission", ["cover", "bounce"])
def test_every_state_is_reached_and_leads_to_the_end(mission):
    table = importlib.import_module(f"fsm.{mission}").TRANSITIONS

    def reached(start):
        found, fresh = set(), {start}
        while fresh:
            found |= fresh
            fresh = {to for name in fresh & table.keys() for to in table[name][1].values()} - found
        return found

    assert reached(next(iter(table))) == {*table, "FINISHED"}
    assert all("FINISHED" in reached(name) for name in table)

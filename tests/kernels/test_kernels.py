"""Every viper kernel, on the calls that it gets in real runs.

The tests are not split by kernel, so that the runs are made once however many workers there are.
"""

import os
from pathlib import Path

# World, seed, commands. A kernel that none of these reaches fails the test: add a run that does.
RUNS = (("course", 3, ("start record=1", "home")), ("furnished", 1, ("start",)))
CHIP_CALLS = 4  # of each kernel; its flash holds no more buffers


def test_every_kernel_keeps_the_rules_and_agrees_everywhere(harness, kernels, tmp_path):
    log = None
    for number, (world, seed, commands) in enumerate(RUNS):

        def script(session, commands=commands):
            session.wait_for("ready")
            for command in commands:
                assert session.ask(command).startswith("ok")
                session.wait_for(("done", "fault"), 600)

        log = harness.record(tmp_path / str(number), script, world, seed, log)

    assert dict(log.breaches) == {}
    _assert_same(harness.replay_on_laptop(tmp_path / "replay", log.calls), log.calls)
    if uf2 := os.environ.get("TRUNDLE_UF2"):
        few = {
            name: calls[:: -max(len(calls) // CHIP_CALLS, 1)][:CHIP_CALLS]
            for name, calls in log.calls.items()
        }
        _assert_same(harness.replay_on_chip(Path(uf2), few), few)
    assert kernels
    unreached = [name for name in kernels if name not in log.calls]
    assert not unreached, f"no run calls {unreached}"


def _assert_same(verdicts, calls):
    differing = {name: v for name, each in verdicts.items() for v in each if v != "same"}
    assert differing == {}
    assert {name: len(each) for name, each in verdicts.items()} == {
        name: len(each) for name, each in calls.items()
    }

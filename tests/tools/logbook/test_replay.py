import dataclasses
import json

import pytest
from click.testing import CliRunner

from trundle.cli import trundle as cli
from trundle.errors import BadInput
from trundle.image.build import compile_module, make_image
from trundle.link import open_link
from trundle.logbook.journal import Journal
from trundle.logbook.log import Log, read_log
from trundle.logbook.rerun import rerun
from trundle.sim.interpreter import CPYTHON, laptop_image


@pytest.fixture
def log(busy_day):
    return read_log(busy_day[1])


def trace_lines(log):
    return [entry for entry in log.entries if entry.text.startswith("trace ")]


def test_a_second_run_with_pauses_zones_and_errands_repeats_exactly(log):
    verdict = rerun(log)
    assert verdict.outcome == "match" and verdict.ticks > 750
    assert verdict.build == verdict.log_build


def test_cpython_agrees(busy_day, monkeypatch):
    monkeypatch.setattr("trundle.logbook.rerun.find_interpreter", lambda: CPYTHON)
    log = read_log(busy_day[0])
    log.entries = [entry for entry in log.entries if entry.seconds < 5]
    verdict = rerun(log, image=make_image("pico", source=True))
    assert verdict.outcome == "match" and verdict.ticks > 180


def test_changed_logic_is_caught_at_its_very_tick(log):
    source = make_image("pico", source=True).files["fsm/rover.py"] + (
        b"\n_estimate = Rover.estimate\n"
        b"def _nudged(self):\n"
        b"    _estimate(self)\n"
        b"    self.demands.buzzer = self.demands.buzzer != (self.ticks == 321)\n"
        b"Rover.estimate = _nudged\n"
    )
    image = laptop_image("pico")
    name = "fsm/rover.py"
    changed = dict([compile_module(name, source, image.arch) if image.arch else (name, source)])
    verdict = rerun(log, image=dataclasses.replace(image, build="new", files=image.files | changed))
    assert (verdict.outcome, verdict.first_difference) == ("differs", 321)
    assert verdict.seconds == pytest.approx(321 / 50, abs=0.7)
    assert "and this is new" in verdict.describe()


@pytest.mark.parametrize("damage", [None, lambda text: text[:40] + text[41:]])
def test_a_lost_line_is_not_blamed_on_the_logic(log, damage):
    victim = trace_lines(log)[20]
    at = log.entries.index(victim)
    log.entries[at : at + 1] = [victim._replace(text=damage(victim.text))] if damage else []
    verdict = rerun(log)
    assert verdict.outcome == "lines_lost" and 100 < verdict.ticks < 200
    assert verdict.seconds == pytest.approx(victim.seconds, abs=0.3)


def test_no_trace_is_no_match(log):
    plain = Log(log.path, [entry for entry in log.entries if entry not in trace_lines(log)])
    assert rerun(plain).outcome == "no_trace"


def test_a_later_version_of_the_trace_is_refused(log):
    log.entries = [e._replace(text=e.text.replace("(begin,2,", "(begin,3,")) for e in log.entries]
    with pytest.raises(BadInput, match="version 3"):
        rerun(log)


def test_a_terminals_capture_will_do(log, tmp_path):
    capture = tmp_path / "capture.txt"
    capture.write_text("".join(e.text + "\r\n" for e in log.entries[:200]), "utf-16", newline="")
    verdict = rerun(read_log(capture))
    assert verdict.outcome == "match" and verdict.ticks > 300


def test_a_retreat_on_a_low_battery_repeats(tmp_path):
    with open_link("sim:seed=2") as link:
        journal = Journal(tmp_path)
        journal.follow(link)
        link.ask("start return_home=1 battery_low_mv=8400")
        said = link.sleep(12)
        journal.close()
    assert any("battery_low" in message.text for message in said)
    assert rerun(read_log(tmp_path)).outcome == "match"


def test_everything_fits_through_a_quarter_of_115200_baud(log):
    heard = sum(len(entry.text) + 2 for entry in log.entries if not entry.typed)
    assert heard / log.entries[-1].seconds < 11520 / 4


def test_sim_out_changes_nothing_and_replays(tmp_path):
    sim = ["sim", "--seed", "1", "--fault", "stop@6", "--json"]
    plain, saved = (CliRunner().invoke(cli, sim + out) for out in ([], ["--out", str(tmp_path)]))
    assert json.loads(plain.stdout) == json.loads(saved.stdout)
    said = json.loads(CliRunner().invoke(cli, ["replay", str(tmp_path), "--json"]).stdout)
    assert said["match"] and said["ticks"] > 250

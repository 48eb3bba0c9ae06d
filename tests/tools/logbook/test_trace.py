"""The robot's encoder against the laptop's decoder."""

import inspect
import sys
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from control.chassis import Chassis, Ranger
from control.signals import Demands, Senses
from firmware.link.record import Recorder, digest
from trundle.logbook.trace import CHASSIS_KEYS, Damaged, Decoder, Tick

ANY = st.integers(-(2**29) + 1, 2**29 - 1) | st.integers(-2, 40)
RANGES = st.lists(st.integers(-1, 4000), min_size=3, max_size=3)
TICKS = st.lists(
    st.tuples(RANGES, RANGES, ANY, ANY, ANY, ANY, ANY, st.integers(0, 7), st.booleans()),
    min_size=1,
    max_size=25,
)


def make_rover():
    pose = SimpleNamespace(x_mm=0, y_mm=0, heading_mdeg=0)
    return SimpleNamespace(senses=Senses(2), demands=Demands(), pose=pose)


def record(ticks):
    lines, rover = [], make_rover()
    recorder = Recorder(SimpleNamespace(tell_trace=lambda line: lines.append(bytes(line))), rover)
    recorder.event("chassis", *range(len(CHASSIS_KEYS)))
    for _ in range(2):
        recorder.event("ranger", *range(6))
    recorder.flush()
    s = rover.senses
    for ranges, ages, *rest, s.carried in ticks:
        (*s.ir_mm, s.sonar_mm), (*s.ir_age_ms, s.sonar_age_ms) = ranges, ages
        s.dt_ms, s.heading_mdeg, s.turn_mdps, s.turret_mdeg, s.top_mm_s, s.sonar_index = rest
        recorder.tick()
        recorder.mark(".")
    recorder.flush()
    return [line.decode().removesuffix("\r\n") for line in lines]


def ticks_in(lines):
    decoder = Decoder()
    items = [item for line in lines for item in decoder.read(line)[1]]
    return [(*item[:-3], *item[-2:]) for item in items if isinstance(item, Tick)]


@given(TICKS)
def test_every_sense_comes_back(ticks):
    lines = record(ticks)
    assert ticks_in(lines) == ticks
    last = ticks_in([lines[0], lines[-1]])  # needs none of the lines between
    assert last == ticks[len(ticks) - len(last) :]


@given(TICKS, st.data())
def test_a_changed_or_missing_character_is_noticed(ticks, data):
    first, line, *_ = record(ticks)
    at = data.draw(st.integers(8, len(line) - 3))
    other = data.draw(st.sampled_from(["", *"Az0(."]).filter(lambda c: c != line[at]))
    with pytest.raises(Damaged):
        ticks_in([first, line[:at] + other + line[at + 1 :]])


@pytest.mark.parametrize("step", [1, -1, 2, 10, 1000])
def test_the_digest_sees_each_output(step):
    changes = [lambda r, i=i: r.demands.wheel_mm_s.__setitem__(i, step) for i in range(4)]
    changes += [lambda r, k=k: setattr(r.pose, k, step) for k in vars(make_rover().pose)]
    changes += [lambda r, k=k: setattr(r.demands, k, True) for k in ("fan", "buzzer")]
    changes += [lambda r: setattr(r.demands, "turret_mdeg", step)]
    for change in changes:
        change(rover := make_rover())
        assert digest(rover) != digest(make_rover())


def test_the_trace_has_all_that_crosses_to_the_logic(monkeypatch):
    """If this fails, a field was added: add it to the trace, and raise the trace's version."""
    assert len(vars(Senses(4))) == 11 and len(vars(Demands())) == 4
    monkeypatch.setitem(sys.modules, "build_info", SimpleNamespace(BOARD="b", BUILD="0"))
    from firmware.standby.trace_header import note_chassis

    assert inspect.signature(Chassis).parameters.keys() - CHASSIS_KEYS == {
        *("rangers", "sonars", "lidar"),  # a robot with a lidar sends no trace
        *("encoders", "gyro"),  # read only with a lidar, or four encoders, which send none either
    }
    ranger, sonar = Ranger(11, 12, 13, True, 15, 16), Ranger(3, 22, 23, False, 25, 26)
    sizes = {key: n for n, key in enumerate(CHASSIS_KEYS)}
    lines = []
    recorder = Recorder(
        SimpleNamespace(tell_trace=lambda line: lines.append(bytes(line))), make_rover()
    )
    note_chassis(recorder, Chassis(rangers=[ranger], sonars=[sonar, ranger], **sizes))
    recorder.flush()
    (decoder := Decoder()).read(lines[0].decode().strip())
    assert decoder.chassis == sizes
    assert (decoder.rangers, decoder.sonars) == ([vars(ranger)], [vars(sonar), vars(ranger)])

"""Calibrates a robot whose lidar watches it move. Each step that is accepted is saved at once."""

import cmath
import math
from collections.abc import Collection, Iterator

import numpy as np

from trundle.calibrate.driven_fit import Model, fit_drivetrain
from trundle.calibrate.fit import Fit, Floats, Panel, Trace, curve_text, listed, solve
from trundle.calibrate.lidar import calibrate_lidar
from trundle.calibrate.procedure import require
from trundle.check.driven import check_at_rest, check_wiring
from trundle.check.lidar import LidarWorkshop
from trundle.check.trials import Trial, Trials
from trundle.check.user import User
from trundle.check.workshop import FULL_US, LONGEST_PULSE_MS, Unsure
from trundle.link import Link, Refused

STEPS = {
    "lidar": "the lidar's range and zero, by a tape",
    "gyro": "the gyro's scale",
    "wheels": "dead bands, gains, top speed, the encoders' counts, and the track or the strafe",
}
# Wheels that can roll together without dragging the others: pairs, then all.
_MECANUM_PATTERNS = (
    *((1, 0, 1, 0), (0, 1, 0, 1), (1, -1, 0, 0), (0, 0, 1, -1), (1, 0, 0, 1), (0, 1, 1, 0)),
    *((1, 1, 1, 1), (-1, 1, 1, -1), (-1, 1, -1, 1)),
)
_TWO_WHEEL_PATTERNS = ((1, 0), (0, 1), (1, 1), (-1, 1)) * 2
_TRIP_MM = 240  # of a rim
_TRIP_MS = 1500  # at most
_OVERSHOOT = 1.6  # wheels that are not yet calibrated may go so much farther
_LEAST_TRIP_MM, _SPARE_MM = 60, 40
_FAST_US = 440
_SLOW_MARGIN_US = 45  # beyond the effort that starts the stiffest wheel
_START_SEARCH_US, _HALVINGS, _START_MS = (30, 350), 5, 400
_STARTED_DEG, _STARTED_MM = 0.5, 3
_START_MARGIN_US, _LEAST_START_US = (
    20,
    65,
)  # a carpet, or a cold gearbox, needs more than this floor
_PACE = 0.6  # of top speed, when it only moves about
_SPINS = (1, -1, -1, 1)
_MOST_GYRO_MISS_DEG = 2.5
_MOST_SCATTER = 3.0  # times the usual slip
_GAINS = 0.5, 1.5
_AIMED_DEG = 1.0  # a smaller error of the lidar's zero is within this method's own
_STEP_MM, _MOST_STEPS = 150, 5  # toward open floor


def calibrate_driven(link: Link, user: User, names: Collection[str]) -> Iterator[tuple[str, Fit]]:
    """It first mends in the settings what `trundle check --mend` would."""
    shop = LidarWorkshop(link)
    whys = impossible_steps(shop, user)
    for name in (name for name in names if name in whys):
        user.say(f"The step {name} is left out: {whys[name]}.")
    steps = [name for name in STEPS if name in names and name not in whys]
    if not steps:
        return
    require(check_at_rest(shop))
    moving = [name for name in steps if name != "lidar"]
    if moving:  # first, as the tape would be misled by a lidar that is upside down
        user.place_in_the_open("Each wheel will run for a moment.")
        findings = check_wiring(shop, mend=True)
        require([each for each in findings if each.name != "imu_turned"])  # only `hill` minds that
        for finding in (each for each in findings if each.part == "settings"):
            user.say(f"The check {finding.why}")
    if "lidar" in steps:
        user.say(f"\nlidar: {STEPS['lidar']}")
        yield "lidar", _kept(shop, calibrate_lidar(link, user))
        if moving:
            user.place_in_the_open("The robot will drive about there by itself. Ctrl-C stops it.")
    for name in moving:
        user.say(f"\n{name}: {STEPS[name]}")
        try:
            trials = Trials(shop)
            _make_room(trials)
            fit = _gyro(trials) if name == "gyro" else _wheels(trials)
        except Unsure as doubt:
            fit = Fit("", {}, problem=str(doubt))
        yield name, _kept(shop, fit)


def impossible_steps(shop: LidarWorkshop, user: User) -> dict[str, str]:
    whys = {
        "lidar": "" if user.has_hands else "it needs someone to move the robot",
        "gyro": "" if "imu" in shop.parts else "the robot has no gyro",
        "wheels": "" if "motor_order" in shop.settings else "a Create regulates its own wheels",
    }
    return {name: why for name, why in whys.items() if why}


def _kept(shop: LidarWorkshop, fit: Fit) -> Fit:
    if fit.problem:
        return fit
    before = {name: shop.settings[name] for name in fit.settings}
    try:
        shop.set(fit.settings)
    except Refused as refusal:
        if refusal.name != "bad_value":
            raise
        shop.set(before)
        return Fit("", {}, fit.panels, f"the result is out of range: {refusal}")
    shop.save()
    return fit


def _go(trials: Trials, rims_mm: Floats) -> Trial:
    """Open-loop, by the settings, and as far as one pulse goes."""
    top_mm_s = trials.rims_mm_s([FULL_US] * len(rims_mm)).min()
    seconds = abs(rims_mm).max() / (_PACE * top_mm_s)
    ms = min(max(1000 * seconds, 1), LONGEST_PULSE_MS)
    return trials.run(trials.efforts_us(rims_mm / seconds), ms)


def _turn(trials: Trials, radians: float) -> Trial:
    return _go(trials, trials.effects[:, 2] * radians / trials.gains()[2])


def _make_room(trials: Trials) -> None:
    """Steps away from what is nearest, for as long as that helps."""
    for _ in range(_MOST_STEPS):
        if trials.room_mm >= _OVERSHOOT * _TRIP_MM * 3 / 4:
            return
        steps_mm = _STEP_MM * np.exp(1j * np.radians(np.arange(0, 360, 15)))
        points = trials.points + trials.mount_mm
        rooms_mm = abs(points - steps_mm[:, None]).min(axis=1) - trials.shop.geometry.radius_mm
        if rooms_mm.max() < max(trials.room_mm, _STEP_MM * (_OVERSHOOT - 1)) + _SPARE_MM:
            return
        step_mm = complex(steps_mm[rooms_mm.argmax()])
        if not trials.is_mecanum:
            if abs(turn_rad := math.remainder(cmath.phase(step_mm), math.pi)) > 0.1:
                step_mm *= cmath.exp(-1j * _turn(trials, turn_rad).seen.turn_rad)
            step_mm = complex(step_mm.real or 1)
        _go(trials, trials.effects[:, :2] @ (step_mm.real, step_mm.imag / (trials.gains()[1] or 1)))


def _gyro(trials: Trials) -> Fit:
    spins = [_turn(trials, way * math.tau) for way in _SPINS]
    felt_deg = np.array([spin.motion.turned_deg for spin in spins])
    true_deg = np.degrees([spin.seen.turn_rad for spin in spins])
    (share,), rest_deg = solve([felt_deg], true_deg)
    scale = trials.shop.numbers("gyro_scale")[0] * share
    traces = [Trace("points", "gyro", true_deg, felt_deg - true_deg)]
    fit = Fit(
        f"uncorrected, it reads {360 * 10_000 / scale:.1f}° for a turn",
        {"gyro_scale": str(round(scale))},
        [Panel("Spins", "The lidar's turn, degrees", "The gyro's error, degrees", traces)],
    )
    if (worst_deg := abs(rest_deg).max()) > _MOST_GYRO_MISS_DEG:
        fit.problem = f"the spins disagree by {worst_deg:.0f}°; fix the IMU firmly, and keep clear"
    return fit


def _starting_us(trials: Trials, wheel: int) -> float:
    """The least effort that starts it from rest, by halving."""
    shop, (weak_us, strong_us) = trials.shop, map(float, _START_SEARCH_US)
    way = 1
    for _ in range(_HALVINGS):
        effort_us = (weak_us + strong_us) / 2
        motion = shop.pulse(way * effort_us * np.eye(shop.wheels)[wheel], _START_MS)
        rolled_mm = motion.rolled_mm[wheel] if motion.rolled_mm else 0
        if abs(motion.turned_deg) > _STARTED_DEG or abs(rolled_mm) > _STARTED_MM:
            strong_us, way = effort_us, -way
        else:
            weak_us = effort_us
    return strong_us


def _wheels(trials: Trials) -> Fit:
    starts_us = np.array([_starting_us(trials, wheel) for wheel in range(trials.shop.wheels)])
    trials.look_again()
    slow_us, runs = min(starts_us.max() + _SLOW_MARGIN_US, _FAST_US - _SLOW_MARGIN_US), []
    for pattern in np.array(_MECANUM_PATTERNS if trials.is_mecanum else _TWO_WHEEL_PATTERNS):
        for level_us in (slow_us, _FAST_US):
            _make_room(trials)
            rim_mm_s = max(abs(trials.rims_mm_s(level_us * pattern)).max(), 1)
            reach = max(abs(trials.move_of(pattern).shift_mm), 0.5)  # a spin wanders too
            trip_mm = min(_TRIP_MM, (trials.room_mm - _SPARE_MM) / (_OVERSHOOT * reach))
            if trip_mm < _LEAST_TRIP_MM:
                raise Unsure("the robot has too little room; clear 35 cm all round it")
            ms = min(1000 * trip_mm / rim_mm_s, _TRIP_MS)
            runs += [trials.run(way * level_us * pattern, ms) for way in (1, -1)]
    model, scatter = fit_drivetrain(trials, runs)
    fit = _described(trials, model, starts_us)
    fit.panels = [_panel(trials, model, runs)]
    gains = model.speed_shares / model.speed_shares.mean()
    if scatter > _MOST_SCATTER:
        fit.problem = "the wheels do not repeat themselves; use a hard floor, and free the cable"
    elif not _GAINS[0] < gains.min() <= gains.max() < _GAINS[1]:
        fit.problem = "one wheel is far from the others' speed; see that each turns freely"
    return fit


def _described(trials: Trials, model: Model, starts_us: Floats) -> Fit:
    shop, speed = trials.shop, model.speed_shares.mean()
    curve = {round(mm_s * speed): us for us, mm_s in shop.curve("speed_curve")}  # still rising
    start_us = max((starts_us - model.dead_bands_us).max() + _START_MARGIN_US, _LEAST_START_US)
    settings = {
        "dead_bands_us": listed(model.dead_bands_us),
        "start_us": listed([start_us]),
        "wheel_gains": listed(1000 * model.speed_shares / speed),
        "speed_curve": curve_text((us, mm_s) for mm_s, us in curve.items()),
    }
    shares: dict[str, Floats | float] = {
        "wheels_um": model.size_shares,
        "track_um": 1 / model.turn_share,
    }
    if trials.is_mecanum:
        shares |= {"strafe_gain": model.strafe_share, "turn_gain": model.turn_share}
    for name in shares.keys() & shop.settings.keys():
        settings[name] = listed(np.multiply(shop.numbers(name), shares[name]))
    if abs(aim_deg := math.degrees(model.lidar_aim_rad)) > _AIMED_DEG:
        mdeg = shop.numbers("lidar_aim_mdeg")[0] + 1000 * aim_deg
        settings["lidar_aim_mdeg"] = listed([math.remainder(mdeg, 360_000)])
    us, mm_s = np.array(shop.curve("speed_curve")).T
    top_mm_s = (np.interp(FULL_US - model.dead_bands_us, us, mm_s) * model.speed_shares).min()
    summary = (
        f"the wheels start at {starts_us.min() / FULL_US:.0%} to {starts_us.max() / FULL_US:.0%} "
        f"of full effort, and the slowest makes {top_mm_s:.0f} mm/s at {shop.curve_mv / 1000:g} V"
    )
    return Fit(summary, dict(sorted(settings.items())))


def _panel(trials: Trials, model: Model, runs: list[Trial]) -> Panel:
    gains = trials.gains() * (1, model.strafe_share, model.turn_share)
    moves = [trials.move_of(model.rims_mm(trials, run), gains) for run in runs]
    shifts_mm = [abs(move.of_point(trials.mount_mm).shift_mm) for move in moves]
    turns_mm = [abs(move.turn_rad) / gains[2] for move in moves]
    traces = [
        Trace("points", "travel", shifts_mm, [abs(run.seen.shift_mm) for run in runs]),
        Trace("points", "turn", turns_mm, [abs(run.seen.turn_rad) / gains[2] for run in runs]),
        Trace("before", "agreement", [0, _TRIP_MM], [0, _TRIP_MM]),
    ]
    return Panel("Each trip", "By the fit, mm", "By the lidar, mm", traces)

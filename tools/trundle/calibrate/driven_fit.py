"""One least-squares fit of a drivetrain to what the lidar, the gyro and the encoders measured."""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from trundle.calibrate.fit import Floats, rms
from trundle.check.trials import Trial, Trials

_SLIP, _NOISE_MM = 0.02, 2.0
_DEAD_BAND_SCALE_US = 50
_MOST_DEAD_BAND_US = 300


class Model(NamedTuple):
    """Each `share` is the truth over what the settings say."""

    dead_bands_us: Floats
    speed_shares: Floats  # of each wheel, over the speed curve
    size_shares: Floats  # of each encoder's millimetres
    strafe_share: float
    turn_share: float
    lidar_aim_rad: float

    def rims_mm(self, trials: Trials, trial: Trial) -> Floats:
        """What the motors should roll. A lag delays the start as much as the stop."""
        shop, efforts_us = trials.shop, np.array(trial.efforts_us)
        us, mm_s = np.array(shop.curve("speed_curve")).T
        beyond_us = np.maximum(abs(efforts_us) - self.dead_bands_us, 0)
        past_end_us = np.maximum(beyond_us - us[-1], 0)
        slope = (mm_s[-1] - mm_s[-2]) / (us[-1] - us[-2])
        speeds = (np.interp(beyond_us, us, mm_s) + slope * past_end_us) * self.speed_shares
        supply = trial.motion.loaded_mv / shop.curve_mv
        return np.array(np.sign(efforts_us) * speeds * supply * trial.motion.seconds)


def fit_drivetrain(trials: Trials, runs: Sequence[Trial]) -> tuple[Model, float]:
    """The best model, and the scatter about it in times the usual slip."""
    count, gains = trials.shop.wheels, trials.gains()

    def unpack(x: Floats) -> Model:
        shares = np.exp(x[count:-1])
        # Rollers slip too much to tell one wheel's size from another's.
        sizes = shares[count : 2 * count][[0] * count if trials.is_mecanum else slice(None)]
        strafe, turn = shares[-2:]
        return Model(x[:count] * _DEAD_BAND_SCALE_US, shares[:count], sizes, strafe, turn, x[-1])

    def misfits(x: Floats) -> Floats:
        model, misses = unpack(x), []
        true_gains = gains * (1, model.strafe_share, model.turn_share)
        for run in runs:
            rims_mm = driven_mm = model.rims_mm(trials, run)
            noise_mm = _NOISE_MM + _SLIP * abs(run.seen.turn_rad / gains[2])
            noise_mm += _SLIP * abs(run.seen.shift_mm)
            if run.motion.rolled_mm:
                rims_mm = model.size_shares * run.motion.rolled_mm
                misses += list((rims_mm - driven_mm) / noise_mm)
            move = trials.move_of(rims_mm, true_gains).of_point(trials.mount_mm)
            miss_mm = move.shift_mm - run.seen.shift_mm * cmath.exp(1j * model.lidar_aim_rad)
            round_mm = (move.turn_rad - run.seen.turn_rad) / gains[2]
            misses += [miss_mm.real / noise_mm, miss_mm.imag / noise_mm, round_mm / noise_mm]
        return np.concatenate([misses, x[count:] / 10])  # what is not measured stays as it is

    dead_bands_us = np.clip(trials.shop.numbers("dead_bands_us"), 1, _MOST_DEAD_BAND_US - 1)
    rest = 2 * count + 3
    guess = [*dead_bands_us / _DEAD_BAND_SCALE_US, *[0.0] * rest]
    most = _MOST_DEAD_BAND_US / _DEAD_BAND_SCALE_US
    bounds = [0] * count + [-2] * rest, [most] * count + [2] * rest
    best = least_squares(misfits, guess, bounds=bounds, loss="soft_l1", f_scale=2).x
    return unpack(best), rms(misfits(best)[:-rest])

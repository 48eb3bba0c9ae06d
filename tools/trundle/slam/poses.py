"""Arrays of poses in the plane: rows of x and y in metres, and heading in radians."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]  # x + iy


def wrap(radians: Floats) -> Floats:
    return (radians + np.pi) % (2 * np.pi) - np.pi


def dead_reckon(forward_m: Floats, turn_rad: Floats) -> Floats:
    """The pose after each move, from 0, 0, 0."""
    heading = np.cumsum(turn_rad)
    place = np.cumsum(forward_m * np.exp(1j * (heading - turn_rad / 2)))
    return np.column_stack([place.real, place.imag, heading])


def from_wheels(left_m: Floats, right_m: Floats, track_m: float) -> Floats:
    """From how far each wheel has rolled in all."""
    left, right = np.diff(left_m, prepend=left_m[0]), np.diff(right_m, prepend=right_m[0])
    return dead_reckon((left + right) / 2, (right - left) / track_m)


def moves(poses: Floats) -> Floats:
    """Forward, left and turn to each pose, in the frame of the one before. The first is 0."""
    before = np.vstack([poses[:1], poses[:-1]])
    change = poses - before
    shift = (change[:, 0] + 1j * change[:, 1]) * np.exp(-1j * before[:, 2])
    return np.column_stack([shift.real, shift.imag, wrap(change[:, 2])])


def resample(wanted_s: Floats, times_s: Floats, rows: Floats) -> Floats:
    """Headings must not have been wrapped."""
    return np.column_stack([np.interp(wanted_s, times_s, column) for column in rows.T])


def fit_onto(points: Points, targets: Points) -> Points:
    """After the turn and shift, with no scaling or mirroring, that bring them nearest."""
    centred, middle = points - points.mean(), targets.mean()
    moved: Points = centred * np.exp(1j * np.angle(np.vdot(centred, targets - middle))) + middle
    return moved

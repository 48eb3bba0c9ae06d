"""How a robot moved between two standstills, from its lidar's scans: point-to-line ICP.

A point is a complex number, x + iy, in millimetres.
"""

import cmath
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

Points = NDArray[np.complex128]

FEWEST_POINTS = 60
_NEIGHBOURS = 16  # that give a surface its direction
_GATES_MM = (300, 200, 150, 100, 70, 50, 40, 30, 25, 25, 25)  # for a point's pairing, pass by pass
_DAMPING = 1e-3  # along a bare corridor nothing is seen to move, and the guess then holds
_LEVER_MM = 1000  # brings an angle to the scale of a shift


class Move(NamedTuple):
    """In the frame of its start."""

    shift_mm: complex
    turn_rad: float

    def of_point(self, point_mm: complex) -> "Move":
        """That of another point of the same body."""
        return Move(self.shift_mm + point_mm * (cmath.exp(1j * self.turn_rad) - 1), self.turn_rad)


class Match(NamedTuple):
    move: Move
    share: float  # of the later scan's points that lie on the earlier's surfaces


def match(before: Points, after: Points, guesses: Iterable[Move]) -> Match:
    """The best that any of the guesses leads to. Its turn is within half a turn of that one's."""
    tree = KDTree(_pairs(before))
    near = before[tree.query(_pairs(before), _NEIGHBOURS)[1]]
    spread = near - near.mean(axis=1, keepdims=True)
    normals = 1j * np.exp(0.5j * np.angle((spread**2).sum(axis=1)))
    matches = (_refine(tree, before, normals, after, guess) for guess in guesses)
    return max(matches, key=lambda each: each.share)


def _refine(tree: KDTree, before: Points, normals: Points, after: Points, guess: Move) -> Match:
    shift_mm, turn_rad = guess
    share = 0.0
    for gate_mm in _GATES_MM:
        turned = after * cmath.exp(1j * turn_rad)
        apart_mm, nearest = tree.query(_pairs(turned + shift_mm))
        normal = normals[nearest]
        misses = ((turned + shift_mm - before[nearest]) * normal.conj()).real
        paired = (abs(misses) < gate_mm) & (apart_mm < 3 * gate_mm)
        share = float(paired.mean())
        levers = (1j * turned * normal.conj()).real / _LEVER_MM
        slopes = np.column_stack([normal.real, normal.imag, levers])[paired]
        stiffness = slopes.T @ slopes + _DAMPING * len(after) * np.eye(3)
        dx, dy, arc = np.linalg.solve(stiffness, -slopes.T @ misses[paired])
        shift_mm, turn_rad = shift_mm + complex(dx, dy), turn_rad + arc / _LEVER_MM
    return Match(Move(shift_mm, turn_rad), share)


def _pairs(points: Points) -> NDArray[np.float64]:
    return np.column_stack([points.real, points.imag])

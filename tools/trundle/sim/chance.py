"""Random numbers. Each part has its own stream, so reading one sensor never changes another."""

import itertools
import zlib
from collections.abc import Callable

import numpy as np


def stream(seed: int, part: str) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(part.encode())])


def normals(seed: int, part: str) -> Callable[[], float]:
    """A source of standard normal values, drawn in blocks for speed."""
    rng = stream(seed, part)
    blocks = (rng.standard_normal(1024).tolist() for _ in itertools.count())
    return itertools.chain.from_iterable(blocks).__next__

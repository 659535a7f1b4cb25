"""Random draws for compiled code. The generator (SplitMix64) is one number in an array that is passed in."""

import hashlib
import math

import numpy as np

from sassched.solver.core.jit import Array, inlined, signed, zeros


def stream_seed(*labels: object) -> int:
    """A seed of its own for each tuple of labels."""
    return int.from_bytes(hashlib.sha256(repr(labels).encode()).digest()[:8], "little")


def generator(seed: int) -> Array:
    rng = zeros(1, np.uint64)
    rng[0] = seed
    return rng


@inlined
def _bits(rng: Array) -> int:
    """31 random bits."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (rng[0] ^ (rng[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return signed(mixed >> np.uint64(33))


@inlined
def below(rng: Array, count: int) -> int:
    """One of 0 to `count` - 1, all equally likely."""
    return (_bits(rng) * count) >> 31


@inlined
def low_below(rng: Array, count: int) -> int:
    """One of 0 to `count` - 1, the low ones far more likely."""
    return (((_bits(rng) * _bits(rng)) >> 31) * count) >> 31


@inlined
def uniform(rng: Array) -> float:
    """A number above 0 and below 1."""
    return (_bits(rng) + 0.5) / 2.0**31


@inlined
def tolerance(rng: Array, temperature: float) -> float:
    """The Metropolis test, drawn first: the largest rise in cost that the next move may bring."""
    return -temperature * math.log(uniform(rng))

"""The anchor gauge: reweighting that shrinks log-rates and leaves every cycle's return alone."""

import numpy as np

from forexdash.compiled import Floats


def anchor_potentials(log_rates: Floats) -> Floats:
    """φ with φ_0 = 0 for the anchor, currency 0. Missing rates are −inf.

    The paper's φ_i = L_si is for rates without a spread. With one, the midpoint of the two
    directions halves the largest coefficient, and equals L_si when there is none. Each
    currency takes its potential along the path of least total spread from the anchor.
    """
    size = len(log_rates)
    has_rate = np.isfinite(log_rates)
    forward = np.where(has_rate, log_rates, 0.0)
    sides = has_rate.astype(int) + has_rate.T
    middle = (forward - forward.T) / np.maximum(sides, 1)
    # The constant prefers fewer steps, so in a market without spreads the direct rate wins.
    cost = np.where(sides == 2, np.abs(forward + forward.T) + 1e-3, np.where(sides, 1.0, np.inf))

    potential, distance = np.zeros(size), np.full(size, np.inf)
    distance[0] = 0.0
    unsettled = np.ones(size, dtype=bool)
    for _ in range(size):
        nearest = int(np.flatnonzero(unsettled)[distance[unsettled].argmin()])
        unsettled[nearest] = False
        if distance[nearest] == np.inf:  # Cut off from the anchor: any potential will do.
            distance[nearest] = 0.0
        closer = unsettled & (distance[nearest] + cost[nearest] < distance)
        distance[closer] = distance[nearest] + cost[nearest, closer]
        potential[closer] = potential[nearest] + middle[nearest, closer]
    return potential


def apply_gauge(log_rates: Floats) -> Floats:
    """L_ij − (φ_j − φ_i). The potentials telescope round any cycle."""
    potential = anchor_potentials(log_rates)
    return log_rates - (potential[None, :] - potential[:, None])

import pytest

from forexdash.qubo.weights import Weights, heuristic_weights, proven_weights


@pytest.mark.parametrize("gamma", [0, 0.3, 9])
@pytest.mark.parametrize("steps", [1, 2, 7])
def test_proven_weights_strictly_clear_the_theorems_bounds(gamma, steps):
    weights = proven_weights(2.0, gamma, steps)
    assert weights.start > gamma + 2 * 2.0
    assert weights.contig > (steps - 1) * max(0, 2.0 - gamma)
    assert weights.row > 4 * 2.0
    assert weights.col > 2 * weights.contig + 5 * 2.0 + weights.start / 2


def test_heuristic_weights_are_the_papers():
    assert heuristic_weights(3.0, 0.5) == Weights(col=6.5, row=6.0, contig=3.0, start=6.5)

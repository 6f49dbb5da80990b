"""Each term beside the paper's equation. Currency 0 is the anchor s, and steps count from 1."""

from itertools import combinations

import numpy as np
import pytest

from forexdash.qubo import hamiltonian as h
from forexdash.qubo.floors import Rates
from forexdash.qubo.weights import Weights

T, C, A = 4, range(1, 6), 1.7
STEPS, EARLY = range(1, T + 1), range(1, T)
L = np.random.default_rng(0).normal(size=(6, 6)) * (1 - np.eye(6))
RATES = Rates(L, np.tile(L[:, 0], (T, 1)))
STATES = np.random.default_rng(1).integers(0, 2, size=(30, T, len(C)))


def count(x, k):
    return sum(x[i, k] for i in C)


PAPER = {
    "col": lambda x: 2 * sum(x[i, k] * x[j, k] for k in STEPS for i, j in combinations(C, 2)),
    "row": lambda x: sum(x[i, k] * x[i, m] for i in C for k, m in combinations(STEPS, 2)),
    "contig": lambda x: sum(count(x, k + 1) - count(x, k + 1) * count(x, k) for k in EARLY),
    "start": lambda x: 1 - count(x, 1),
    "len": lambda x: sum(x[i, k] for k in STEPS for i in C),
    "step1": lambda x: sum(-L[0, j] * x[j, 1] for j in C),
    "close": lambda x: sum(-L[i, 0] * x[i, k] for k in EARLY for i in C),
    "continue": lambda x: sum(
        -(L[i, j] - L[i, 0]) * x[i, k] * x[j, k + 1] for k in EARLY for i in C for j in C
    ),
    "truncate": lambda x: sum(-L[i, 0] * x[i, T] for i in C),
}
PROFIT = ("step1", "close", "continue", "truncate")


def by_paper(name):
    return np.array(
        [PAPER[name]({(i, k): state[k - 1, i - 1] for i in C for k in STEPS}) for state in STATES]
    )


def energies(term):
    flat = STATES.reshape(len(STATES), -1)
    return np.einsum("sa,ab,sb->s", flat, term.reshape(flat.shape[1], -1), flat)


@pytest.mark.parametrize("name", ["col", "row", "contig", "start", "len"])
def test_weighted_term(name):
    constant = A if name == "start" else 0
    term = getattr(h, f"h_{name}")(T, len(C), A)
    assert energies(term) + constant == pytest.approx(A * by_paper(name))


@pytest.mark.parametrize("name", PROFIT)
def test_profit_term(name):
    assert energies(getattr(h, f"h_{name}")(RATES)) == pytest.approx(by_paper(name))


def test_the_hamiltonian_is_the_sum_of_the_nine():
    weights = {"col": 2.0, "row": 3.0, "contig": 5.0, "start": 7.0}
    matrix, offset = h.hamiltonian(RATES, Weights(**weights), alpha=1.5, gamma=0.25)
    factors = weights | dict.fromkeys(PROFIT, 1.5) | {"len": 0.25}
    expected = sum(factor * by_paper(name) for name, factor in factors.items())
    assert energies(matrix) + offset == pytest.approx(expected)
    assert not np.tril(matrix, k=-1).any()

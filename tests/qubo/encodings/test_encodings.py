from itertools import pairwise, permutations, product

import numpy as np
import pytest

from forexdash.errors import ForexdashError
from forexdash.qubo.encodings import PRIOR_ENCODINGS

each_encoding = pytest.mark.parametrize("name", PRIOR_ENCODINGS)


def market(size, seed):
    """Odd seeds put every rate at an extreme, where the weights have least to spare."""
    random = np.random.default_rng(seed)
    rates = random.uniform(-1, 1, (size, size))
    rates = np.sign(rates) + 0.01 * rates if seed % 2 else rates
    return rates + (0, 0, 0, 2, -2, 0)[seed % 6]


def gain(rates, trades, fee):
    return sum(rates[i, j] - fee for i, j in trades if i != j)


def own_optimum(name, rates, length, fee):
    currencies = range(len(rates))
    if name == "rosenberg-edge":
        choices = (enumerate(order) for order in permutations(currencies))
    elif name == "deshpande":
        choices = (
            [(i, j) for (i, j), kept in zip(enumerate(order), keep, strict=True) if kept]
            for order in permutations(currencies)
            for keep in product((0, 1), repeat=len(rates))
        )
    else:
        walks = product(currencies, repeat=length)
        tours = walks if name == "mazzei" else permutations(currencies, length)
        choices = (pairwise((*tour, tour[0])) for tour in tours)
    return max(gain(rates, trades, fee) for trades in choices)


def ground_states(bqm):
    """Every state's energy, as a table of the first half of the variables against the second."""
    count = bqm.num_variables
    matrix = np.diag([bqm.linear[v] for v in range(count)])
    for (u, v), bias in bqm.quadratic.items():
        matrix[min(u, v), max(u, v)] = bias
    half = count // 2
    left, right = (np.array(list(product((0, 1), repeat=n))) for n in (half, count - half))
    energies = left @ matrix[:half, half:] @ right.T + bqm.offset
    energies += (left @ matrix[:half, :half] * left).sum(axis=1)[:, None]
    energies += (right @ matrix[half:, half:] * right).sum(axis=1)
    rows, columns = np.nonzero(energies < energies.min() + 1e-9)
    return energies.min(), np.hstack([left[rows], right[columns]]).astype(np.int8)


def chosen_trades(name, sample, size, length):
    """The trades that a sample names without ambiguity, read one variable at a time."""
    if name in ("rosenberg-edge", "deshpande"):
        chosen = [pair for pair, x in zip(permutations(range(size), 2), sample, strict=True) if x]
        return {(i, j) for i, j in chosen if sum(i == other for other, _ in chosen) == 1}
    order = range(length + 1) if name == "mazzei" else [*range(length), 0]
    held = [[i for i in range(size) if sample[k * size + i]] for k in order]
    return {(a[0], b[0]) for a, b in pairwise(held) if len(a) == len(b) == 1 and a != b}


@each_encoding
@pytest.mark.parametrize(("size", "max_length"), [(2, 2), (3, 2), (3, 3), (4, 4)])
def test_every_ground_state_is_an_optimum_of_the_models_own_objective(name, size, max_length):
    encoding = PRIOR_ENCODINGS[name]
    for seed in range(6):
        rates, fee = market(size, seed), (0.0, 0.3, -0.1)[seed // 2]
        runs = encoding.runs(rates, max_length, fee)
        for length, run in zip(encoding.lengths(size, max_length), runs, strict=True):
            best = own_optimum(name, rates, length, fee)
            energy, states = ground_states(run.bqm)
            assert -energy == pytest.approx(best + (fee * length if name == "mazzei" else 0))
            if encoding.has_fixed_length:
                assert run.decode(states)[1] == pytest.approx(best)
            elif name != "mazzei":
                for state in states:
                    trades = chosen_trades(name, state, size, length)
                    assert gain(rates, trades, fee) == pytest.approx(best)


@each_encoding
def test_a_sample_decodes_to_the_best_short_cycle_among_its_trades(name):
    size, max_length, fee = 5, 4, 0.1
    rates, random = market(size, 0), np.random.default_rng(0)
    run = PRIOR_ENCODINGS[name].runs(rates, max_length, fee)[-1]
    width = size - 1 if name in ("rosenberg-edge", "deshpande") else size
    one_hot = np.eye(width, dtype=np.int8)[
        random.integers(width, size=(300, run.bqm.num_variables // width))
    ].reshape(300, -1)
    samples = one_hot ^ (random.random(one_hot.shape) < 0.03)
    tours = [t for n in range(2, max_length + 1) for t in permutations(range(size), n)]
    cycles = [set(pairwise((*tour, tour[0]))) for tour in tours]

    paths, scores = run.decode(samples)

    assert 0 < np.isfinite(scores).sum() < len(scores)
    for sample, path, score in zip(samples, paths.tolist(), scores, strict=True):
        trades = chosen_trades(name, sample, size, max_length)
        best = max((gain(rates, c, fee) for c in cycles if c <= trades), default=-np.inf)
        assert score == pytest.approx(best)
        if score > -np.inf:
            assert {(i, j) for i, j in pairwise(path) if i != j} in cycles
            assert gain(rates, pairwise(path), fee) == pytest.approx(best)


@each_encoding
def test_choosing_everything_or_nothing_is_no_cycle(name):
    run = PRIOR_ENCODINGS[name].runs(market(5, 0), 4)[-1]
    samples = np.repeat(np.array([[0], [1]], dtype=np.int8), run.bqm.num_variables, axis=1)
    assert run.decode(samples)[1].tolist() == [-np.inf, -np.inf]
    assert run.decode(samples[:0])[0].shape == (0, 5)


@each_encoding
def test_the_closed_form_size_is_the_built_models_even_where_couplings_vanish(name):
    encoding = PRIOR_ENCODINGS[name]
    for size, max_length in product(range(2, 8), repeat=2):
        bqm = encoding.runs(np.zeros((size, size)), max_length)[-1].bqm
        built = bqm.num_variables, bqm.num_interactions, max(bqm.degrees().values())
        assert encoding.size(size, max_length) == built
        assert list(bqm.variables) == list(range(built[0]))


def test_sizes_and_runs_match_the_papers_tables():
    found = [
        (*encoding.size(10, 6)[::2], len(encoding.runs(market(10, 0), 6)))
        for encoding in PRIOR_ENCODINGS.values()
    ]
    assert found == [(90, 33, 1), (60, 32, 4), (90, 16, 1), (70, 33, 4), (70, 29, 1)]


def test_the_diagonal_is_ignored_and_a_missing_rate_is_refused():
    rates = market(3, 0)
    (before,) = PRIOR_ENCODINGS["roy"].runs(rates, 3)
    np.fill_diagonal(rates, -np.inf)
    assert PRIOR_ENCODINGS["roy"].runs(rates, 3)[0].bqm == before.bqm
    rates[0, 1] = -np.inf
    with pytest.raises(ForexdashError, match="every two currencies"):
        PRIOR_ENCODINGS["roy"].runs(rates, 3)

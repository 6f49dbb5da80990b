"""The variable-length model of Mazzei et al., reconstructed.

Staying in a currency earns the fee that a trade would cost. Nothing forbids coming back to a
currency, so its ground state is the best closed walk of at most K trades.
"""

from functools import partial
from math import comb

from forexdash.qubo.encodings.contract import CLEARANCE, Encoding, Run, Size, Task, largest
from forexdash.qubo.encodings.positions import grid, route_trades, walk_model
from forexdash.qubo.encodings.terms import add_square


def _build(task: Task, length: int) -> Run:
    """−Σ_k [Σ L_ij x_ik x_{j,k+1} + r Σ x_ik x_{i,k+1}] + A Σ (S_k − 1)² + C Σ (x_i1 − x_{i,K+1})²,

    with C > M and A > max(4 M, 2 M + C), where M covers r too.
    """
    m = max(largest(task.log_rates), abs(task.fee))
    c = CLEARANCE * m
    a = CLEARANCE * max(4 * m, 2 * m + c)
    x = grid(length + 1, task.currencies)
    bqm = walk_model(task.log_rates, x, x.size, a)
    stays = zip(x[:-1].ravel().tolist(), x[1:].ravel().tolist(), strict=True)
    bqm.add_quadratic_from((now, later, -task.fee) for now, later in stays)
    for first, last in zip(x[0], x[-1], strict=True):
        add_square(bqm, c, [first], [last])
    return Run(bqm, task, partial(route_trades, x))


def _count(currencies: int, length: int) -> Size:
    couplers = (length + 1) * comb(currencies, 2) + length * currencies**2 + currencies
    return Size(currencies * (length + 1), couplers, 3 * currencies - 1)


ENCODING = Encoding("Mazzei et al.", is_reconstructed=True, build=_build, count=_count)

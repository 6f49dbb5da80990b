"""The fixed-length model of Roy et al., the least certain of the reconstructions.

After the positions come N variables y_i, which say that currency i is used. A run's ground
state is the best simple cycle of exactly its length.
"""

from functools import partial

from forexdash.qubo.encodings.contract import CLEARANCE, Encoding, Run, Size, Task, largest
from forexdash.qubo.encodings.positions import grid, ring, ring_size, route_trades, walk_model
from forexdash.qubo.encodings.terms import add_square


def _build(task: Task, length: int) -> Run:
    """−Σ w_ij x_ik x_{j,k+1} + A Σ (S_k − 1)² + B Σ (R_i − y_i)², with A, B > 4 M."""
    a = b = CLEARANCE * 4 * largest(task.gains)
    x = grid(length, task.currencies)
    bqm = walk_model(task.gains, ring(x), x.size + task.currencies, a)
    for currency, uses in enumerate(x.T):
        add_square(bqm, b, uses, [x.size + currency])
    return Run(bqm, task, partial(route_trades, ring(x)))


def _count(currencies: int, length: int) -> Size:
    variables, couplers, degree = ring_size(currencies, length)
    return Size(variables + currencies, couplers + variables, degree + 1)


ENCODING = Encoding(
    "Roy et al.", is_reconstructed=True, build=_build, count=_count, has_fixed_length=True
)

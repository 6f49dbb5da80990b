"""Rosenberg's node model with its cycles-only constraint, reconstructed.

A run's ground state is the best simple cycle of exactly its length.
"""

from functools import partial

from forexdash.qubo.encodings.contract import CLEARANCE, Encoding, Run, Task, largest
from forexdash.qubo.encodings.positions import grid, ring, ring_size, route_trades, walk_model
from forexdash.qubo.encodings.terms import add_pairs


def _build(task: Task, length: int) -> Run:
    """−Σ w_ij x_ik x_{j,k+1} + A Σ (S_k − 1)² + B Σ_i Σ_{k<k'} x_ik x_ik', with A, B > 4 M."""
    a = b = CLEARANCE * 4 * largest(task.gains)
    x = grid(length, task.currencies)
    bqm = walk_model(task.gains, ring(x), x.size, a)
    for uses in x.T:
        add_pairs(bqm, uses, b)
    return Run(bqm, task, partial(route_trades, ring(x)))


ENCODING = Encoding(
    "Rosenberg (1QBit), node",
    is_reconstructed=True,
    build=_build,
    count=ring_size,
    has_fixed_length=True,
)

"""A chip as arrays: its couplers, and the straight lines its qubits lie on.

Direction 0 is vertical and 1 horizontal. A line is a row of `cells` qubits, end to end, and
each of them crosses `span` lines of the other direction. Qubits that cross are coupled.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from forexdash.compiled import Ints
from forexdash.errors import ForexdashError

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False)
class Grid:
    """Cell c of a line crosses `span` lines, from `starts[direction, line] + c·span` on."""

    starts: Ints
    span: int
    cells: int
    labels: Ints  # [direction, line, cell]: the linear index of that qubit.

    @property
    def inner(self) -> range:
        """The lines that every line of the other direction crosses."""
        return range(int(self.starts.max()), int(self.starts.min()) + self.cells * self.span)


def pegasus_grid(size: int, offsets: Ints) -> Grid:
    labels = np.arange(24 * size * (size - 1)).reshape(2, 12 * size, size - 1)
    return Grid(np.tile(offsets, size), 12, size - 1, labels)


def zephyr_grid(size: int, tile: int) -> Grid:
    lines = (2 * size + 1) * 2 * tile
    starts = np.tile(np.arange(lines) % 2 * 2 * tile, (2, 1))
    return Grid(starts, 4 * tile, size, np.arange(2 * lines * size).reshape(2, lines, size))


@dataclass(frozen=True, eq=False)
class Fabric:
    grid: Grid
    neighbours: Ints  # [qubit]: the qubits coupled to it, padded with −1.
    blocked: Ints  # [direction, line, cell]: 1 where a straight chain cannot pass.
    uncoupled: Ints  # [vertical line, horizontal line]: 1 where no coupler joins them.


def fabric_of(target: "nx.Graph") -> Fabric:
    grid = _grid(target)
    neighbours = np.full((grid.labels.size, max(dict(target.degree).values())), -1)
    for qubit, others in target.adjacency():
        neighbours[qubit, : len(others)] = sorted(others)

    def joined(one: Ints, other: Ints) -> Ints:
        return (neighbours[one] == other[..., None]).any(axis=-1)

    alive = neighbours[grid.labels, 0] >= 0
    cut = alive[..., :-1] & alive[..., 1:] & ~joined(grid.labels[..., :-1], grid.labels[..., 1:])
    blocked = ~alive
    blocked[..., 1:] |= cut
    lines = np.arange(grid.starts.shape[1])
    cell = np.clip((lines - grid.starts[:, :, None]) // grid.span, 0, grid.cells - 1)
    crossing = np.take_along_axis(grid.labels, cell, axis=2)
    uncoupled = ~joined(crossing[0], crossing[1].T)
    return Fabric(grid, neighbours, blocked.astype(np.int64), uncoupled.astype(np.int64))


def check_target(target: "nx.Graph") -> None:
    about = target.graph
    if about.get("family") not in ("pegasus", "zephyr") or about.get("labels") != "int":
        raise ForexdashError(
            "An embedding needs a Pegasus or Zephyr graph with linear qubit indices, not "
            f"family {about.get('family')!r} with labels {about.get('labels')!r}."
        )


def _grid(target: "nx.Graph") -> Grid:
    about = target.graph
    if about["family"] == "zephyr":
        return zephyr_grid(about["rows"], about["tile"])
    offsets = np.array([about["vertical_offsets"], about["horizontal_offsets"]])
    return pegasus_grid(about["rows"], offsets)

"""Anneal a layout: move whole segments, which changes of single qubits could never do.

The energy is the qubits used, plus a price for each coupler that is missing and for each qubit
used twice. A coupler's price rises for as long as it is missing.
"""

import numpy as np
from numpy.typing import NDArray

from forexdash.compiled import Flags, Floats, Ints, compiled
from forexdash.qubo.embedding.layouts import FIRST, LAST, LINE

Shorts = NDArray[np.int16]
UNIT = 32  # Prices are whole numbers, so that their sum vectorises. This many make one qubit.
MOVES_PER_VARIABLE = 50


@compiled
def anneal_segments(
    layout: Ints,
    coupled: Flags,
    width: int,
    starts: Ints,
    span: int,
    blocked: Ints,
    uncoupled: Ints,
    longest: int,
    surcharge: Floats,
    schedule: Floats,
    seed: int,
) -> None:
    """One round for each row of `schedule`: temperature, coupler price, its rise, overlap price."""
    np.random.seed(seed)
    count, (_, lines, cells) = len(coupled), blocked.shape
    padded = (count + 31) // 32 * 32
    reach = np.zeros((6, padded), np.int16)  # Per direction: the line, and the ends in lines.
    prices = np.zeros((count, padded), np.int16)
    load = 2 * blocked  # Worse than an overlap, which the other chain may yet give up.
    holder = np.zeros_like(load)  # The sum of the variables there: the variable, if it is alone.
    saved = np.empty((2, 2, 3), np.int64)

    def lay(v: int, d: int, sign: int) -> int:
        """Add or lift a segment, and return how many of its qubits something else holds."""
        line, shared = layout[d, LINE, v], 0
        for cell in range(layout[d, FIRST, v], layout[d, LAST, v] + 1):
            shared += load[d, line, cell] - (sign < 0)
            load[d, line, cell] += sign
            holder[d, line, cell] += sign * v
        return shared

    def project(v: int) -> None:
        for d in range(2):
            start = starts[d, layout[d, LINE, v]]
            reach[3 * d, v] = layout[d, LINE, v]
            reach[3 * d + 1, v] = start + layout[d, FIRST, v] * span
            reach[3 * d + 2, v] = start + layout[d, LAST, v] * span + span - 1

    def shift_to(v: int, d: int, line: int, rounding: int) -> None:
        moved = starts[d, layout[d, LINE, v]] - starts[d, line]
        layout[d, LINE, v] = line
        layout[d, FIRST, v] += (moved + rounding % span) // span
        layout[d, LAST, v] += (moved + rounding // span % span) // span

    def close_corner(v: int) -> None:
        for d in range(2):
            corner = (layout[1 - d, LINE, v] - starts[d, layout[d, LINE, v]]) // span
            layout[d, FIRST, v] = min(max(min(layout[d, FIRST, v], corner), 0), cells - 1)
            layout[d, LAST, v] = max(min(max(layout[d, LAST, v], corner), cells - 1), 0)

    def cost(v: int) -> float:
        qubits = 2
        for d in range(2):
            qubits += layout[d, LAST, v] - layout[d, FIRST, v]
        apart = uncoupled[layout[0, LINE, v], layout[1, LINE, v]]
        own = qubits + 3 * max(qubits - longest, 0) + 60 * apart
        return own + _missing(reach, prices, v) / UNIT

    for v in range(count):
        project(v)
        for d in range(2):
            lay(v, d, 1)

    for temperature, price, rise, overlap in schedule:
        for v in range(count):
            for u in range(v):
                if coupled[v, u]:
                    extra = surcharge[v, u]
                    extra = extra * 0.98 if _meet(reach, v, u) else min(extra + rise, 8.0)
                    surcharge[v, u] = extra
                    prices[v, u] = prices[u, v] = int((price + extra) * UNIT)

        for _ in range(count * MOVES_PER_VARIABLE):
            bits = int(np.random.random() * 2.0**53)
            v, kind, d = (bits & 0xFFFF) * count >> 16, bits >> 16 & 15, bits >> 20 & 1
            pick, rounding = bits >> 21 & 0xFFFF, bits >> 37
            # Kinds 0 to 3 move the ends of a segment. 4 to 11 move it to another line, trading
            # with the segment there. From 12 on, two variables exchange their chains.
            u, line = v, 0
            if kind >= 12:
                u = pick * count >> 16
                if kind == 12:
                    u = u - u % width + v % width
                elif kind < 15:
                    u = v - v % width + u % width
                if u == v:
                    continue
            elif kind >= 4:
                distance = 4 * span if kind < 6 else span
                line = layout[d, LINE, v] + (pick * (2 * distance + 1) >> 16) - distance
                if not 0 <= line < lines or line == layout[d, LINE, v]:
                    continue
                first = layout[d, FIRST, v]
                cell = first + ((rounding & 255) * (layout[d, LAST, v] - first + 1) >> 8)
                if load[d, line, cell] == 1:
                    u = holder[d, line, cell]
            moved = 1 + (u != v)

            change = 0.0
            for index in range(moved):
                w = u if index else v
                change -= cost(w)
                for e in range(2):
                    for field in range(3):
                        saved[index, e, field] = layout[e, field, w]
            if u != v and not _meet(reach, v, u):  # Both costs hold this coupler.
                change += prices[v, u] / UNIT

            if kind < 4:
                step = 2 * (pick & 1) - 1
                if kind == 3 or pick & 2:
                    layout[d, FIRST, v] += step
                if kind == 3 or not pick & 2:
                    layout[d, LAST, v] += step
            elif kind >= 12 or (kind & 1 and u != v):
                for e in range(2):
                    if kind >= 12 or e == d:
                        for field in range(3):
                            layout[e, field, v] = saved[1, e, field]
                            layout[e, field, u] = saved[0, e, field]
            else:
                if u != v:
                    shift_to(u, d, layout[d, LINE, v], rounding >> 3)
                shift_to(v, d, line, rounding)
            for index in range(moved):
                w = u if index else v
                close_corner(w)
                project(w)
            for index in range(moved):
                w = u if index else v
                change += cost(w)
            if u != v and not _meet(reach, v, u):
                change -= prices[v, u] / UNIT

            # Overlap is the dearest part to count, so first see whether it could matter.
            allowed = -temperature * np.log(1.0 - np.random.random())
            shared = 0
            for index in range(moved):
                for e in range(2):
                    for cell in range(saved[index, e, FIRST], saved[index, e, LAST] + 1):
                        shared += load[e, saved[index, e, LINE], cell] - 1
            tried = change - overlap * shared <= allowed
            for undo in range(2):  # The second pass puts a refused move back.
                if tried:
                    for index in range(moved):
                        w = u if index else v
                        for e in range(2):
                            _exchange(layout, saved, index, e, w)
                            change -= overlap * lay(w, e, -1) * (1 - undo)
                            _exchange(layout, saved, index, e, w)
                            change += overlap * lay(w, e, 1) * (1 - undo)
                if undo or (tried and change <= allowed):
                    break
                for index in range(moved):
                    w = u if index else v
                    for e in range(2):
                        _exchange(layout, saved, index, e, w)
                    project(w)


@compiled
def _exchange(layout: Ints, saved: Ints, index: int, d: int, v: int) -> None:
    for field in range(3):
        layout[d, field, v], saved[index, d, field] = saved[index, d, field], layout[d, field, v]


@compiled
def _meet(reach: Shorts, v: int, u: int) -> bool:
    return (
        (reach[1, v] <= reach[3, u])
        & (reach[3, u] <= reach[2, v])
        & (reach[4, u] <= reach[0, v])
        & (reach[0, v] <= reach[5, u])
    ) | (
        (reach[1, u] <= reach[3, v])
        & (reach[3, v] <= reach[2, u])
        & (reach[4, v] <= reach[0, u])
        & (reach[0, u] <= reach[5, v])
    )


@compiled
def _missing(reach: Shorts, prices: Shorts, v: int) -> int:
    x, top, bottom = reach[0, v], reach[1, v], reach[2, v]
    y, left, right = reach[3, v], reach[4, v], reach[5, v]
    total = np.int32(0)
    for u in range(reach.shape[1]):
        down = (
            (top <= reach[3, u]) & (reach[3, u] <= bottom) & (reach[4, u] <= x) & (x <= reach[5, u])
        )
        along = (
            (left <= reach[0, u]) & (reach[0, u] <= right) & (reach[1, u] <= y) & (y <= reach[2, u])
        )
        total = np.int32(total + prices[v, u] * (not (down | along)))
    return int(total)

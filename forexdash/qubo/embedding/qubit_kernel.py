"""Anneal chains one qubit at a time, on the chip's real couplers.

Chains stay connected and disjoint, and may take any shape. The energy is the cost of their
lengths plus a price for each missing coupler, which rises for as long as it is missing.
"""

import numpy as np

from forexdash.compiled import Flags, Floats, Ints, compiled

MOVES_PER_VARIABLE = 100


@compiled
def anneal_qubits(
    owner: Ints,
    best: Ints,
    coupled: Flags,
    width: int,
    neighbours: Ints,
    longest: int,
    surcharge: Floats,
    schedule: Floats,
    seed: int,
) -> int:
    """One round for each row of `schedule`: temperature, coupler price and its rise.

    `owner` gives each qubit's variable or −1. `best` is overwritten by each smaller embedding
    with no chain over `longest`; it starts as all −1. Every chain needs a qubit to start from.
    Returns the couplers missing at the end.
    """
    np.random.seed(seed)
    count, room = len(coupled), max(longest, np.bincount(owner + 1)[1:].max()) + 8
    degree = (neighbours >= 0).sum(axis=1)
    members, slot = np.zeros((count, room), np.int64), np.zeros(len(owner), np.int64)
    sizes = np.zeros(count, np.int64)
    inner = np.zeros(len(owner), np.int64)  # A qubit's neighbours in its own chain.
    contacts = np.zeros((count, count), np.int16)
    prices = np.zeros((count, count), np.float32)
    seen, stack = np.zeros(len(owner), np.int64), np.zeros(room + 1, np.int64)
    # Couplers missing, qubits used, qubits beyond `longest`, and a stamp for `seen`.
    tally = np.array([coupled.sum() // 2, 0, 0, 0])
    fewest = (best >= 0).sum() or len(owner) + 1

    def give(qubit: int, v: int) -> float:
        change = 1.0 + 2.0 * (sizes[v] >= longest)
        tally[1] += 1
        tally[2] += sizes[v] >= longest
        members[v, sizes[v]], slot[qubit], inner[qubit] = qubit, sizes[v], 0
        sizes[v] += 1
        owner[qubit] = v
        for index in range(degree[qubit]):
            other = neighbours[qubit, index]
            u = owner[other]
            if u == v:
                inner[qubit] += 1
                inner[other] += 1
                contacts[v, v] += 1
            elif u >= 0:
                new = contacts[v, u] == 0
                change -= new * prices[v, u]
                tally[0] -= new & coupled[v, u]
                contacts[v, u] += 1
                contacts[u, v] += 1
        return change

    def take(qubit: int) -> float:
        v = owner[qubit]
        sizes[v] -= 1
        tally[1] -= 1
        tally[2] -= sizes[v] >= longest
        change = -1.0 - 2.0 * (sizes[v] >= longest)
        last = members[v, sizes[v]]
        members[v, slot[qubit]], slot[last] = last, slot[qubit]
        owner[qubit] = -1
        for index in range(degree[qubit]):
            other = neighbours[qubit, index]
            u = owner[other]
            if u == v:
                inner[other] -= 1
                contacts[v, v] -= 1
            elif u >= 0:
                contacts[v, u] -= 1
                contacts[u, v] -= 1
                lost = contacts[v, u] == 0
                change += lost * prices[v, u]
                tally[0] += lost & coupled[v, u]
        return change

    def is_spare(qubit: int) -> bool:
        """Whether its chain is still one piece without it."""
        v = owner[qubit]
        spare = inner[qubit] == 1
        if inner[qubit] > 1 and contacts[v, v] >= sizes[v]:  # Only a chain with a loop.
            tally[3] += 1
            stack[0] = members[v, 1 if slot[qubit] == 0 else 0]
            seen[qubit] = seen[stack[0]] = tally[3]
            done, found = 0, 1
            while done < found:
                for index in range(degree[stack[done]]):
                    other = neighbours[stack[done], index]
                    if owner[other] == v and seen[other] != tally[3]:
                        seen[other], stack[found] = tally[3], other
                        found += 1
                done += 1
            spare = found == sizes[v] - 1
        return spare

    start = owner.copy()
    owner[:] = -1
    for qubit in range(len(start)):
        if start[qubit] >= 0:
            give(qubit, start[qubit])

    for temperature, price, rise in schedule:
        for v in range(count):
            for u in range(v):
                if coupled[v, u]:
                    extra = surcharge[v, u] * 0.98 if contacts[v, u] else surcharge[v, u] + rise
                    surcharge[v, u] = extra
                    prices[v, u] = prices[u, v] = price + extra

        for _ in range(count * MOVES_PER_VARIABLE):
            if tally[0] == 0 and tally[2] == 0 and tally[1] < fewest:
                fewest = tally[1]
                for qubit in range(len(owner)):
                    best[qubit] = owner[qubit]
            bits = int(np.random.random() * 2.0**53)
            v, kind = (bits & 0xFFFF) * count >> 16, bits >> 16 & 15
            qubit = members[v, (bits >> 20 & 1023) * sizes[v] >> 10]
            pick = bits >> 30 & 0xFFF

            if kind == 0:  # Two variables exchange chains.
                u = pick * count >> 12
                if bits >> 42 & 1:
                    u = v - v % width + u % width
                change, lost = 0.0, 0
                for w in range(count):
                    if w != u and w != v:
                        gain = int(contacts[v, w] > 0) - int(contacts[u, w] > 0)
                        change += gain * (prices[v, w] - prices[u, w])
                        lost += gain * (int(coupled[v, w]) - int(coupled[u, w]))
                if u != v and change <= -temperature * np.log(1.0 - np.random.random()):
                    tally[0] += lost
                    for w in range(count):
                        contacts[v, w], contacts[u, w] = contacts[u, w], contacts[v, w]
                    for w in range(count):
                        contacts[w, v], contacts[w, u] = contacts[w, u], contacts[w, v]
                    for index in range(max(sizes[v], sizes[u])):
                        members[v, index], members[u, index] = members[u, index], members[v, index]
                    sizes[v], sizes[u] = sizes[u], sizes[v]
                    for w in (v, u):
                        for index in range(sizes[w]):
                            owner[members[w, index]] = w
                continue

            # The chain gains a qubit, loses one, or both.
            gained = dropped = loser = -1
            change = 0.0
            if kind >= 3:
                if not degree[qubit] or sizes[v] == room:
                    continue
                gained = neighbours[qubit, pick * degree[qubit] >> 12]
                loser = owner[gained]
                if loser == v or (loser >= 0 and not is_spare(gained)):
                    continue
                if loser >= 0:
                    change += take(gained)
                change += give(gained, v)
            allowed = -temperature * np.log(1.0 - np.random.random())
            if kind < 3 or (change > allowed and change - 3.0 < allowed):
                qubit = members[v, (bits >> 43) * sizes[v] >> 10]
                if qubit != gained and is_spare(qubit):
                    dropped = qubit
                    change += take(dropped)
            if change > allowed:
                if dropped >= 0:
                    give(dropped, v)
                if gained >= 0:
                    take(gained)
                    if loser >= 0:
                        give(gained, loser)
    return int(tally[0])

"""The two defect-free chips that estimates are made for."""

from functools import cache
from typing import TYPE_CHECKING

from forexdash.errors import unknown

if TYPE_CHECKING:
    import networkx as nx

TOPOLOGIES = ("pegasus", "zephyr")


@cache
def chip(topology: str) -> "nx.Graph":
    """Pegasus-16 or Zephyr-12 with linear indices. It is shared, so copy it to change it."""
    if topology not in TOPOLOGIES:
        raise unknown("topology", topology, TOPOLOGIES)
    import networkx as nx
    from dwave.graphs import pegasus_graph, zephyr_graph

    return nx.freeze(pegasus_graph(16) if topology == "pegasus" else zephyr_graph(12))

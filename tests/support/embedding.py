"""An independent check of embeddings, and chips with faults."""

import random
from itertools import combinations, product

import networkx as nx
from minorminer.utils import verify_embedding


def structural_graph(currencies, max_length):
    variables = list(product(range(max_length - 1), range(currencies - 1)))
    graph = nx.empty_graph(len(variables))
    for (one, (step, currency)), (other, (later, second)) in combinations(enumerate(variables), 2):
        if later - step <= 1 or currency == second:
            graph.add_edge(one, other)
    return graph


def assert_embeds(chains, currencies, max_length, target):
    source = structural_graph(currencies, max_length)
    assert len(chains) == len(source)
    assert verify_embedding(dict(enumerate(chains)), source, target)


def damaged(graph, qubits, couplers, seed=1):
    graph, pick = graph.copy(), random.Random(seed)
    graph.remove_nodes_from(pick.sample(list(graph), qubits))
    graph.remove_edges_from(pick.sample(list(graph.edges), couplers))
    return graph

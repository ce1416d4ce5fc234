"""The size of a sparse Cholesky factor, counted without forming it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.sparse.linalg import spilu

from simcone.core.ndarray import Array

_FIRST_PART = 2000  # columns
_DENSE = 0.1  # the share of its triangle, from which the factor of a part foretells the whole


def fill_estimate(G: Any, order: Array, limit: int) -> int:
    """The count, or a forecast past `limit` if a leading part of `order` is already nearly dense.

    Ordering a matrix that fills in takes minutes, so ever larger parts are tried first.
    """
    size, count, previous = G.shape[0], _FIRST_PART, math.inf
    while 2 * count <= size:
        part = G[:, order[:count]][order[:count]]
        entries = factor_entries(part, minimum_degree_places(part))
        growth = min(entries / previous, 4)  # for twice the columns
        forecast = entries * growth ** math.log2(size / count)
        if entries > max(_DENSE * count**2 / 2, 2 * part.nnz) and forecast > limit:
            return int(forecast)
        count, previous = 2 * count, max(entries, 1)
    return factor_entries(G, minimum_degree_places(G))


def minimum_degree_places(G: Any) -> Array:
    """Where SuperLU's order puts each column, from an incomplete factor that drops everything."""
    stand_in = sparse.csc_array((np.ones(G.nnz), G.indices.copy(), G.indptr), shape=G.shape)
    stand_in += 1e9 * sparse.eye_array(G.shape[0], format="csc")
    options = {"SymmetricMode": True}
    factors = spilu(stand_in, 0.5, 1, None, "MMD_AT_PLUS_A", 0.0, options=options)
    return np.asarray(factors.perm_c)


def factor_entries(G: Any, places: Array) -> int:
    """Below the diagonal. Row i holds the paths up the elimination tree from its entries to i."""
    size, entries = G.shape[0], G.tocoo()
    rows, columns = places[entries.row], places[entries.col]
    rows, columns = rows[rows > columns], columns[rows > columns]
    visits, depths = _preorder(_elimination_tree(rows, columns, size))
    rows, nodes = (np.append(part, np.arange(size)) for part in (rows, columns))
    order = np.lexsort((visits[nodes], rows))
    rows, ends = rows[order], visits[nodes[order]]
    same = rows[1:] == rows[:-1]
    starts, ends = ends[:-1][same] + 1, ends[1:][same]
    # A path is new up to where it meets the one before, just above the shallowest node between.
    least = np.empty(size, dtype=np.int64)
    least[visits] = depths
    total, levels = int(least[ends].sum()) + len(ends), np.frexp(ends - starts + 1)[1] - 1
    for level in range(levels.max(initial=-1) + 1):
        chosen, span = levels == level, 1 << level
        total -= int(np.minimum(least[starts[chosen]], least[ends[chosen] - span + 1]).sum())
        least = np.minimum(least[:-span], least[span:])
    return total


def _elimination_tree(rows: Array, columns: Array, size: int) -> list[int]:
    """Each parent, or `size`. Only the edges that join two parts for the first time matter."""
    edges = rows.astype(np.int32), columns.astype(np.int32)
    forest = minimum_spanning_tree(sparse.csr_array((rows + 1.0, edges), shape=(size, size)))
    parents, tops = [size] * size, list(range(size))
    for later, node in sorted((max(edge), min(edge)) for edge in zip(*forest.nonzero())):
        while tops[node] != node:
            tops[node] = tops[tops[node]]
            node = tops[node]
        parents[node] = tops[node] = int(later)
    return parents


def _preorder(parents: list[int]) -> tuple[Array, Array]:
    """When each node is visited, and its depth. A parent has a larger number than its children."""
    count = len(parents)
    sizes, depths, visits, free = [1] * (count + 1), *([0] * (count + 1) for _ in range(3))
    for node, parent in enumerate(parents):
        sizes[parent] += sizes[node]
    for node in reversed(range(count)):
        parent = parents[node]
        visits[node], depths[node] = free[parent], depths[parent] + 1
        free[parent], free[node] = free[parent] + sizes[node], visits[node] + 1
    return np.array(visits[:-1]), np.array(depths[:-1])

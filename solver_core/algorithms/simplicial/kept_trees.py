"""The loaded trees that are kept, and the shares in which they are mixed.

A row stands for an origin, or a group of them. It has a fixed number of slots, each for one tree.
Trees of one row are much alike, so each is stored as its difference from the newest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

SLOTS = 24
ENTRIES_A_BAND = 100_000  # of its first trees
DUST = 1e-14  # share of a row's largest flow that is what rounding left of a difference


class Renewal(NamedTuple):
    """How room is made for a new tree in every row."""

    share: np.ndarray  # [slot, row] before
    moved_to: np.ndarray  # [slot, row] the slot in which that tree is afterwards, or a part of
    free: np.ndarray  # [row] the slot of the new tree

    @classmethod
    def keeping(cls, share: np.ndarray, most: int) -> Renewal:
        """Merge each row's least used trees into their mean, so that at `most` so many are left."""
        rank = np.argsort(-share, axis=0, kind="stable")
        moved_to = np.repeat(np.arange(SLOTS)[:, None], share.shape[1], axis=1)
        np.put_along_axis(moved_to, rank[most:], rank[most - 1], axis=0)
        return cls(share, moved_to, free=rank[-1])

    def new_share(self) -> np.ndarray:
        rows = len(self.free)
        cells = self.moved_to * rows + np.arange(rows)
        return np.bincount(cells.ravel(), self.share.ravel(), cells.size).reshape(cells.shape)

    def of_rows(self, rows: np.ndarray | slice) -> Renewal:
        return Renewal(self.share[:, rows], self.moved_to[:, rows], self.free[rows])


class KeptTrees:
    """One class's trees. They are held in bands of rows, since each change copies a whole band."""

    def __init__(self, first: csr_matrix) -> None:
        rows = first.shape[0]
        bands = max(1, min(rows, first.nnz // ENTRIES_A_BAND))
        cuts = np.linspace(0, rows, bands + 1).astype(int)
        self._bands = [(slice(*cut), _Band(first[slice(*cut)])) for cut in zip(cuts, cuts[1:])]

    @property
    def entries(self) -> int:
        return sum(band.entries for _, band in self._bands)

    def add(self, newest: csr_matrix, renewal: Renewal) -> None:
        """Take in a new tree for each row, and forget those that have no share."""
        for rows, band in self._bands:
            band.add(newest[rows], renewal.of_rows(rows))

    def extra_costs(self, cost: np.ndarray) -> np.ndarray:
        """[slot, row] by how much the tree is dearer than the newest, at these [arc] costs."""
        return np.hstack([band.extra_costs(cost) for _, band in self._bands])

    def curvatures(self, slope: np.ndarray) -> np.ndarray:
        """[slot, row] how fast that extra cost rises with the tree's share, at [arc] slopes."""
        return np.hstack([band.curvatures(slope) for _, band in self._bands])

    def flow_change(self, change: np.ndarray) -> np.ndarray:
        """[arc] what a change of the [slot, row] shares adds, if each row's changes sum to 0."""
        return np.sum([band.flow_change(change[:, rows]) for rows, band in self._bands], axis=0)

    def flow(self, share: np.ndarray) -> np.ndarray:
        """[arc] the flow of all rows' trees, mixed in these [slot, row] shares."""
        return np.sum([band.flow(share[:, rows]) for rows, band in self._bands], axis=0)

    def row_flows(self, share: np.ndarray) -> csr_matrix:
        """[row, arc] the flows of the trees, mixed in these [slot, row] shares."""
        return vstack([band.row_flows(share[:, rows]) for rows, band in self._bands], format="csr")


class _Band:
    """Does the work of `KeptTrees` for some of its rows."""

    def __init__(self, first: csr_matrix) -> None:
        self._newest = first  # [row, arc]
        rows, arcs = first.shape
        self._differences = csr_matrix((SLOTS * rows, arcs))  # [slot * rows + row, arc]
        self._by_arc = self._differences.T  # it shares their memory, but takes a while to make

    @property
    def entries(self) -> int:
        return int(self._differences.nnz)

    def add(self, newest: csr_matrix, renewal: Renewal) -> None:
        rows = newest.shape[0]
        cells = SLOTS * rows
        share = renewal.new_share()
        slot, row = np.nonzero(renewal.share)
        target = renewal.moved_to[slot, row]
        part = renewal.share[slot, row] / share[target, row]
        merge = csr_matrix((part, (target * rows + row, slot * rows + row)), (cells, cells))
        slot, row = np.nonzero(share)
        spread = csr_matrix((np.ones(len(row)), (slot * rows + row, row)), (cells, rows))

        dust = DUST * _largest_by_row(newest)
        change = _without_dust(self._newest - newest, dust)
        self._newest = newest
        differences = merge @ self._differences + spread @ change
        # A sum keeps the room that its two terms took, and a copy does not.
        self._differences = _without_dust(differences, np.tile(dust, SLOTS)).copy()
        self._by_arc = self._differences.T

    def extra_costs(self, cost: np.ndarray) -> np.ndarray:
        return (self._differences @ cost).reshape(SLOTS, -1)

    def curvatures(self, slope: np.ndarray) -> np.ndarray:
        differences = self._differences
        squares = (differences.data**2, differences.indices, differences.indptr)
        return (csr_matrix(squares, differences.shape) @ slope).reshape(SLOTS, -1)

    def flow_change(self, change: np.ndarray) -> np.ndarray:
        return self._by_arc @ change.ravel()

    def flow(self, share: np.ndarray) -> np.ndarray:
        newest = self._newest
        arcs = newest.shape[1]
        flow = np.bincount(newest.indices, newest.data, arcs) + self.flow_change(share)
        # Where the differences take away all of the newest trees' flow, exactly none must be left.
        dust = np.repeat(DUST * _largest_by_row(newest), np.diff(newest.indptr))
        return np.where(flow > np.bincount(newest.indices, dust, arcs), flow, 0.0)

    def row_flows(self, share: np.ndarray) -> csr_matrix:
        rows = share.shape[1]
        slot, row = np.nonzero(share)
        mix = csr_matrix((share[slot, row], (row, slot * rows + row)), (rows, share.size))
        flow = self._newest + mix @ self._differences
        np.maximum(flow.data, 0, out=flow.data)
        return _without_dust(flow, DUST * _largest_by_row(self._newest))


def _largest_by_row(flow: csr_matrix) -> np.ndarray:
    largest = np.zeros(flow.shape[0])
    filled = np.flatnonzero(np.diff(flow.indptr))
    largest[filled] = np.maximum.reduceat(flow.data, flow.indptr[filled])
    return largest


def _without_dust(matrix: csr_matrix, dust: np.ndarray) -> csr_matrix:
    """Drop, in place, the entries that are no larger than their row's `dust`."""
    matrix.data[np.abs(matrix.data) <= np.repeat(dust, np.diff(matrix.indptr))] = 0
    matrix.eliminate_zeros()
    return matrix

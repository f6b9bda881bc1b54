"""The measures of one answer. Each costs a pass over the graph, so none is computed twice."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from unknit import _core
from unknit._labels import Indices, frozen
from unknit._progress import ProgressArgument, watching


class Measures:
    def __init__(
        self, csr: _core.Graph, nodes: Indices, hops: int | None, threads: int | None
    ) -> None:
        self._csr, self._nodes, self._hops, self._threads = csr, nodes, hops, threads
        self._left: tuple[int, int] | None = None
        self._pairs: int | None = None
        self._curve: NDArray[np.uint32] | None = None
        self._cores: dict[int, int] = {}

    def know_pairs(self, pairs: int) -> None:
        """Takes the count within the hop limit from the call that has just made it."""
        self._pairs = pairs

    def largest_component(self, progress: ProgressArgument = False) -> int:
        return self._what_is_left(progress)[0]

    def connected_pairs(self, progress: ProgressArgument = False) -> int:
        if self._hops is None:
            return self._what_is_left(progress)[1]
        if self._pairs is None:
            with watching(self._threads, progress) as watch:
                self._pairs = _core.connected_pairs(self._csr, self._nodes, self._hops, watch)
        return self._pairs

    def curve(self, progress: ProgressArgument = False) -> NDArray[np.uint32]:
        if self._curve is None:
            with watching(self._threads, progress) as watch:
                largest, pairs, curve = _core.evaluate(self._csr, self._nodes, watch)
            self._left, self._curve = (largest, pairs), frozen(curve)
        return self._curve

    def core_size(self, k: int, progress: ProgressArgument = False) -> int:
        if k not in self._cores:
            with watching(self._threads, progress) as watch:
                self._cores[k] = _core.core_size(self._csr, self._nodes, k, watch)
        return self._cores[k]

    def area(self, steps: int) -> float:
        """R's sum over the first steps."""
        return (
            int(self.curve()[1 : steps + 1].sum(dtype=np.uint64)) / max(self._csr.num_nodes, 1) ** 2
        )

    def _what_is_left(self, progress: ProgressArgument) -> tuple[int, int]:
        if self._left is None:
            with watching(self._threads, progress) as watch:
                self._left = _core.what_is_left(self._csr, self._nodes, watch)
        return self._left

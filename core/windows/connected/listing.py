"""What the connected methods share. Each lists windows from *sources*, such as centres or walks."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ...jit import Interpreter
from ...models.counts import CountModel
from .patch import Graph, new_patch


class Listing(ABC):
    """One thread's windows, in one direction, for one data set at a time."""

    def __init__(self, graph: Graph, engine: Interpreter, model: CountModel, sign: int) -> None:
        self.sign = sign
        self._graph, self._engine, self._terms = graph, engine, model.terms
        self._sizes = model.sizes
        self._patch = new_patch(len(model.sizes), engine)
        self._none_taken = np.zeros(len(model.sizes), bool)

    def load(self, cases: np.ndarray) -> np.ndarray:
        """Take a data set. Returns the largest LLR of each source."""
        self._cases = self._engine.array(cases)
        return self._list()

    @abstractmethod
    def _list(self) -> np.ndarray: ...

    @abstractmethod
    def best(self, source: int, taken: np.ndarray) -> tuple[float, np.ndarray]:
        """The LLR and members of a source's best window with no taken area. 0 if it has none."""

"""Stage one: Choynowski's test of each area."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..models.model import HIGH
from ..models.poisson import Poisson


class Found(NamedTuple):
    """A suspected cluster of stage two."""

    members: np.ndarray
    raw_p: float
    p_value: float
    junctions: tuple[int, ...] = ()


def own_p(cases: np.ndarray, expected: np.ndarray, sign: int) -> np.ndarray:
    """P(X >= cases), or P(X <= cases) for low. Fractions are rounded to the less extreme count."""
    if sign == HIGH:
        whole = np.floor(cases + 1e-9)
        return np.where(whole > 0, special.pdtrc(np.maximum(whole - 1, 0), expected), 1.0)
    return np.asarray(special.pdtr(np.ceil(cases - 1e-9), expected))


class Flags:
    """One data set's areas, tested one by one."""

    def __init__(self, model: Poisson, sign: int, level: float) -> None:
        self.model, self.sign, self.level = model, sign, level
        self.p = own_p(model.cases, model.expected, sign)
        self.flagged = self.p < level

    def llr(self, members: np.ndarray) -> float:
        return self.model.figures(members, self.sign)["llr"]

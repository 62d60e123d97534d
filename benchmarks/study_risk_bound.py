"""How often `rr_low` is at most the true relative risk of the window that was reported."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core import (
    Bernoulli,
    Circular,
    Connected,
    DatedBernoulli,
    Elliptic,
    Flexible,
    MonteCarlo,
    Periods,
    Poisson,
    scan,
)
from ..core.inference.automatic import Automatic
from ..core.inference.gumbel import Gumbel
from ..core.windows.connected.connected_search import METHODS
from .simulated import areas_of, dated_model, dated_rows, hot_spot, real_map, weeks

RISKS = (1, 1.5, 2, 3)
CASES, WEEKS = 600, 6
NULL_RUNS, RUNS = 1500, 200


@dataclass(frozen=True)
class DrawnOnce(MonteCarlo):
    """Data sets with the same totals have the same replicates, which need drawing only once."""

    kept: list[Any] = field(default_factory=list)

    def significance(self, *arguments: Any, **keywords: Any) -> Any:
        if not self.kept:
            self.kept.append(super().significance(*arguments, **keywords))
        return self.kept[0]


def coverage(kind: str, windows: Any, dated: bool, test_of: Any = None) -> list[float]:
    """At each true risk. With `test_of`, each run gets an inference of its own from its number."""
    data, random, once = real_map("North Carolina"), np.random.default_rng(26), DrawnOnce(4999)
    people = np.outer(data.population, np.ones(WEEKS if dated else 1))
    if kind == "Bernoulli":  # A common outcome: about one person in six is a case.
        people = np.ceil(people * 3300 / people.sum())
    shares, low = [], "low" in kind
    for risk in RISKS:
        held = []
        for run in range(RUNS if risk > 1 else NULL_RUNS // (3 if test_of else 1)):
            risks = np.ones(people.shape)
            risks[hot_spot(data, random), 2 * dated : 5] = 1 / risk if low else risk
            model = _model(kind, random, people, risks)
            options: dict[str, Any] = {"periods": Periods() if dated else None}
            options.update(variation="VARIATION" in kind, direction="low" if low else "high")
            test = test_of(run) if test_of else once
            found = scan(areas_of(data), model, windows, test, threads=1, **options).clusters
            if not found:
                continue
            first, last = found[0].period or (0, 0)
            inside = np.zeros(people.shape, bool)
            inside[list(found[0].areas), first : last + 1] = True
            rest = ~inside & (inside.any(axis=0) | ("TREND" not in kind))
            means = [np.average(risks[part], weights=people[part]) for part in (inside, rest)]
            true, figures = means[0] / means[1], found[0].figures
            beyond = true - figures["rr_high"] if low else figures["rr_low"] - true
            held.append(beyond <= 1e-9)
        shares.append(float(np.mean(held)))
    return shares


def _model(kind: str, random: np.random.Generator, people: np.ndarray, risks: np.ndarray) -> Any:
    means = people * risks
    if kind == "Bernoulli":
        chances = CASES * risks / means.sum()
        while (cases := random.binomial(people.astype(int), chances)).sum() != CASES:
            pass
        if people.shape[1] == 1:
            return Bernoulli(cases[:, 0], people[:, 0])
        return DatedBernoulli(weeks(WEEKS), dated_rows(cases), dated_rows(people - cases))
    if "TREND" in kind:
        cases = np.column_stack([random.multinomial(CASES // WEEKS, m / m.sum()) for m in means.T])
    else:
        total = CASES
        if "VARIATION" in kind:
            total, means = 5000, means * random.gamma(25, 1 / 25, means.shape)
        cases = random.multinomial(total, means.ravel() / means.sum()).reshape(means.shape)
    if people.shape[1] == 1:
        return Poisson(cases[:, 0], people[:, 0])
    return dated_model(kind, cases, people[:, 0])


def bound() -> Iterator[list[object]]:
    """The share of runs in which `rr_low` held, by the hot spot's true relative risk.

    North Carolina has 600 cases, and a hot spot of 6 areas, in time for 3 of 6 weeks. There are
    1,500 runs at a risk of 1 and 200 at each other, against one set of 4,999 replicates. In the
    last rows each run has its own replicates, and there are 500 runs at a risk of 1. Under
    VARIATION 1 there are 5,000 cases, and rates have a spread of 0.2. The row of low clusters has
    the inverse risks, and is of `rr_high`."""
    links = real_map("North Carolina").links
    in_space = {
        "Circles": Circular(),
        "Circles, restricted": Circular(restrict_alpha=0.2),
        "Ellipses of up to 20 areas": Elliptic(max_areas=20),
        "Flexible, K = 10": Flexible(links, 10),
        "Flexible, K = 30, restricted": Flexible(links, 30, restrict_alpha=0.2),
        **{name.replace("_", " ").capitalize(): Connected(links, name, 50, 15) for name in METHODS},
    }
    in_time = {
        "Circles in time": Circular(max_areas=20),
        "Ellipses in time": Elliptic(max_areas=6),
        "Flexible in time, K = 6": Flexible(links, 6),
    }
    yield ["Windows", "Model", *(f"Risk {risk:g}" for risk in RISKS)]
    for title, windows in {**in_space, **in_time}.items():
        more = {"Circles in time": ["Poisson, TREND 1"], "Circles": ["Poisson, low"]}.get(title, [])
        for kind in ("Poisson", "Bernoulli", *more):
            yield [title, kind, *coverage(kind, windows, title in in_time)]
    for title, kind, windows, test_of in (
        ("Circles", "VARIATION 1", Circular(), lambda run: MonteCarlo(19, run)),
        ("Flexible, K = 10", "VARIATION 1", Flexible(links, 10), lambda run: MonteCarlo(19, run)),
        ("Circles in time", "VARIATION 1", Circular(max_areas=20), lambda run: MonteCarlo(19, run)),
        ("Circles in time", "AREA_RATES", Circular(max_areas=20), lambda run: MonteCarlo(19, run)),
        ("Circles", "P_METHOD 1", Circular(), lambda run: Gumbel(199, run)),
        ("Circles", "P_METHOD 2", Circular(), lambda run: Automatic(199, run)),
    ):
        yield [title, f"Poisson, {kind}", *coverage(kind, windows, title in in_time, test_of)]


TABLES = (bound,)

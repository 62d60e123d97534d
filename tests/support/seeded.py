"""Seeded analyses through the released library. Run as a script, it prints their results."""

import json

import numpy as np

from clusterscan import core
from support.maps import grid


def analyses():
    points, links = grid(7)
    place = np.arange(49)
    areas = core.Areas(*(points + (place[:, None] * [37, 53] % 17) / 40).T)
    people = 300 + place * 7919 % 900
    cases = people // 150 + place * 31 % 5 + 9 * np.isin(place, [8, 9, 16, 40])
    rows = np.arange(294) % 49
    values = (np.arange(294) * 7919 % 101) / 10 + 4 * np.isin(rows, [8, 9, 16])
    test = core.MonteCarlo(49, seed=7)

    def scan(model, family, inference=test):
        return lambda: core.scan(areas, model, family, inference, direction="both", alpha=1)

    poisson, bernoulli = core.Poisson(cases, people), core.Bernoulli(cases, people)
    return {
        "circular": scan(poisson, core.Circular()),
        "many cases": scan(core.Poisson(cases * 20, people), core.Circular(secondary="remaining")),
        "elliptic": scan(bernoulli, core.Elliptic(20)),
        "flexible": scan(poisson, core.Flexible(links, 10)),
        "restricted": scan(bernoulli, core.Flexible(links, 20, restrict_alpha=0.3)),
        "normal": scan(core.Normal(rows, values), core.Circular()),
        "ordinal": scan(core.Ordinal(rows, values // 4), core.Circular()),
        "two-stage": lambda: core.two_stage(
            areas, poisson, core.TwoStage(links, "permutation"), test
        ),
    }


def summary(result):
    return {
        "areas": [list(one.areas) for one in result.clusters],
        "p": [float(one.p_value) for one in result.clusters],
        "statistics": [one.llr for one in result.clusters] + result.replicates.tolist(),
    }


if __name__ == "__main__":
    lines = (f'"{name}": {json.dumps(summary(run()))}' for name, run in analyses().items())
    print("{\n" + ",\n".join(lines) + "\n}")

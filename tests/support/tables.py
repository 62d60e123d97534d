"""Random case and population tables, and the ways in which agencies dress them."""

import csv
import io

import numpy as np

from support.layers import box, records, run

TOTALS = ["All ages", "Insgesamt", "Всего", "99", "0+", "zzz"]


class Deaths(int):
    """A count that knows its causes, and keeps them when it is summed."""

    def __new__(cls, causes):
        total = super().__new__(cls, causes.sum())
        total.causes = causes
        return total

    def __add__(self, other):
        return Deaths(self.causes + getattr(other, "causes", other))

    __radd__ = __add__


class Published:
    """A clean table of areas by ages by sexes, with the right result."""

    def __init__(self, seed):
        rng = self.rng = np.random.default_rng(seed)
        count = rng.integers(8, 20)
        self.ids = [f"{6001 + 2 * n:05}" for n in range(count)]
        self.ages = ["0-14", "15-44", "45-64", "65+"][: rng.integers(2, 5)]
        self.people = rng.integers(300, 40_000, (count, len(self.ages), 2))
        self.cases = rng.poisson(self.people * rng.uniform(3e-4, 1e-3, (len(self.ages), 1)))

    @property
    def areas(self):
        return [
            {"id": name, "name": f"Район {n}", "wkt": box(1000 * (n % 4), 1000 * (n // 4))}
            for n, name in enumerate(self.ids)
        ]

    def rows(self, with_causes=False):
        def cases(n):
            return Deaths(self.rng.multinomial(n, [0.6, 0.3, 0.1])) if with_causes else int(n)

        return [
            {
                "id": self.ids[a],
                "age": self.ages[g],
                "sex": "MF"[s],
                "cases": cases(self.cases[a, g, s]),
                "people": int(n),
            }
            for (a, g, s), n in np.ndenumerate(self.people)
        ]

    def right(self, strata):
        axes = tuple(n for n, name in enumerate(("age", "sex"), 1) if name not in strata)
        cases, people = (values.sum(axes, keepdims=True) for values in (self.cases, self.people))
        expected = people * cases.sum(0) / people.sum(0)
        return np.column_stack([values.sum((1, 2)) for values in (cases, people, expected)])


def totals(rows, **labels):
    """Rows that sum these over some columns."""
    found = {}
    for row in rows:
        key = {**row, **labels, "cases": 0, "people": 0}
        total = found.setdefault(tuple(key.values()), key)
        total["cases"] += row["cases"]
        total["people"] += row["people"]
    return list(found.values())


def by_cause(rows, total=None):
    """As mortality is exported: the population on every row, and most zeros left out."""
    split = []
    for row in rows:
        for cause, n in zip(("I21", "C34", "J44"), row["cases"].causes):
            split += [{**row, "cause": cause, "cases": int(n)}] * bool(n or cause == "I21")
        split += [{**row, "cause": total}] * bool(total)
    return split


def as_text(rows, delimiter=",", above=(), below=()):
    lines = [list(rows[0]), *above, *(list(row.values()) for row in rows)]
    if delimiter == " ":
        text = "".join("  ".join(str(cell).ljust(14) for cell in line) + "\n" for line in lines)
    else:
        file = io.StringIO()
        csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(lines)
        text = file.getvalue()
    return text + "".join(f"{note}\n" for note in below)


def joined(folder, areas, text, encoding="utf-8", algorithm="expected", **parameters):
    """Run with one file as both tables."""
    path = folder / "table.txt"
    path.write_bytes((text if isinstance(text, str) else as_text(text)).encode(encoding))
    settings = {
        "ID_FIELD": "id",
        "CASE_COUNT": "cases",
        "POPULATION_COUNT": "people",
        "STRATA": ["age"],
    }
    for of in ("CASE", "POPULATION"):
        settings.update({f"{of}_TABLE": path, f"{of}_ID": "id"})
    return run(algorithm, areas, **{**settings, **parameters})


def counts(outcome):
    names = ("cases", "population", "expected")
    return np.array([[row[name] for name in names] for row in records(outcome["OUTPUT"])], float)

"""Strata that are the sums of others, like "All ages", whether or not their column was chosen."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ....core.errors import counted
from ....host.log import Log
from ..cells.ids import as_id
from ..cells.vocabulary import reads_as_total
from ..records import DATE, Records
from .sums import Evidence, Parts

MOST_LABELS = 60
"""Among more labels than this, only the total of all is looked for, and no subtotal."""
CELLS_FITTED = 300
LEAST_SUBTOTAL = 200
_PERIOD = re.compile(r"[1-8]|09|90")
"""Every date has such digits, and neither a word for a total nor a code like 9999 has."""

Label = tuple[str, ...]


class Total(NamedTuple):
    """The rows with `label` in the columns `names`. They sum `parts`, or else all other rows."""

    names: tuple[str, ...]
    label: Label
    parts: frozenset[Label] = frozenset()


class Strata:
    """A table's rows, labelled by some columns. Rows alike in all other columns share a cell."""

    def __init__(self, records: Records, names: tuple[str, ...]) -> None:
        self.records, self.names = records, names
        self.labels, self.cells = records.combined(names), records.cells(across=names)
        self.sums = np.bincount(self.labels.codes, np.nan_to_num(records.counts))

    def rows(self, total: Total, found: Sequence[Total]) -> tuple[np.ndarray, np.ndarray, Parts]:
        """The rows of a total, those of its parts, and the parts in each cell."""
        totals = {total.label, *(other.label for other in found if other.names == self.names)}
        whole = self.labels.array(total.label.__eq__)
        part = self.labels.array(lambda x: x in total.parts if total.parts else x not in totals)
        counts = self.records.counts[part]
        return whole, part, Parts.of(self.cells[part], counts, self.cells.max() + 1)

    def weigh(self, total: Total, found: Sequence[Total]) -> Evidence:
        whole, part, parts = self.rows(total, found)
        wholes = Parts.of(self.cells[whole], self.records.counts[whole], len(parts.rows))
        both, filled = (wholes.rows > 0) & (parts.rows > 0), parts.total > 0
        named = all(map(reads_as_total, total.label))
        if both.sum() < np.count_nonzero(wholes.total) / 2 or not both.any():
            return Evidence.AGAINST
        few = len(self.labels.take(part).distinct) < 2
        if not named and (few or np.sum(both & filled) < 0.8 * filled.sum()):
            return Evidence.AGAINST
        return parts.at(both).weigh(np.where(wholes.gap, np.nan, wholes.total)[both])

    def candidates(self) -> Iterator[Total]:
        """The labels that may be totals: subtotals from the smallest up, then totals of all."""
        labels = self.labels.distinct
        order = np.argsort(self.sums, kind="stable")
        if self.names == (DATE,):
            # One period may well have as many cases as some others, above all in running totals.
            yield from (Total(self.names, one) for one in labels if not _PERIOD.search(one[0]))
            return
        if 3 < len(labels) <= MOST_LABELS and len(self.names) == 1:
            yield from self._subtotals(order)
        for place, code in enumerate(order, 1):
            if place >= len(order) - 1 or all(map(reads_as_total, labels[code])):
                yield Total(self.names, labels[code])

    def _subtotals(self, order: np.ndarray) -> Iterator[Total]:
        """Regress each label's counts on the smaller labels'. A subtotal has weights of 0 or 1."""
        first = self.cells < CELLS_FITTED
        matrix = np.zeros((self.cells[first].max() + 1, len(order)))
        np.add.at(matrix, (self.cells[first], self.labels.codes[first]), self.records.counts[first])
        matrix = matrix[~np.isnan(matrix).any(axis=1)]
        plain = list(order[:2])
        for code in order[2:] if len(matrix) > 3 else ():
            weights = _weights(matrix[:, plain], matrix[:, code])
            fits = np.all((weights < 0.05) | (np.abs(weights - 1) < 0.05))
            parts = frozenset(self.labels.distinct[c] for c, w in zip(plain, weights) if w > 0.5)
            of_all = code == order[-1] and len(parts) == len(plain)
            if fits and len(parts) > 1 and not of_all and self.sums[code] >= LEAST_SUBTOTAL:
                yield Total(self.names, self.labels.distinct[code], parts)
            else:
                plain.append(code)


def _weights(columns: np.ndarray, target: np.ndarray) -> np.ndarray:
    try:
        return np.asarray(optimize.nnls(columns, target)[0])
    except (RuntimeError, np.linalg.LinAlgError):  # No fit was reached.
        return np.zeros(columns.shape[1])


def without_stratum_totals(tables: Sequence[Records], log: Log) -> list[Records]:
    """Leave out each stratum that is a total in every table that has it."""
    tables = list(tables)
    singles = [(name,) for name in dict.fromkeys(n for table in tables for n in table.columns)]
    found = [total for names in singles for total in _totals(tables, names, log)]
    for total in found:
        tables = [_without(table, total, found, log) for table in tables]
    # A table may also have one row for everyone, though no single column has totals.
    for names in dict.fromkeys(tuple(n for n in table.columns if n != DATE) for table in tables):
        for total in _totals(tables, names, log) if len(names) > 1 else ():
            tables = [_without(table, total, [total], log) for table in tables]
    return tables


def _has(table: Records, names: tuple[str, ...]) -> bool:
    return len(table.row) > 0 and set(names) <= set(table.columns)


def _totals(tables: list[Records], names: tuple[str, ...], log: Log) -> list[Total]:
    views = [Strata(table, names) for table in tables if _has(table, names)]
    found: list[Total] = []
    # Where each row is one case, no row is a sum.
    counting = [view for view in views if np.any(view.records.counts > 1)]
    candidates = dict.fromkeys(total for view in counting for total in view.candidates())
    for total in sorted(candidates, key=lambda total: not total.parts):
        if any(total.label == other.label for other in found):
            continue
        holding = [view for view in views if total.label in view.labels.distinct]
        evidence = [view.weigh(total, found) for view in holding]
        named = all(map(reads_as_total, total.label))
        if min(evidence) > Evidence.AGAINST and (named or max(evidence) is Evidence.STRONG):
            found.append(total)
        elif named and max(evidence) is Evidence.STRONG:
            log.warn(
                f"{_title(holding[0], total)} is the sum of the other rows in one table but not in "
                "the other, and was kept. If it is a total, filter it out of both."
            )
        elif named and not total.parts and _is_largest(holding[0], total):
            log.warn(
                f"{_title(holding[0], total)} reads like a total, but is not the sum of the other "
                "rows, and was kept. If its people are in other rows too, filter it out."
            )
    return found


def _is_largest(view: Strata, total: Total) -> bool:
    largest = view.labels.distinct[view.sums.argmax()]
    return len(view.sums) > 1 and any(total.label) and largest == total.label


def _title(view: Strata, total: Total) -> str:
    row = int(np.argmax(view.labels.array(total.label.__eq__)))
    columns = [view.records.columns[name] for name in total.names]
    return " and ".join(f'"{as_id(one.values[row])}" in column "{one.field}"' for one in columns)


def _without(table: Records, total: Total, found: Sequence[Total], log: Log) -> Records:
    if not _has(table, total.names):
        return table
    view = Strata(table, total.names)
    whole, part, parts = view.rows(total, found)
    if not whole.any():
        return table
    parts, positive = parts.at(view.cells), whole & (table.counts > 0)
    beyond = parts.at(whole & (parts.rows > 0)).excess(table.counts[whole & (parts.rows > 0)]).sum()
    if total.parts:
        left_out = whole
    elif set(total.names) <= set(table.splits):
        # These columns are not chosen strata, so use the total where its parts are incomplete.
        better = positive & (parts.gap | (table.counts > parts.total))
        left_out = (whole & ~better) | (part & (np.bincount(view.cells, better) > 0)[view.cells])
        table, beyond = table.without_splits(total.names), 0
    else:
        # A total with no parts beside it stands for counts that are withheld.
        alone = positive & (parts.rows == 0)
        for other in found:
            if other.names != total.names and _has(table, other.names):
                alone &= ~Strata(table, other.names).labels.array(other.label.__eq__)
        table = replace(table, counts=np.where(alone, np.nan, table.counts))
        left_out = whole & ~alone
    message = (
        f"In {table.column.title}, {_title(view, total)} is a total of other rows, so "
        f"{counted(left_out.sum(), 'row was', 'rows were')} left out."
    )
    if beyond:
        log.warn(f"{message} It holds {beyond:,.10g} more than they do, which were not used.")
    else:
        log.note(message)
    return table.take(~left_out)

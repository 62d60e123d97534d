"""Rows that name no area because they are the sum of all areas, or of a region's."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..cells.column import Coded, groups
from ..cells.vocabulary import reads_as_total
from ..records import Records
from .sums import UNSTATED_WITHIN, Parts


def find_area_totals(unmatched: Records, ids: Coded, stages: Sequence[Records]) -> np.ndarray:
    """Which of the rows that match no area are totals.

    `stages` are the areas' rows before and after each rule that left some out. The publisher may
    have summed any of these.
    """
    named = ids.array(reads_as_total)
    nowhere = np.zeros(len(unmatched.row), np.int64)
    totals = np.zeros(len(unmatched.row), bool)
    stages = list(dict.fromkeys(stages))
    for areas in stages:
        totals |= _are_sums(unmatched, named, areas, nowhere, np.zeros(len(areas.row), np.int64))
    # A region's subtotal stands above or below its areas. Accept a side only if all regions add up.
    for side in (0, 1):
        regional = totals.copy()
        for areas in stages:
            blocks = np.searchsorted(areas.row, unmatched.row)
            edges = np.unique(blocks[~totals])
            of_area = np.searchsorted(edges, np.arange(len(areas.row)), "right") + side
            if len(edges) > 1:
                regional |= _are_sums(
                    unmatched, named, areas, np.searchsorted(edges, blocks) + 1, of_area
                )
        totals = regional if regional.all() else totals
    doubted = np.bincount(ids.codes, ~totals) > 0
    empty = np.bincount(ids.codes, np.nan_to_num(unmatched.counts)) == 0
    return np.asarray(~doubted[ids.codes] & (named | ~empty[ids.codes]))


def _are_sums(
    unmatched: Records, named: np.ndarray, areas: Records, region: np.ndarray, of_area: np.ndarray
) -> np.ndarray:
    """Which unmatched rows equal the sum of their region's rows that have the same labels.

    A label that no area has, such as a blank, stands for every label of its column.
    """
    theirs = [areas.labels(name) for name in areas.columns]
    own = [_codes_in(labels, unmatched.labels(name)) for name, labels in zip(areas.columns, theirs)]
    patterns = groups(
        np.zeros(len(region), np.int64), *((codes < 0).astype(np.int64) for codes in own)
    )
    sums = np.zeros(len(region), bool)
    for pattern in range(patterns.max() + 1):
        rows = patterns == pattern
        pairs = [(of_area, region), *((labels.codes, codes) for labels, codes in zip(theirs, own))]
        cells = groups(*(np.append(a, b[rows]) for a, b in pairs if b[rows][0] >= 0))
        count = len(areas.row)
        parts = Parts.of(cells[:count], areas.counts, cells.max() + 1).at(cells[count:])
        wholes = unmatched.counts[rows]
        excess = parts.excess(wholes)
        near = named[rows] & (excess > 0) & (excess <= UNSTATED_WITHIN * wholes)
        # Withheld parts can explain any excess, so then the known ones must be most of it.
        likely = named[rows] | ~(wholes > 2 * parts.total)
        sums[rows] = near | ((excess == 0) & likely)
    return sums & (len(np.unique(areas.area)) > 1)


def _codes_in(known: Coded, labels: Coded) -> np.ndarray:
    code = {label: place for place, label in enumerate(known.distinct)}
    return labels.array(lambda label: code.get(label, -1), np.int64)

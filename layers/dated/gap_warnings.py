"""Warnings of reporting that starts, stops, pauses or comes in batches."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.errors import counted, examples
from ...core.time.steps import DAY, Steps, step_name
from ...host.log import Log
from .reported_days import BEYOND_CHANCE, Coverage, Runs, pieces

LEVEL = 0.001
"""The chance of a false warning of a gap, in a whole table."""
LEAST_DATES = 5
"""In a table with no zeros, fewer dates than this may be one outbreak."""
SET_GAPS = 'set Periods with no row (GAPS) to "Not reported"'


def warn_of_batches(own: Coverage, steps: Steps, labels: Sequence[str], log: Log) -> np.ndarray:
    """Returns the areas that report in weekly batches."""
    areas = np.unique(own.area[own.batches & (steps.of(own.dates.day) >= 0)])
    if len(areas) and steps.days % 7 and steps.days < 90:
        log.warn(
            f"{counted(len(areas), 'area seems', 'areas seem')} to report once a week, with a "
            f"week's cases on one day ({examples(labels[area] for area in areas)}). Each such day "
            "can look like a cluster. Set Time unit (TIME_UNIT) to a week."
        )
    return areas


def warn_of_skipped(own: Coverage, steps: Steps, log: Log) -> None:
    if len((skipped := own.skipped(steps)).area):
        spans = (_span(*days) for days in zip(skipped.first, skipped.last))
        daily = (
            " If the next day's rows hold their cases, set Time unit (TIME_UNIT) to a week."
            if steps.days == 1
            else ""
        )
        log.warn(
            f"No area has a row for {examples(spans, 3)}. Those days were taken as not observed, "
            "so no cases were expected in them, whatever Periods with no row (GAPS) says. If they "
            f"had no cases, add rows of 0.{daily}"
        )


def warn_of_gaps(
    own: Coverage, steps: Steps, people: np.ndarray | None, labels: Sequence[str], log: Log
) -> np.ndarray:
    """Returns the areas with a run of absent rows that is too long to be a run of zeros."""
    gaps, during = own.covered.between(steps, own.n_areas), steps.of(own.dates.day) >= 0
    total = own.cases[during].sum()
    if not len(gaps.area) or not total:
        return np.zeros(0, np.int64)
    surprise, share = _surprise(own, gaps, during, steps)
    if people is not None and people.any():
        never = np.bincount(own.area[during], minlength=own.n_areas)[gaps.area] == 0
        expected = (total * people / people.sum())[gaps.area] * np.minimum(share, 1)
        if not own.is_complete:  # A quiet area may have rows only during its outbreak.
            surprise = np.minimum(surprise, expected)
        surprise[never] = expected[never] / 2
    odd = np.flatnonzero(surprise > np.log(len(surprise) / LEVEL))
    odd = odd[np.argsort(-surprise[odd], kind="stable")]
    worst = odd[np.sort(np.unique(gaps.area[odd], return_index=True)[1])]
    if len(worst):
        listed = (f"{labels[area]}: {_span(*days)}" for area, *days in zip(*gaps.take(worst)))
        remedy = (
            f"If they did not report then, {SET_GAPS}."
            if own.is_complete
            else "If they did not report then, shorten the study period. Or give counts, with a 0 "
            f"for each period that had no case, and then {SET_GAPS}."
        )
        log.warn(
            f"{counted(len(worst), 'area has', 'areas have')} no row for longer than chance "
            f"explains ({examples(listed, 5)}). That was read as no cases, which makes those "
            f"times look low and the others high. {remedy}"
        )
    return np.asarray(gaps.area[worst])


def _surprise(
    own: Coverage, gaps: Runs, during: np.ndarray, steps: Steps
) -> tuple[np.ndarray, np.ndarray]:
    """Minus the logarithm of the chance that all of an area's cases fall outside each gap, if
    they are spread over time like those of the other areas. Also each gap's share of those."""
    area, cases = own.area[during], own.cases[during]
    day, n_days = (own.dates.day[during] - steps.start) // DAY, (steps.end - steps.start) // DAY + 1
    so_far = np.append(0, np.cumsum(np.bincount(day, cases, n_days)))
    first, last = ((days - steps.start) // DAY for days in gaps[1:])
    its_cases, its_dates = (np.bincount(area, n, own.n_areas)[gaps.area] for n in (cases, None))
    share = (so_far[last + 1] - so_far[first]) / np.maximum(so_far[-1] - its_cases, 1)
    if own.has_zeros:
        return -its_cases * np.log1p(-np.minimum(share, 0.999)), share
    # Cases come in outbreaks and seasons, so go by the rows beside the gap if those are smaller.
    after = np.searchsorted(area * n_days + day, gaps.area * n_days + first)
    level = its_cases / np.maximum(its_dates, 1)
    for beside in (np.maximum(after - 1, 0), np.minimum(after, len(area) - 1)):
        level = np.minimum(level, np.where(area[beside] == gaps.area, cases[beside], np.inf))
    events = its_dates * level
    if not own.is_complete:
        # Among n events at random times, a moment lies in a gap of about 2 / n of the time.
        sums, squares = (np.bincount(gaps.area, share**n)[gaps.area] - share**n for n in (1, 2))
        usual = np.where(squares > 1e-12, 2 * sums / np.maximum(squares, 1e-12), np.inf)
        brief = (its_dates * level < BEYOND_CHANCE) | (its_dates < LEAST_DATES)
        events = np.where(brief, 0, np.minimum(events, usual))
    return -events * np.log1p(-np.minimum(share, 0.999)), share


def describe_unreported(own: Coverage, steps: Steps, by_pieces: bool, log: Log) -> None:
    """Say what it did to take absent rows as not reported. `by_pieces` is for permutations."""
    absent, name = own.absent(steps), step_name(steps)
    days = ((absent.last - absent.first) // DAY + 1).sum()
    share = days / (own.n_areas * ((steps.end - steps.start) // DAY + 1))
    if not days:
        return
    said = (
        f"{counted(len(np.unique(absent.area)), 'area')} did not report at times, so "
        f"{100 * share:.2g}% of the areas' time was not at risk."
    )
    if own.is_complete:
        log.note(said)
    else:
        log.warn(
            f"{said} But the table has small counts and no 0, so a {name} with no row may just "
            "have had no case. If so, the results are wrong: set Periods with no row (GAPS) back."
        )
    if by_pieces:
        step, piece = steps.of(own.dates.day), pieces(absent, own.dates, steps)
        piece, step = np.unique(np.column_stack([piece, step])[step >= 0], axis=0).T
        alone = np.bincount(piece)[piece] == 1
        if alone.any():
            log.warn(
                "The permutation model compares only times in which the same areas reported. That "
                f"leaves nothing to compare with in {counted(alone.sum(), name)} (from "
                f"{examples(np.unique(steps.first[step[alone]])[::-1], 3)}), where no cluster can "
                "be found. The Poisson model has no such limit."
            )


def _span(first: np.datetime64, last: np.datetime64) -> str:
    return str(first) if first == last else f"{first} to {last}"

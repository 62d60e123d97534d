"""Each area's cases, population and expected cases, from tables."""

from collections.abc import Sequence

import numpy as np

from ..core.adjust.standardise import expected_counts
from ..core.errors import counted
from .study import Missing, Study
from .tables.joining import Rules, Source, join
from .tables.rules.missing import settle_missing
from .tables.rules.strata import check_at_risk, stratify


def standardise(
    study: Study, sources: Sequence[Source], strata: Sequence[str], rules: Rules, missing: Missing
) -> tuple[Study, dict[str, np.ndarray]]:
    """`sources` are the cases and the people, and `strata` name keys of both."""
    study, tables = settle_missing(study, join(study, sources, rules), missing)
    stratified = stratify(tables, strata)
    check_at_risk(study, stratified, tables)
    (sick, people), count = stratified.tables, len(study.ids)
    peopled = np.count_nonzero(people.by_stratum(len(stratified.titles)))
    study.rows.log.note(
        f"{sick.counts.sum():,.10g} cases and {people.counts.sum():,.10g} people, in "
        f"{counted(count, 'area')} and {counted(peopled, 'stratum', 'strata')}."
    )
    return study, {
        "cases": sick.by_area(count),
        "population": people.by_area(count),
        "expected": expected_counts(sick, people, count, len(stratified.titles)),
    }

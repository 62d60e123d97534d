"""Each area's cases, population and expected cases, from tables."""

from collections.abc import Sequence

import numpy as np

from ..core.adjust.standardise import expected_counts
from ..core.errors import counted
from .study import Missing, Study
from .tables.joining import Rules, join
from .tables.rules.strata import check_at_risk, stratify
from .tables.rules.stratum_labels import with_strata_alike
from .tables.source_rows import Source


def standardise(
    study: Study, sources: Sequence[Source], strata: Sequence[str], rules: Rules, missing: Missing
) -> tuple[Study, dict[str, np.ndarray]]:
    """`sources` are the cases and the people, and `strata` name keys of both."""
    study, tables = join(study, sources, rules, missing)
    tables = with_strata_alike(tables, strata, True, missing, study.rows.log)
    stratified = stratify(tables, strata)
    check_at_risk(study, stratified, tables)
    (cases, people), count = stratified.tables, len(study.ids)
    n_strata = np.count_nonzero(people.by_stratum(len(stratified.titles)))
    study.rows.log.note(
        f"There are {cases.counts.sum():,.10g} cases and {people.counts.sum():,.10g} people, in "
        f"{counted(count, 'area')} and {counted(n_strata, 'stratum', 'strata')}."
    )
    return study, {
        "cases": cases.by_area(count),
        "population": people.by_area(count),
        "expected": expected_counts(cases, people, count, len(stratified.titles)),
    }

"""From a run's tables and their fields to what is to be joined."""

from ...core.errors import require
from ...layers.study import Study
from ...layers.tables.cells.numbers import Role
from ...layers.tables.joining import Rules
from ...layers.tables.rules.repeats import Repeats
from ...layers.tables.source_rows import COLUMN, Source
from ..run.job import Job


def rules(job: Job) -> Rules:
    given = job.arguments
    if not given.has("OUTSIDE"):
        return Rules()
    data = job.analysis.data
    return Rules("OUTSIDE" in data, Repeats(given.choice("REPEATS")), "GAPS" in data)


def source(job: Job, study: Study, of: str, keys: dict[str, str], own_field: str = "") -> Source:
    """`of` is CASE or POPULATION. Without its table it is the areas' own rows, with the
    field that the parameter `own_field` names."""
    given = job.arguments
    role = Role.COUNT if of == "CASE" else Role.POPULATION
    count, columns = given.text(f"{of}_COUNT"), given.fields(f"{of}_COLUMNS")
    count = count if given.is_set(f"{of}_TABLE") else given.text(own_field) or count
    counts = columns or [count] * bool(count)
    across = COLUMN if columns else ""
    again = given.are_same_table(f"{of}_TABLE", "INPUT")
    if not given.is_set(f"{of}_TABLE") or (again and not given.is_set(f"{of}_ID")):
        return Source(study.rows.layer, "", counts, role, keys, across)
    require(
        of == "CASE" or (counts and given.is_set("POPULATION_ID")),
        "Choose the population table's area id (POPULATION_ID) and its people (POPULATION_COUNT).",
    )
    return Source(given.table(f"{of}_TABLE"), given.text(f"{of}_ID"), counts, role, keys, across)


def cases_and_people(job: Job, study: Study, at_risk: str) -> tuple[list[Source], list[str]]:
    """The two sources of a spatial scan, and the names of the strata that they share."""
    strata = list(job.analysis.strata)
    keys = dict(zip(strata, strata))
    cases = source(job, study, "CASE", keys, "CASES")
    people = source(job, study, "POPULATION", keys, at_risk)
    if at_risk in ("EXPECTED", "CONTROLS"):
        people = people._replace(role=Role.AMOUNT if at_risk == "EXPECTED" else Role.COUNT)
    if cases.across and people.across:
        require(
            len(cases.counts) == len(people.counts),
            f"There are {len(cases.counts)} columns of cases (CASE_COLUMNS) and "
            f"{len(people.counts)} of people (POPULATION_COLUMNS). Choose one of each for each "
            "stratum, in the same order.",
        )
        pairs = [f"{sick} of {at_risk}" for sick, at_risk in zip(cases.counts, people.counts)]
        job.log.note(f"The strata are these pairs of columns: {', '.join(pairs)}.")
        return [one._replace(labels=pairs) for one in (cases, people)], [*strata, COLUMN]
    return [_beside_long(job, one, strata) for one in (cases, people)], strata


def _beside_long(job: Job, one: Source, strata: list[str]) -> Source:
    if one.across and strata:
        return one._replace(keys={name: name for name in strata[:-1]}, across=strata[-1])
    if one.across:
        job.log.note(
            f"Only one table is wide, so its columns were summed: {', '.join(one.counts)}."
        )
    return one

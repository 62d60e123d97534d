"""All the data of an analysis: its locations, and the files of each data set together."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError
from ....core.time.dated_rows import DatedRows
from ..prm.request import Request
from ..prm.settings import ModelType
from .case_files import EVERYWHERE, Counted, Locations, read_counted, read_locations
from .place_files import read_places
from .population_file import read_population


class DataSet(NamedTuple):
    """`number` is from 1. `strata` are those of the rows of cases, and are numbered from 0."""

    number: int
    cases: Counted
    strata: np.ndarray
    controls: Counted | None = None
    people: DatedRows | None = None

    @property
    def has_covariates(self) -> bool:
        strata = self.people.stratum if self.people else None
        return bool(np.any(self.strata if strata is None else strata))


def read_data(analysis: Request) -> tuple[Locations, list[DataSet]]:
    if analysis.kind.in_space:
        return _read_sets(analysis, read_places(analysis))
    # A purely temporal scan ignores the ids. If they fit the coordinates, we still draw a map.
    if "CoordinatesFile" in analysis.paths:
        with contextlib.suppress(InputError):
            return _read_sets(analysis, read_locations(analysis))
    analysis.file.log.note('The scan is of time alone, so all rows are of one location, "All".')
    return _read_sets(analysis, EVERYWHERE)


def _read_sets(analysis: Request, places: Locations) -> tuple[Locations, list[DataSet]]:
    sets, faults = [], []
    for number, suffix in enumerate(analysis.file.data_sets, 1):
        cases = read_counted(analysis, f"CaseFile{suffix}", places)
        controls = None
        if analysis.model is ModelType.BERNOULLI:
            controls = read_counted(analysis, f"ControlFile{suffix}", places)
        if empty := next((one for one in (cases, controls) if one and not len(one.counts)), None):
            faults.append(
                f'No {empty.sheet.noun} of "{empty.sheet.name}" counts anybody in the study period.'
            )
        elif f"PopulationFile{suffix}" in analysis.paths:
            people, strata = read_population(analysis, f"PopulationFile{suffix}", places, cases)
            sets.append(DataSet(number, cases, strata, people=people))
        else:
            sets.append(DataSet(number, cases, _strata(analysis, cases), controls))
    if not sets:
        raise InputError(f"{faults[0]} Check the file, StartDate and EndDate.")
    for fault in faults:
        analysis.file.log.warn(f"{fault} As in SaTScan, its data set was left out.")
    return places, sets


def _strata(analysis: Request, cases: Counted) -> np.ndarray:
    """The stratum of each row of cases, where there is no population file."""
    sheet, first = cases.sheet, analysis.period.after_the_date
    if analysis.model is ModelType.POISSON and sheet.covariates(first).distinct != [()]:
        raise sheet.fault(0, "the cases have covariates, which need a population file. Name one.")
    if analysis.model is not ModelType.PERMUTATION:
        return np.zeros(len(cases.counts), np.int64)
    labels = sheet.covariates(first)
    number_of = {label: number for number, label in enumerate(sorted(labels.distinct))}
    return labels.array(number_of.get, np.int64)

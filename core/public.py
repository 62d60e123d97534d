"""The whole public interface of the library, which `clusterscan.core` hands on."""

from .adjust.known_risks import KnownRisks
from .adjust.regression import regress
from .areas import Areas
from .errors import Cancelled, InputError
from .inference.automatic import Automatic
from .inference.gumbel import Gumbel
from .inference.significance import Bonferroni, MonteCarlo, Storey
from .models.bernoulli import Bernoulli
from .models.density_ratio import DensityRatio
from .models.exponential import Exponential
from .models.multinomial import Multinomial
from .models.normal import Normal
from .models.ordinal import Ordinal
from .models.outcomes import Outcomes
from .models.poisson import Poisson
from .models.weighted_normal import WeightedNormal
from .procedures.accuracy import Power
from .procedures.power import simulate_power
from .ranking.network import Network
from .ranking.sites import Sites
from .result import Cluster, Result
from .scanning import scan
from .time.dated_rows import DatedRows
from .time.models.cells import DatedValues
from .time.models.dated_bernoulli import DatedBernoulli
from .time.models.dated_poisson import DatedPoisson
from .time.models.permutation import SpaceTimePermutation
from .time.models.series import Series
from .time.periods import Periods, WholeMap
from .time.steps import Steps
from .twostage.method import TwoStage, two_stage
from .windows.connected.connected_search import Connected
from .windows.flexible.flexible_search import Flexible
from .windows.nested.circular import Circular
from .windows.nested.elliptic import Elliptic

__all__ = [
    "Areas",
    "Automatic",
    "Bernoulli",
    "Bonferroni",
    "Cancelled",
    "Circular",
    "Cluster",
    "Connected",
    "DatedBernoulli",
    "DatedPoisson",
    "DatedRows",
    "DatedValues",
    "DensityRatio",
    "Elliptic",
    "Exponential",
    "Flexible",
    "Gumbel",
    "InputError",
    "KnownRisks",
    "MonteCarlo",
    "Multinomial",
    "Network",
    "Normal",
    "Ordinal",
    "Outcomes",
    "Periods",
    "Poisson",
    "Power",
    "Result",
    "Series",
    "Sites",
    "SpaceTimePermutation",
    "Steps",
    "Storey",
    "TwoStage",
    "WeightedNormal",
    "WholeMap",
    "regress",
    "scan",
    "simulate_power",
    "two_stage",
]

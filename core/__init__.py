"""Spatial scan statistics, with no need of QGIS. The names here are the whole public interface."""

from .accuracy import Power
from .areas import Areas
from .errors import Cancelled, InputError
from .inference.significance import Bonferroni, MonteCarlo, Storey
from .models.bernoulli import Bernoulli
from .models.density_ratio import DensityRatio
from .models.normal import Normal
from .models.ordinal import Ordinal
from .models.poisson import Poisson
from .power import simulate_power
from .result import Cluster, Result
from .scanning import scan
from .twostage.method import TwoStage, two_stage
from .windows.flexible.family import Flexible
from .windows.nested.circular import Circular
from .windows.nested.elliptic import Elliptic

__all__ = [
    "Areas",
    "Bernoulli",
    "Bonferroni",
    "Cancelled",
    "Circular",
    "Cluster",
    "DensityRatio",
    "Elliptic",
    "Flexible",
    "InputError",
    "MonteCarlo",
    "Normal",
    "Ordinal",
    "Poisson",
    "Power",
    "Result",
    "Storey",
    "TwoStage",
    "scan",
    "simulate_power",
    "two_stage",
]

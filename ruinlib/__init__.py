"""Ruin probabilities for any claim size distribution, and five papers on ruin theory recomputed."""

from ruinlib import approximations, dependence, mixtures, plots, tables
from ruinlib._checks import AccuracyWarning
from ruinlib.inference.bootstrap import bootstrap
from ruinlib.inference.families import fit_claims, fit_tail
from ruinlib.inference.fitting import fit_exponential_mixture
from ruinlib.inference.homogeneity import elr2_test, elrh_test
from ruinlib.inference.reading import read_claims
from ruinlib.laws.empirical import Empirical
from ruinlib.laws.exponential import Exponential, ExponentialMixture
from ruinlib.laws.layer import layer
from ruinlib.laws.lindley import GeneralizedLindley
from ruinlib.laws.phase_type import PhaseType
from ruinlib.models.averaging import Mixed
from ruinlib.models.classical import CramerLundberg
from ruinlib.models.extensions import Perturbed, WithInterest
from ruinlib.models.modulated import MarkovModulated
from ruinlib.models.renewal import SparreAndersen
from ruinlib.models.total import AggregateClaims

__version__ = "1.2.0"

__all__ = [
    "AccuracyWarning",
    "AggregateClaims",
    "CramerLundberg",
    "Empirical",
    "Exponential",
    "ExponentialMixture",
    "GeneralizedLindley",
    "MarkovModulated",
    "Mixed",
    "Perturbed",
    "PhaseType",
    "SparreAndersen",
    "WithInterest",
    "approximations",
    "bootstrap",
    "dependence",
    "elr2_test",
    "elrh_test",
    "fit_claims",
    "fit_exponential_mixture",
    "fit_tail",
    "layer",
    "mixtures",
    "plots",
    "read_claims",
    "tables",
]

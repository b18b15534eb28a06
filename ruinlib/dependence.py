r"""Claims or waits that depend on each other through one shared, unobserved rate.

Given the rate the model is classical with exponential claims. The premium stays fixed, so some rates leave no net
profit, and ψ falls to a positive ``floor`` like ``approach / u``. The models are those of Constantinescu's slides
(2011), and keep their parameter names. ψ and G are right to 1e-10, for every capital, without overflow.
"""

from ruinlib.models.dependence import GammaClaims, ParetoArrivals, ParetoClaims, WeibullArrivals, WeibullClaims

__all__ = ["GammaClaims", "ParetoArrivals", "ParetoClaims", "WeibullArrivals", "WeibullClaims"]

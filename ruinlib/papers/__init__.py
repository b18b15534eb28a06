"""The five papers, their printed numbers, and the ledger. This serves the book, and is not a stable interface."""

from ruinlib.papers import dependent_risks, exponential_mixtures, generalized_lindley, mixture_ruin, tijms_de_vylder

PAPERS = tuple(
    module.PAPER
    for module in (generalized_lindley, exponential_mixtures, mixture_ruin, dependent_risks, tijms_de_vylder)
)

"""What the notebooks of each release import, call and filter still exists."""

import pytest
from scipy import stats

import ruinlib as rl
from ruinlib.papers import mixture_ruin, report

RELEASED = {
    "ruinlib": "approximations dependence mixtures reference",
    "ruinlib.approximations": "cramer_lundberg",
    "ruinlib.explorers": "Axis Panel explorer",
    "ruinlib.papers": "PAPERS erratum lookup proven report tijms_de_vylder",
    "ruinlib.papers.cells": "gives",
    "ruinlib.papers.dependent_risks": "PAPER",
    "ruinlib.papers.erratum": "contents findings headlines",
    "ruinlib.papers.exponential_mixtures": "PAPER salaries",
    "ruinlib.papers.generalized_lindley": "PAPER",
    "ruinlib.papers.ledger": "VERDICTS",
    "ruinlib.papers.mixture_ruin": "PAPER by_laguerre misnormalised ramsay_on_the_cut shifted_bivariate",
    "ruinlib.papers.overview": "overview",
    "ruinlib.papers.report": "findings formula_verdicts formulas recomputed verdicts",
    "ruinlib.papers.tijms_de_vylder": (
        "LOADINGS PAPER columns consistent_laws fitted_constant moment_ratios series_root tijms_constant"
    ),
    "ruinlib.papers.tijms_de_vylder.recovery": "column gamma_model gamma_parameters printed_root",
    "ruinlib.reference.catalogue": "CLAIMS",
    "ruinlib.reference.comparison": "correct_digits library_results",
    "ruinlib.report": "Options analyse",
    "ruinlib.report.counts": "estimate_dispersion",
    "ruinlib.report.output": "figures sections summary",
    "ruinlib.report.output.notebook": "say show",
    "ruinlib.tables": "Markdown literal table",
    "ruinlib.text_checks": "values_in_text",
}


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_notebook_finds_its_imports(module):
    names, namespace = RELEASED[module].split(), {}
    exec(f"from {module} import {', '.join(names)}", namespace)
    assert set(names) <= namespace.keys()


def test_the_findings_can_be_chosen_by_key_as_in_the_first_release():
    paper, key = mixture_ruin.PAPER, "mixture-hypergeometric-block"
    chosen = report.findings(paper, key)
    assert [finding.key for finding in paper.findings if finding.title in chosen] == [key]
    assert f"({key})=" not in chosen

    whole = report.findings(paper, anchors=True)
    assert all(f"({finding.key})=\n### {finding.title}" in whole for finding in paper.findings)
    with pytest.raises(ValueError, match="has no finding 'table-4'"):
        report.findings(paper, "table-4")


def test_the_warnings_that_a_released_notebook_filters_keep_their_first_words():
    with pytest.warns(rl.AccuracyWarning, match="^.* ran to a boundary"):
        rl.fit_claims(stats.uniform(1, 1).rvs(50, random_state=1), stats.lomax)
    with pytest.warns(rl.AccuracyWarning, match="^no path was ruined"):
        rl.CramerLundberg(rl.Exponential(1), 0.1).simulate(100, 1, paths=100, rng=1)

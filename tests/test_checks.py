"""What every layer shares: the checks on arguments, and immutability."""

import copy
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ruinlib as rl

AMOUNTS = pd.Series([1.0, 2.0, 3.0, 5.0, 9.0], index=list("abcde"))
MODEL = rl.CramerLundberg(rl.Exponential(), 0.2)
COPIERS = [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]


@pytest.mark.parametrize(
    "values",
    [
        pd.Series(["1.250", "3.000"]),
        pd.Series(["1.250", "3.000"], dtype="category"),
        pd.Series([1.25, "3.000"]),
        pd.Series([True, 2.0]),
        np.array([b"1.250", np.str_("3")], dtype=object),
        np.ma.masked_array(["1.250", "3.000"]),
        [Decimal(1), "3.000"],
    ],
)
def test_text_is_refused_in_any_container(values):
    with pytest.raises(ValueError, match="amounts must be a real number"):
        rl.Empirical(values)


def test_numbers_are_accepted_in_any_container():
    assert rl.Empirical(pd.Series([Decimal("1.25"), Fraction(3, 4), 1, np.float32(1)])).mean == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda one, other: rl.fit_claims(one, stats.expon, threshold=other / 2).parameters,
        lambda one, other: rl.fit_claims(one, stats.expon, limit=other * 2).parameters,
        lambda one, other: rl.fit_claims(AMOUNTS.tolist(), stats.expon, one / 100, other + 9).parameters,
        lambda one, other: MODEL.ruin_probability(one, other).tolist(),
        lambda one, other: MODEL.severity(one, other).tolist(),
        lambda one, other: rl.ExponentialMixture(one / 20, other).mean,
    ],
)
def test_series_are_paired_only_if_their_indexes_agree(call):
    assert call(AMOUNTS, AMOUNTS) == call(AMOUNTS.to_numpy(), AMOUNTS.to_numpy())
    for other in AMOUNTS[::-1], AMOUNTS.reset_index(drop=True):
        with pytest.raises(ValueError, match="different pandas indexes"):
            call(AMOUNTS, other)


@pytest.mark.parametrize("kind", [Decimal, Fraction])
def test_a_confidence_may_be_any_kind_of_number(kind):
    fit, test = rl.fit_claims(AMOUNTS, stats.expon), rl.elrh_test(AMOUNTS)
    assert fit.interval("scale", kind("0.9")) == fit.interval("scale", 0.9)
    assert test.critical_value(kind("0.1")) == test.critical_value(0.1)
    model = rl.CramerLundberg(rl.Empirical(range(1, 40)), 0.2)
    assert rl.bootstrap(model, 5, resamples=kind(3), level=kind("0.9"), rng=1).ruin_probability == (
        rl.bootstrap(model, 5, resamples=3, level=0.9, rng=1).ruin_probability
    )
    with pytest.raises(ValueError, match="between 0 and 1, not 95"):
        fit.interval("scale", kind(95))


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_is_immutable_too(copier):
    law = copier(rl.Empirical(AMOUNTS))
    with pytest.raises(ValueError, match="read-only"):
        law.amounts[0] = 100
    with pytest.raises(AttributeError, match="immutable"):
        del law.amounts
    assert law.mean == 4


@pytest.mark.parametrize("copier", [lambda fit: fit, *COPIERS])
def test_fitted_parameters_are_a_dict_that_cannot_be_changed(copier):
    parameters = copier(rl.fit_claims(AMOUNTS, stats.expon)).parameters
    with pytest.raises(TypeError, match="read-only"):
        parameters["scale"] = 1
    with pytest.raises(TypeError, match="read-only"):
        parameters.update(scale=1)
    assert json.loads(json.dumps(parameters)) == pytest.approx({"scale": 4})
    assert parameters | {"scale": 1} == {"scale": 1}


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize(
    "model",
    [
        rl.SparreAndersen(rl.Empirical([0, 1, 3]), rl.Empirical([1]), 2),
        rl.WithInterest(MODEL, 0.05),
        rl.Perturbed(MODEL, 1),
        rl.mixtures.GammaRate(2, 0.5, 0.2),
    ],
    ids=lambda model: type(model).__name__,
)
def test_a_model_can_be_copied_after_use(model, copier):
    psi = model.ruin_probability(2)
    assert copier(model).ruin_probability(2) == psi


@pytest.mark.filterwarnings("error")
def test_a_confidence_level_in_place_of_a_ruin_probability_gives_a_warning():
    model = rl.CramerLundberg(rl.Exponential(1), 0.25)
    for level in 0.995, [0.995, 0.999]:
        with pytest.warns(UserWarning, match=r"give probability=0\.005$") as caught:
            assert not np.any(model.capital(level, horizon=1))
        assert caught[0].filename == __file__
    # These are not mistakes: a curve of capitals, and a target that does need capital.
    assert model.capital([0.005, 0.995])[1] == 0
    assert rl.CramerLundberg(rl.Exponential(1), 0.001).capital(0.995) == pytest.approx(-1001 * np.log(0.995 * 1.001))


@pytest.mark.parametrize("use", [rl.Empirical, rl.fit_exponential_mixture, lambda claims: rl.fit_tail(claims, 1)])
def test_the_result_of_reading_a_file_is_not_taken_for_its_amounts(use, tmp_path):
    (tmp_path / "claims.csv").write_text("amount\n1.5\n2.5\n7.25\n")
    with pytest.raises(ValueError, match=r"not a Claims; pass its \.amounts"):
        use(rl.read_claims(tmp_path / "claims.csv"))

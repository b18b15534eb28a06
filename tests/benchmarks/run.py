"""``make bench``: time, error and memory beside each peer that is installed, and how the cost grows."""

import math
import platform
import shutil
import subprocess
import tempfile
import timeit
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import mpmath as mp
import numpy as np
from scipy import linalg, stats

import ruinlib as rl
from tests import oracles

GRID, TENS = np.linspace(0, 100, 1000), np.arange(10.0, 101, 10)
LOMAX, LOGNORMAL = stats.lomax(2), stats.lognorm(1.8, scale=math.exp(-1.62))
RATES = np.linspace(10, 40, 100)
CHAINS = {
    "mixture": ([0.2, 0.3, 0.5], -np.diag([0.5, 1, 3])),
    "erlang": (np.eye(20)[0], 20 * (np.eye(20, k=1) - np.eye(20))),
    "coxian": (np.eye(100)[0], np.diag(0.97 * RATES[:-1], 1) - np.diag(RATES)),
}


def seconds(f):
    """The best of several rounds, each about a twentieth of a second long."""
    once = timeit.timeit(f, number=1)
    number = math.ceil(0.05 / once)
    return min(timeit.repeat(f, number=number, repeat=20 if once < 0.1 else 3)) / number


def timed(f):
    return lambda: (seconds(f), f())


def psi(claims, u):
    return rl.CramerLundberg(claims, 0.1).ruin_probability(u)


def rscript(*arguments):
    if shutil.which("Rscript"):
        done = subprocess.run(["Rscript", *map(str, arguments)], capture_output=True, text=True)
        return done.stdout if done.returncode == 0 else None


def actuar(*arguments):
    if output := rscript(Path(__file__).with_name("actuar.R"), *arguments):
        time, *values = map(float, output.split())
        return time, np.array(values)


def report(case, ours, exact, peer, theirs, target):
    """`theirs` returns a time and values, or None. The two sides take turns, since a machine's speed drifts."""
    tracemalloc.start()
    error = np.abs(ours() - exact).max()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    time, result = seconds(ours), theirs()
    for _ in range(4 if result and result[0] < 0.2 else 0):
        time, result = min(time, seconds(ours)), min(result, theirs(), key=lambda each: each[0])
    line = f"{case:24}{time * 1e3:9.2f} ms {error:8.0e}{peak:5.0f} MB   {peer:9}"
    if result is None:
        print(f"{line}not installed", flush=True)
        return
    ratio, peer_error = result[0] / time, np.abs(result[1] - exact).max()
    verdict = f"target {target:g}×, {'met' if ratio >= target else 'MISSED'}"
    print(f"{line}{result[0] * 1e3:10.1f} ms {peer_error:8.0e}{ratio:9.2f}× ({verdict})", flush=True)


def by_scipy(initial, generator):
    start = linalg.solve(-generator.T, initial)
    start /= 1.1 * start.sum()
    return np.array(
        [start @ linalg.expm((generator - np.outer(generator.sum(axis=1), start)) * u).sum(axis=1) for u in GRID]
    )


def lomax_by_mpmath(digits):
    def transform(s):
        ladder = mp.exp(s) * mp.e1(s)
        return ladder / (mp.mpf("0.1") + s * ladder)

    with mp.workdps(digits):
        return np.array([float(mp.invertlaplace(transform, u, method="cohen")) for u in TENS])


def peers():
    print(f"{'case':24}{'ruinlib':>12}{'error':>9}{'memory':>8}   {'peer':9}{'time':>13}{'error':>9}{'ratio':>10}")
    for name, label, target, law in [
        ("mixture", "3-term mixture", 15, lambda: rl.ExponentialMixture([0.2, 0.3, 0.5], [0.5, 1, 3])),
        ("erlang", "Erlang(20)", 20, lambda: rl.PhaseType(*CHAINS["erlang"])),
        ("coxian", "100-phase Coxian", 50, lambda: rl.PhaseType(*CHAINS["coxian"])),
    ]:
        report(
            label, lambda law=law: psi(law(), GRID), by_scipy(*CHAINS[name]), "actuar", partial(actuar, name), target
        )
    report("Lomax(2)", lambda: psi(LOMAX, TENS), lomax_by_mpmath(25), "mpmath", timed(lambda: lomax_by_mpmath(8)), 10)

    def bracketed(claims, u):
        return np.array([np.mean(rl.CramerLundberg(claims, 0.1).ruin_bounds(x, 2e-9)) for x in u])

    exact = bracketed(LOGNORMAL, [100, 1000])
    report("lognormal", lambda: psi(LOGNORMAL, [100, 1000]), exact, "actuar", partial(actuar, "lognormal"), 500)

    some = np.unique(np.geomspace(1, 999, 16).astype(int))  # the errors are measured at these of the 1,000 points
    exact = bracketed(rl.Empirical(oracles.DANISH), 10 * GRID[some])
    for step in 0.016, 0.008, 0.004, 0.002:  # until the recursion is as accurate as ruinlib promises to be
        result = actuar("danish", oracles.DANISH_FILE, step)
        result = result and (result[0], result[1][some])
        if not result or np.abs(result[1] - exact).max() < 1e-7:
            break
    report(
        "Danish losses",
        lambda: psi(rl.Empirical(oracles.DANISH), 10 * GRID)[some],
        exact,
        "actuar",
        lambda: result,
        100,
    )

    def variates():
        rng = np.random.default_rng(1)
        for _ in range(200):  # a wait and a claim for 100 claims on each of 100,000 paths
            rng.standard_exponential(100_000)
        return np.nan

    model = rl.CramerLundberg(rl.Exponential(), 0.1)
    exact = model.ruin_probability(30, 100)
    report("simulation, T = 100", lambda: model.simulate(30, 100, rng=1).estimate, exact, "NumPy", timed(variates), 0.5)


def growth():
    print("\nTime for ten times the size (target: at most about 12×)")
    sample, model = np.random.default_rng(1).lognormal(size=10**6), rl.CramerLundberg(rl.Exponential(), 0.1)
    for label, size, run in [
        ("points, Erlang(20)", 10**4, lambda n: psi(rl.PhaseType(*CHAINS["erlang"]), np.linspace(0, 100, n))),
        ("points, Lomax(2)", 10**4, lambda n: psi(LOMAX, np.linspace(0, 100, n))),
        ("sample size", 10**5, lambda n: psi(rl.Empirical(sample[:n]), GRID)),
        ("paths", 10**5, lambda n: model.simulate(5, 10, n, rng=1)),
    ]:
        small, large = (seconds(lambda n=n, run=run: run(n)) for n in (size, 10 * size))
        print(f"{label:24}{small * 1e3:9.1f} ms for {size:,}, then {large / small:.1f}×", flush=True)


def others():
    print("\nOther tasks")
    danish = rl.CramerLundberg(rl.Empirical(oracles.DANISH), 0.2, intensity=197)
    warnings.filterwarnings("ignore", "the largest claim", rl.AccuracyWarning)
    closed = [
        rl.dependence.ParetoClaims(0.7, 1.3, 1, 1.5),
        rl.dependence.WeibullClaims(2.5, 1, 1.5),
        rl.dependence.GammaClaims(0.5, 0.5, 1, 1.5),
        rl.dependence.ParetoArrivals(2.5, 2, 1, 1.5),
        rl.dependence.WeibullArrivals(1, 1, 1.5),
        rl.mixtures.HypergeometricLoading(1, 3, 0.1),
    ]
    slowest = max(closed, key=lambda model: seconds(lambda: model.ruin_probability(GRID)))
    with tempfile.TemporaryDirectory() as folder:
        path, lines = Path(folder, "million.csv"), oracles.DANISH_FILE.read_text().splitlines(keepends=True)
        path.write_text(lines[0] + "".join(lines[1:]) * 462)
        for label, run in [
            ("slowest closed form, 1,000 u", lambda: slowest.ruin_probability(GRID)),
            ("Danish capital over 10 years", lambda: danish.capital(0.005, 10)),
            ("1,000 bootstrap resamples", lambda: rl.bootstrap(danish, [10, 50, 100, 250], 0.005, rng=1)),
            ("ELR2 test of 10,000 claims", lambda: rl.elr2_test(np.resize(oracles.DANISH, 10_000), rng=1)),
            ("reading a million rows", lambda: rl.read_claims(path)),
        ]:
            print(f"{label:32}{seconds(run) * 1e3:9.1f} ms", flush=True)


if __name__ == "__main__":
    setup = rscript("-e", "cat('actuar', format(packageVersion('actuar')), 'with', sessionInfo()$BLAS)")
    print(f"Python {platform.python_version()} on {platform.machine()}; {setup or 'no actuar'}\n")
    peers()
    growth()
    others()

"""The ledger: a verdict for every number and every formula of a paper, and the findings that account for them."""

import tomllib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from typing import Any

from ruinlib.papers import tally
from ruinlib.papers.cells import VERDICTS as VERDICTS  # a notebook of release 1.0.0 imports it from here
from ruinlib.papers.cells import Entry, PrintedTable
from ruinlib.papers.census import Formula, Trial, Trials

RANKS = ("conclusion", "formula", "trifle")
KINDS = ("error", "caution")  # of a finding of the first rank
CERTAINTIES = ("certain", "conditional", "likely", "copy only")


@dataclass(frozen=True)
class Finding:
    """One table of ``findings.toml``: the text about something that we do not get as printed.

    `key` is its stable anchor in the book. The contributors' page describes the other fields.
    """

    key: str
    rank: str
    title: str
    where: str
    evidence: str
    certainty: str
    because: str
    consequence: str
    summary: str = ""
    reads: str = ""
    should: str = ""
    confirm: str = ""
    table: Mapping[str, Any] | None = None
    downloads: Sequence[str] = ()
    kind: str = ""
    tables: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Paper:
    """A paper's tables and checks, and the verdicts that follow. `exhibits` computes what its findings quote.

    `caveat` is what must be said wherever the paper's verdicts are counted, and `citation` is its key in the
    bibliography.
    """

    key: str
    title: str
    tables: Sequence[PrintedTable]
    checks: Sequence[Trials]
    exhibits: Callable[[], Mapping[str, object]] = dict
    caveat: str = ""
    citation: str = ""

    def _words(self, name: str) -> dict[str, Any]:
        path = files("ruinlib.papers") / self.key.replace("-", "_") / f"{name}.toml"
        return tomllib.loads(path.read_text(encoding="utf-8"))

    @cached_property
    def entries(self) -> list[Entry]:
        return [entry for table in self.tables for entry in table.entries()]

    @cached_property
    def findings(self) -> list[Finding]:
        return [Finding(key, **fields) for key, fields in self._words("findings").items()]

    @cached_property
    def tested(self) -> list[Formula]:
        """The formulas and the statements, in the paper's order."""
        words = self._words("equations")
        trials: dict[str, list[Trial]] = defaultdict(list)
        for run in self.checks:
            for trial in run():
                trials[trial.check.key].append(trial)
        if unlisted := sorted(trials.keys() - words.keys()):
            raise ValueError(f"the equations.toml of {self.key} does not list {unlisted}, which have checks")
        return [Formula(key, trials=trials[key], **fields) for key, fields in words.items()]

    @property
    def formulas(self) -> list[Formula]:
        return [formula for formula in self.tested if not formula.statement]

    def table(self, source: str) -> PrintedTable:
        return {table.source: table for table in self.tables}[source]

    def certainty(self, key: str) -> str:
        """The grade of the finding `key`, or nothing if there is no such finding."""
        return next((finding.certainty for finding in self.findings if finding.key == key), "")

    def cause(self, entry: Entry) -> str:
        """Why the paper's number differs from ours. We name no cause if the difference may be a fault of our copy."""
        return "" if self.certainty(entry.finding) == "copy only" else entry.cause

    @property
    def counts(self) -> Counter[str]:
        return Counter(entry.verdict for entry in self.entries)

    @property
    def formula_counts(self) -> Counter[str]:
        return Counter(formula.verdict for formula in self.formulas if not formula.placeholder)

    @property
    def summary(self) -> str:
        return tally.summary(self)

    @property
    def failures(self) -> list[str]:
        """Mismatches that no finding covers, and findings that no longer apply."""
        faults = [f"{self.key} formula {formula.key}: {fault}" for formula in self.tested for fault in formula.faults]
        return [*self._number_failures(), *faults, *self._carried_failures(), *self._finding_failures()]

    def _number_failures(self) -> Iterator[str]:
        for entry in self.entries:
            place = f"{entry.source} row {entry.row}: {entry.printed} is printed"
            if entry.verdict == "unaccounted":
                yield f"{place}, {entry.recomputed!r} is recomputed, and no finding covers it"
            elif entry.cause and entry.agrees:
                yield f"{place} and comes out, so the finding {entry.finding} no longer applies"

    def _carried_failures(self) -> Iterator[str]:
        origins = {formula.key for formula in self.formulas if formula.verdict == "fails" and not formula.carries}
        for formula in self.formulas:
            if formula.carries and not (formula.verdict == "fails" and formula.carries in origins):
                yield f"{self.key} formula {formula.key}: it cannot carry an error from ({formula.carries})"

    def _finding_failures(self) -> Iterator[str]:
        written = {finding.key for finding in self.findings}
        named = {entry.finding for entry in self.entries} | {formula.finding for formula in self.tested}
        for key in sorted(named - written - {""}):
            yield f"finding {key} is named, but the findings.toml of {self.key} does not have it"
        for key in sorted(written - named):
            yield f"finding {key} no longer applies to any number or formula"

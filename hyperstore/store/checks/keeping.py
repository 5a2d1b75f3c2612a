"""Keeping the verdicts of a graph's checks true, in the transaction of each change.

A verdict names the revision that it is true of. One that is true of the revision before a change
stays if its proof survives the change. All others are decided again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

from hyperstore.checks.deciding.judge import Judge
from hyperstore.checks.deciding.verdict import Verdict
from hyperstore.checks.kinds import AnyCheck, from_text, to_text
from hyperstore.checks.proofs import Impact, Proof
from hyperstore.checks.results import CheckReport, CheckResult
from hyperstore.errors import CheckFailed, InvalidInput
from hyperstore.formats.io.notes import note, some
from hyperstore.model import Hypergraph
from hyperstore.model.patch import Patch
from hyperstore.runtime import progress
from hyperstore.store.codec.rows import Row
from hyperstore.store.session.batching import batches
from hyperstore.store.session.transactions import Transaction

_unpacked = lru_cache(maxsize=2048)(Proof.unpack)


class Kept(NamedTuple):
    """A stored check. ``current`` says whether its verdict is true of the revision asked about."""

    name: str
    definition: str
    required: bool
    ok: bool
    why: str
    tested: bool
    packed: bytes | None
    current: bool

    @classmethod
    def new(cls, check: AnyCheck, required: bool) -> Kept:
        return cls(check.name, to_text(check), required, False, "", False, None, False)

    @property
    def proof(self) -> Proof | None:
        return _unpacked(self.packed) if self.packed else None

    def check(self) -> AnyCheck:
        return from_text(self.definition)

    def having(self, verdict: Verdict) -> Kept:
        packed = verdict.proof.pack() if verdict.proof else None
        return self._replace(
            ok=verdict.ok, why=verdict.why, tested=verdict.tested, packed=packed, current=True
        )

    def result(self, advice: str = "") -> CheckResult:
        try:
            verdict = Verdict(self.ok, self.why, self.tested, None, advice)
            return CheckResult.of(self.check(), verdict, self.required)._replace(name=self.name)
        except InvalidInput as error:
            return CheckResult(self.name, False, str(error), False, self.required)

    def row(self) -> Row:
        fields = {name: value for name, value in self._asdict().items() if name in self._fields[:6]}
        return fields | {"hs_proof": self.packed}


class Review(NamedTuple):
    """The verdicts that a change replaces, before it is committed."""

    report: CheckReport
    changed: list[Kept]

    def write(self, tx: Transaction, revision: int) -> None:
        """Call this once the revision is written."""
        put(tx, map(Kept.row, self.changed))
        tx.run("checks/stamp", revision=revision)

    def enforce(self, graph: str) -> None:
        """Refuse the change if it breaks a required check."""
        if required := self.report.required:
            reasons = " ".join(f"{name}: {self.report.why[name]}" for name in required[:3])
            raise CheckFailed(
                f"The change would break the required check{'s' * (len(required) > 1)} "
                f"{some(map(repr, required), 10)}, so {graph!r} stays as it was. {reasons} To make "
                "it anyway, pass force=True (--force)."
            )

    def tell(self, graph: str, category: type[Warning]) -> None:
        """Report on a change that nobody could be asked about."""
        if broken := self.report.broken:
            required = f", of which {len(self.report.required)} required" * bool(
                self.report.required
            )
            note(
                f"The change to {graph!r} broke checks{required}: {some(map(repr, broken), 10)}. "
                f"See: hyperstore check {graph} --blame",
                category,
            )
        if mended := self.report.mended:
            note(f"The change to {graph!r} mended checks: {some(map(repr, mended), 10)}.", category)


def fetch(tx: Transaction, revision: int) -> list[Kept]:
    return [_kept(row, current) for row, current in tx.run("checks/list", revision=revision)]


def _kept(row: Row, current: bool) -> Kept:
    packed = row["hs_proof"] if isinstance(row["hs_proof"], bytes) else None
    ok, tested, required = (row[name] is True for name in ("ok", "tested", "required"))
    why, definition = (str(row[name] or "") for name in ("why", "definition"))
    return Kept(row["name"], definition, required, ok, why, tested, packed, current)


def put(tx: Transaction, rows: Iterable[Row]) -> None:
    for batch in batches(rows, lambda row: 10 + len(row["hs_proof"] or b"") // 100):
        tx.run("checks/put", rows=batch)


def review(
    tx: Transaction, revision: int, patch: Patch | None, after: Callable[[], Hypergraph]
) -> Review:
    """Decide what a change to this revision leaves unproved. ``after`` may cost a download."""
    kept = fetch(tx, revision)
    change = None if patch is None else Impact.of(patch)

    def stands(check: Kept) -> bool:
        if not check.current or change is None:
            return False
        return not patch or (check.proof is not None and check.proof.survives(change))

    if not (due := [check for check in kept if not stands(check)]):
        return Review(CheckReport.of(), [])
    judge = judge_for(after(), tx.graph, kept)
    changed = []
    with progress("Checking", len(due)) as advance:
        for check in due:
            changed.append(check.having(verdict_of(judge, check)))
            advance(1)
    pairs = zip(due, changed, strict=True)
    return Review(CheckReport.of((old.ok, new.result()) for old, new in pairs), changed)


def judge_for(graph: Hypergraph, name: str, kept: Iterable[Kept], advise: bool = False) -> Judge:
    return Judge(graph, name, advise=advise, earlier=filter(None, (check.proof for check in kept)))


def verdict_of(judge: Judge, check: Kept) -> Verdict:
    try:
        definition = check.check()
    except InvalidInput as error:
        return Verdict(False, str(error), False, Proof())
    return judge.decide(definition)

"""A stored graph's checks and saved questions."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from hyperstore.errors import InvalidInput, StoreError
from hyperstore.model import check_ids, unknown_id
from hyperstore.model.records import check_flag
from hyperstore.store.history.reading import History
from hyperstore.store.session.connection import ReadOnly
from hyperstore.store.session.schema import ensure_schema
from hyperstore.store.session.transactions import Transaction, Writer

if TYPE_CHECKING:
    from hyperstore.checks.blame import Blame
    from hyperstore.checks.kinds import AnyCheck
    from hyperstore.checks.results import CheckResults
    from hyperstore.store.checks.keeping import Kept
    from hyperstore.store.checks.questions import Answered, SavedQuestion
    from hyperstore.store.store import Store

TIMEOUT = 60.0  # seconds for a saved question that names none


def add_checks(
    self: Store,
    checks: Iterable[AnyCheck],
    required: bool = False,
    *,
    explain: bool = True,
    workers: int | None = None,
    scheduler: Any = None,
) -> CheckResults:
    """Decide some checks, and keep them with their proofs, so that every change reports on them.

    A check replaces a stored one of its name. One that fails is kept too.

    Args:
        checks: As for `hs.check`.
        required: Refuse an edit that breaks one of them, unless it is forced.
        explain: As for `hs.check`.
        workers: Likewise.
        scheduler: Likewise.

    Returns:
        Their results.

    Examples:
        ```python
        store.add_checks(hs.read_checks("tasks.txt"), required=True)
        ```
    """
    from hyperstore.checks import running
    from hyperstore.checks.kinds import check_list
    from hyperstore.checks.results import CheckResults
    from hyperstore.model.patch import Patch
    from hyperstore.store.checks import keeping
    from hyperstore.store.read.download import download

    listed, required = check_list(checks), check_flag("required", required)
    for name, times in Counter(check.name for check in listed).most_common(1):
        if times > 1:
            raise InvalidInput(f"{times} checks are named {name!r}. Give each a name of its own.")
    state, graph, old = self.freshness.read(
        lambda tx: (_version(tx), download(tx).graph(), keeping.fetch(tx, tx.meta.revision))
    )
    ensure_schema(self.connection)
    judge = keeping.judge_for(graph, self.name, old, explain)
    verdicts = running.decide(judge, listed, workers, scheduler)
    new = [keeping.Kept.new(c, required).having(v) for c, v in zip(listed, verdicts, strict=True)]
    advice = {check: verdict.advice for check, verdict in zip(new, verdicts, strict=True)}

    def write(tx: Writer) -> list[Kept]:
        revision, kept = tx.meta.revision, new
        if _version(tx) != state:  # another writer came between, so decide them under the lock
            again = keeping.judge_for(History(tx).layout(revision).graph(), self.name, new)
            kept = [check.having(keeping.verdict_of(again, check)) for check in new]
        found = keeping.review(tx, revision, Patch(), lambda: History(tx).layout(revision).graph())
        found._replace(changed=[*found.changed, *kept]).write(tx, revision)
        tx.update()
        return kept

    return CheckResults(c.result(advice.get(c, "")) for c in self.freshness.write(write))


def _version(tx: Transaction) -> tuple[str, int]:
    return tx.meta.uid, tx.meta.revision


def checks(self: Store) -> list[AnyCheck]:
    """The stored checks, in the order in which they were added. `hs.check` gives their verdicts.

    Examples:
        ```python
        hs.check(hs.read("next_release.xml"), store.checks())
        ```
    """
    from hyperstore.store.checks import keeping

    return [check.check() for check in self.freshness.read_history(lambda tx: keeping.fetch(tx, 0))]


def remove_checks(self: Store, names: Iterable[str]) -> None:
    """Delete some stored checks.

    Args:
        names: Their names.

    Raises:
        UnknownId: No check has one of the names. Nothing is deleted then.

    Examples:
        ```python
        store.remove_checks(check.name for check in store.checks())
        ```
    """
    from hyperstore.store.checks import keeping

    wanted = check_ids(names, "names", "check")

    def write(tx: Writer) -> None:
        _require("check", wanted, [check.name for check in keeping.fetch(tx, 0)])
        tx.run("checks/remove", names=list(wanted))
        tx.update()

    self.freshness.write(write, source=False)


def _require(what: str, names: Iterable[Any], known: list[Any]) -> None:
    for name in names:
        if name not in known:
            raise unknown_id(what, name, known)


def check_results(self: Store, *, explain: bool = True) -> CheckResults:
    """The verdicts of the stored checks, as `hs.check(store)` gives them.

    They are read, not decided again, unless a failure is to be explained.

    Args:
        explain: As for `hs.check`.

    Examples:
        ```python
        store.check_results(explain=False).failed
        ```
    """
    from hyperstore.checks.deciding.judge import ADVISED
    from hyperstore.checks.results import CheckResults
    from hyperstore.store.checks import keeping

    revision, kept, _ = _current(self)
    advice = {}
    failing = [check for check in kept if explain and check.tested and not check.ok]
    if failing := [c for c in failing if c.result().experiment != "essentiality"][:ADVISED]:
        judge = keeping.judge_for(self.at(revision).snapshot(), self.name, kept, advise=True)
        advice = {check.name: keeping.verdict_of(judge, check).advice for check in failing}
    return CheckResults(check.result(advice.get(check.name, "")) for check in kept)


def _current(store: Store) -> tuple[int, list[Kept], bool]:
    """The newest revision, the checks with their verdicts there, and whether any was stored."""
    from hyperstore.model.patch import Patch
    from hyperstore.store.checks import keeping
    from hyperstore.store.read.download import download

    def read(tx: Transaction) -> tuple[int, list[Kept]]:
        return tx.meta.revision, keeping.fetch(tx, tx.meta.revision) if tx.meta.hs_checks else []

    def decide(tx: Transaction) -> tuple[int, list[Kept]]:
        revision, kept = read(tx)
        found = keeping.review(tx, revision, Patch(), lambda: download(tx).graph())
        if isinstance(tx, Writer):
            found.write(tx, revision)
            tx.update()
        changed = {check.name: check for check in found.changed}
        return revision, [changed.get(check.name, check) for check in kept]

    revision, kept = store.freshness.read(read)
    if all(check.current for check in kept):
        return revision, kept, False
    with suppress(ReadOnly):
        return *store.freshness.write(decide), True
    return *store.freshness.read(decide, store=False), False


def blame(self: Store) -> list[Blame]:
    """For each failing check, the revision since which it fails, and what in it does that.

    It goes back through the history, and decides a check again only where its proof breaks.

    Examples:
        ```python
        for found in store.blame():
            print(found.name, found.revision, found.changes)
        ```
    """
    from hyperstore.checks.blame import Failure, blame
    from hyperstore.store.history.reading import replay

    revision, kept, _ = _current(self)
    failing = [Failure(c.check(), c.proof) for c in kept if not c.ok]
    if not failing:
        return []
    past = self.freshness.read_history(lambda tx: History(tx).past(revision))
    last = past.first.copy()
    for _, patch in past.steps[1:]:
        assert patch is not None
        replay(last, patch)
    earlier = [check.proof for check in kept if check.proof]
    steps = [(entry.revision, patch) for entry, patch in past.steps]
    return blame(failing, last, steps, replay, earlier)


def save_question(
    self: Store, name: str, ask: str, parameters: Mapping[str, Any] | None = None
) -> SavedQuestion:
    """Keep a question with the graph, and its answer where Cypher can join it to other data.

    It replaces a saved question of its name.

    Args:
        name: What to save it as.
        ask: The question's command, such as `"minss"`.
        parameters: Its options by name, such as `{"targets": ["M_ac_c"]}`.

    Raises:
        InvalidInput: There is no such question, or it does not take these parameters.

    Examples:
        ```python
        store.save_question("acetate", "minss", {"targets": ["M_ac_c"]}).answer
        ```
    """
    from hyperstore.checks.kinds import check_name
    from hyperstore.declarations import catalog
    from hyperstore.store.checks.questions import row_of

    asked = catalog.parse(ask, {} if parameters is None else parameters)
    given = {key: value for key, value in (parameters or {}).items() if value is not None}
    row = row_of(check_name(name), asked.name, json.loads(json.dumps(given)))

    def write(tx: Writer) -> None:
        tx.run("checks/put_questions", rows=[row])
        tx.update()

    self.freshness.write(write)
    return next(found for found in questions(self) if found.name == name)


def questions(self: Store, *, timeout: float | None = TIMEOUT) -> list[SavedQuestion]:
    """The saved questions by name, each answered for the present revision.

    Args:
        timeout: As for `catch_up`.

    Examples:
        ```python
        {question.name: question.answer for question in store.questions()}
        ```
    """
    from hyperstore.store.checks import questions as saved

    unstored = {found.node.address: found.fields for found in _answer(self, timeout)[1]}
    nodes = self.freshness.read(lambda tx: saved.fetch(tx, answers=True))
    for at, node in enumerate(nodes):
        if fields := unstored.get(node.address):
            nodes[at] = node._replace(fields=node.fields | fields, answer=fields["answer"])
    return [node.saved() for node in nodes if node.fields.get("status")]


def remove_questions(self: Store, names: Iterable[str]) -> None:
    """Delete some saved questions.

    Args:
        names: Their names.

    Raises:
        UnknownId: No question has one of the names. Nothing is deleted then.

    Examples:
        ```python
        store.remove_questions(["acetate"])
        ```
    """
    from hyperstore.store.checks.questions import fetch

    wanted = check_ids(names, "names", "question")

    def write(tx: Writer) -> None:
        _require("saved question", wanted, [str(node.fields.get("name")) for node in fetch(tx)])
        tx.run("checks/remove_questions", names=list(wanted))
        tx.update()

    self.freshness.write(write, source=False)


def catch_up(self: Store, *, timeout: float | None = TIMEOUT) -> bool:
    """Follow any Cypher edit, and bring the checks and the saved questions up to date.

    Nothing is written if they all are.

    Args:
        timeout: The seconds for each question that takes a `timeout` and was saved with none.

    Returns:
        Whether a saved question or a check was out of date once the graph had been followed.

    Examples:
        ```python
        store.catch_up()
        ```
    """
    decided = _current(self)[2]
    return _answer(self, timeout)[0] or decided


def _answer(store: Store, timeout: float | None) -> tuple[bool, list[Answered]]:
    """Answer what is out of date. Gives whether any was, and what a read-only database refused."""
    from hyperstore.store.checks import questions as saved

    def version() -> tuple[str, int]:
        return store.freshness.read(_version)

    state, nodes = store.freshness.read(lambda tx: (_version(tx), saved.fetch(tx)))
    nodes = [saved.with_other(store, node) for node in nodes]
    due, unstored, revision = [node for node in nodes if not node.current], [], state[1]
    past = None
    for node in due:
        try:
            found = saved.answer(store, past or store, revision, node, timeout)
        except StoreError:  # as when an edit has removed a part of the answer
            if past or version() == state:
                raise
        if not past and version() != state:  # the answer may be true of no one revision
            found = saved.answer(store, past := store.at(revision), revision, node, timeout)
        try:
            store.freshness.write(partial(saved.write, found=found), source=False)
        except ReadOnly:
            unstored.append(found)
    return bool(due), unstored

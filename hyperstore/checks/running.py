"""Deciding a list of checks: in this process, on every core or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol, runtime_checkable

from hyperstore.checks.deciding.judge import TIMEOUT, Judge
from hyperstore.checks.deciding.verdict import Verdict
from hyperstore.checks.kinds import AnyCheck, check_list
from hyperstore.checks.results import CheckResult, CheckResults
from hyperstore.errors import InvalidInput
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph
from hyperstore.questions.batches.workers import Scheduler, run
from hyperstore.runtime import Deadline


@runtime_checkable
class Keeper(Protocol):
    """A store, or a past version of one: it has checks of its own."""

    @property
    def name(self) -> str: ...
    def check_results(self, *, explain: bool = True) -> CheckResults: ...


def check(
    graph: Graph,
    checks: Iterable[AnyCheck] | None = None,
    *,
    explain: bool = True,
    timeout: float | None = TIMEOUT,
    workers: int | None = None,
    scheduler: Scheduler = None,
) -> CheckResults:
    """Decide some checks, or give the verdicts of those that a stored graph keeps.

    A check that names an unknown id, or that cannot be decided in time, fails and says so.

    Args:
        graph: A graph, an index, a store or a past version.
        checks: What `read_checks` gives, or your own `Check` and `Task` objects. By default, the
            store's own.
        explain: Search for what a failed check lacks, which may take longer than the check. Each
            process does so for its first 20 failures.
        timeout: The seconds that each check may take.
        workers: The processes to use; by default, all cores if the list proves long enough.
        scheduler: A Dask scheduler's address or client, to run there.

    Returns:
        A result for each check, with `name`, `ok` and `why`. `passed` and `failed` list them.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["contractor", "vpn"], ["prod"], "ssh")
        >>> rule = hs.Check("no way in", ["contractor", "vpn"], ["prod"], expect=False)
        >>> hs.check(g, [rule]).failed[0].why
        'prod is reached from contractor, vpn by ssh.'
    """
    Deadline(timeout)  # refuses a wrong one
    if checks is None:
        if not isinstance(graph, Keeper):
            raise InvalidInput("Only a stored graph has checks of its own. Pass some as `checks`.")
        return graph.check_results(explain=explain)
    listed = check_list(checks)
    name = graph.name if isinstance(graph, Keeper) else "GRAPH"
    judge = Judge(slices.whole(graph), name, timeout, explain)
    return CheckResults(map(CheckResult.of, listed, decide(judge, listed, workers, scheduler)))


def decide(
    judge: Judge,
    checks: Sequence[AnyCheck],
    workers: int | None = None,
    scheduler: Scheduler = None,
) -> list[Verdict]:
    """The verdicts, with their proofs."""
    return run(Judge.decide, judge, checks, workers, scheduler)

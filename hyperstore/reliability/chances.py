"""The probability of some targets, and what each source adds to it.

Each startable node is present independently, with the chance in its property ``probability``. The
targets' probability is the chance that all are reached. Computing it is #P-hard. Here it takes one
pass over a decision diagram of the targets, so it is exact, on cycles too, and the cost is that of
the diagram. The importance of every source takes two more passes, but for Fussell-Vesely's, which
needs a diagram of each source's own cut sets.

References:
    Y. Dutuit and A. Rauzy, Efficient algorithms to assess component and gate importance in fault
    tree analysis, Reliability Engineering and System Safety 72 (2001).
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress

from hyperstore.errors import BudgetExceeded, InvalidInput
from hyperstore.model import Hypergraph, Id, id_key
from hyperstore.reliability.expressions import FailureModels, at
from hyperstore.reliability.results import Importance, Importances
from hyperstore.runtime import Deadline, progress
from hyperstore.search.diagrams.boolean import Function
from hyperstore.search.diagrams.goals import MEMORY, DiagramTooLarge, function_of
from hyperstore.search.diagrams.supports import supports
from hyperstore.sourcesets.options import Options
from hyperstore.sourcesets.query.without_index import NamedCircuit, goal_of

_NAMED = 10  # nodes that an error lists
# For the Fussell-Vesely importances, unless there is a timeout. They suffice for 14 of 16 Aralia
# trees, and take about 10 s.
_STEPS = 60_000_000


def probability(graph: Hypergraph, targets: Collection[Id], options: Options) -> float:
    """The chance that all of ``targets`` are reached."""
    _, function, chances = solved(graph, targets, options, Deadline(options.timeout))
    return function.probability(chances)


def importance(graph: Hypergraph, targets: Collection[Id], options: Options) -> Importances:
    """The importance of each source that leads to ``targets``."""
    deadline = Deadline(options.timeout)
    goal, function, chances = solved(graph, targets, options, deadline)
    total = function.probability(chances)
    effects, ids = function.effects(chances), goal.nodes.ids
    # The most critical first, in case there is no time for all.
    order = sorted(effects, key=lambda source: (-chances[source] * effects[source][1], source))
    known: dict[int, float] = {}
    every = chances | function.module_chances(chances) | {goal.circuit.top: total}
    steps = _STEPS if options.timeout is None else math.inf
    del function
    with suppress(DiagramTooLarge, BudgetExceeded), progress("Weighing each source's cut sets"):
        known.update(
            supports(goal.circuit, every, order, deadline, options.memory or MEMORY, steps)
        )
    found = []
    for source, (absent, slope) in effects.items():
        own, through = chances[source], known.get(source, math.nan)
        present = total + (1 - own) * slope
        ratios = [_ratio(share, total) for share in (own * slope, through, present)]
        ratios += [_ratio(total, absent), _ratio(own * present, total)]
        found.append((ids[source], Importance(own, slope, *ratios)))
    # Rounded, so that sources of equal importance come in the order of their ids.
    found.sort(key=lambda pair: (-float(f"{pair[1].birnbaum:.10e}"), id_key(pair[0])))
    result = Importances(found)
    result.probability = total
    result.undecided = [ids[source] for source in sorted(effects.keys() - known.keys())]
    return result


def chances_of(graph: Hypergraph, goal: NamedCircuit) -> dict[int, float]:
    """The probability of each source that the goal reads."""
    sources = sorted(goal.circuit.sources)
    return dict(zip(sources, probabilities(graph, goal.nodes.named(sources)), strict=True))


def probabilities(graph: Hypergraph, ids: Iterable[Id]) -> list[float]:
    """Each source's property ``probability``, or else the value of its ``failure_model``.

    Raises:
        InvalidInput: Some have neither, or one that is no number from 0 to 1.
    """
    models = FailureModels(graph.properties)
    values, missing, wrong = [], [], []
    for id in ids:
        value = (node := graph.nodes[id]).properties.get("probability")
        if isinstance(value, str):  # as a table's untyped column gives it
            with suppress(ValueError):
                value = float(value)
        if value is None and (model := models.of(node)) is not None:
            value = at(model, models.hours)
        if value is None:
            missing.append(repr(id))
        elif isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
            wrong.append(f"{id!r} has {value!r}")
        else:
            values.append(float(value))
    faults = [f"There is no probability for {_some(missing)}."] * bool(missing)
    faults += [f"A probability is a number from 0 to 1, but {_some(wrong)}."] * bool(wrong)
    if faults:
        raise InvalidInput(
            f"{' '.join(faults)} Set each source's property 'probability': in the file, in a table "
            "of nodes (--node-table) with the column probability:float, or with an edit "
            "(hyperstore update)."
        )
    return values


@contextmanager
def within_memory(options: Options, advice: str = "") -> Iterator[int]:
    """Yield the MB that a diagram may use, and say what to do if they do not suffice."""
    memory = options.memory or MEMORY
    try:
        with progress("Building the decision diagram"):
            yield memory
    except DiagramTooLarge:
        raise BudgetExceeded(
            f"The decision diagram of these targets does not fit in {memory:,} MB. Raise memory= "
            f"(--memory){advice}."
        ) from None


def solved(
    graph: Hypergraph, targets: Collection[Id], options: Options, deadline: Deadline
) -> tuple[NamedCircuit, Function, dict[int, float]]:
    """The targets' circuit, its diagram, and the probability of each of its sources."""
    goal = goal_of(graph, targets, options.force, options.forbid)
    chances = chances_of(graph, goal)
    with within_memory(options, ", or fix some sources with force= or forbid=") as memory:
        return goal, function_of(goal.circuit, deadline, memory=memory), chances


def _ratio(above: float, below: float) -> float:
    return above / below if below else math.inf if above > 0 else math.nan


def _some(texts: list[str]) -> str:
    more = f" and {len(texts) - _NAMED:,} more" if len(texts) > _NAMED else ""
    return ", ".join(texts[:_NAMED]) + more

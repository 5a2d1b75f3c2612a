"""Cut sets: the minimal sets of edges, reactions or genes whose loss puts a target out of reach.

A bridge is a cut set of one edge. Every bridge lies on any one path, so testing that path's edges
finds them all in polynomial time. A smallest cut set is NP-hard to find. The cheapest come from the
hitting set search, as with flux. Listing by size is left to clingo, which is many times quicker on
long lists (``benchmarks/cuts.py``).

A reaction stands for all its edges, and a source for an edge that supplies it. A gene is a rule
that needs nothing, and a gene rule becomes rules that lead from its genes to a node which the edges
of its reaction need.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, cast, get_args

from hyperstore.biology import rules as gene_rules
from hyperstore.biology.edges import free_id, reaction_of
from hyperstore.biology.genes import Genes
from hyperstore.errors import InvalidInput
from hyperstore.model import Hypergraph, Id, id_key, sort_ids
from hyperstore.routes.answers import LazyAnswers
from hyperstore.routes.paths import EdgeSet, RouteProblem
from hyperstore.routes.pruning import indispensable, trace
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.implicit import Fails, HittingSearch, Members, Works
from hyperstore.search.rules import NO_EDGE, Rule, Rules
from hyperstore.search.visit.reach import reach
from hyperstore.search.visit.slicing import Numbering
from hyperstore.search.weights import total_weight

if TYPE_CHECKING:
    import pandas as pd

Of: TypeAlias = Literal["edges", "reactions", "genes", "sources"]
Weigh: TypeAlias = Callable[[Id], float]


class _Losses(NamedTuple):
    """Rules whose ``edge`` is the number of what they are lost with."""

    rules: Rules
    ids: Sequence[Id]


class CutSets(LazyAnswers[frozenset[Id]]):
    """Cut sets, smallest first or only the cheapest, found as they are read."""

    _what = "cut set"

    def __init__(
        self,
        search: Callable[[Deadline], Iterator[frozenset[Id]]],
        limit: int | None,
        timeout: float | None,
        weigh: Weigh | None = None,
    ) -> None:
        super().__init__(search, limit, timeout)
        self._weigh = weigh

    @property
    def weight(self) -> float | None:
        """The total weight of each cheapest cut. None if there is no cut, or no `weight=`."""
        if self._weigh is None or not self._has(0):
            return None
        return total_weight(map(self._weigh, self._found[0]))

    def _table(self, answers: Sequence[frozenset[Id]]) -> pd.DataFrame:
        import pandas as pd

        rows = [(len(cut), sort_ids(cut)) for cut in answers]
        return pd.DataFrame(rows, columns=["size", "edges"])


def check_of(of: object) -> Of:
    """Refuse a kind of member that cuts do not have."""
    if of not in get_args(Of):
        raise InvalidInput(f"of must be 'edges', 'reactions', 'genes' or 'sources', not {of!r}.")
    return cast(Of, of)


def cut_sets(
    graph: Hypergraph,
    sources: Iterable[Id],
    targets: Iterable[Id],
    *,
    of: Of = "edges",
    only: Collection[Id] | None = None,
    block_all: bool = False,
    weigh: Weigh | None = None,
    max_size: int | None = None,
    limit: int | None = None,
    timeout: float | None = None,
) -> CutSets:
    """The minimal cuts by the B-visit, smallest first, or with ``weigh`` only the cheapest.

    For genes, ``graph`` must be a whole one.
    """
    start, wanted = graph.check_nodes(sources, "sources"), graph.check_nodes(targets, "targets")
    if block_all:
        wanted = tuple(reach(graph, start).nodes.intersection(wanted))
    supplies: dict[Id, Id] = {}
    if of == "sources":
        graph = graph.copy()
        for node in sort_ids(set(start if only is None else only) - graph.given):
            supplies[graph.add_edge([], [node], free_id(f"supply {node}", graph.edges))] = node
        start, only = tuple(set(start).difference(supplies.values())), supplies
    question = RouteProblem(graph, start, wanted)
    (rules, ids), goals = _losses(graph, question, of), question.goals
    if only is not None:
        allowed = set(only)
        rules = Rules(
            rule
            if rule.edge == NO_EDGE or ids[rule.edge] in allowed
            else rule._replace(edge=NO_EDGE)
            for rule in rules
        )
    members = [supplies.get(id, id) for id in ids]
    if block_all and len(goals) < len(wanted):  # a target is at hand, whatever is cut
        goals = []
    elif block_all and goals:
        anyone = 1 + max(node for rule in rules for node in rule.head)
        rules, goals = Rules([*rules, *(Rule((goal,), (anyone,)) for goal in goals)]), [anyone]

    def search(deadline: Deadline) -> Iterator[frozenset[Id]]:
        found: Iterable[Sequence[int]] = ()
        if question.rules is None or (block_all and not wanted):
            found = [()]
        elif weigh is not None and goals:
            found = _cheapest(rules, goals, members, weigh, limit, deadline)
        elif max_size != 0 and goals:
            found = _by_size(rules, goals, max_size, deadline)
        return (frozenset(members[at] for at in cut) for cut in found)

    return CutSets(search, limit, timeout, weigh)


def bridges(graph: Hypergraph, sources: Iterable[Id], targets: Iterable[Id]) -> EdgeSet:
    """The cut sets of one edge: the edges that every path uses."""
    question = RouteProblem(graph, sources, targets)
    if question.rules is None:
        return EdgeSet()
    found = _bridges(question.rules, question.goals, Deadline())
    return EdgeSet(question.edges[edge].id for edge in found)


def _losses(graph: Hypergraph, question: RouteProblem, of: Of) -> _Losses:
    rules = question.rules or Rules()
    if of in ("edges", "sources"):
        return _Losses(rules, [edge.id for edge in question.edges])
    pairs = [(rule, reaction_of(question.edges[rule.edge])) for rule in rules]
    if of == "reactions":
        reactions = Numbering(reaction for _, reaction in pairs)
        named = Rules(rule._replace(edge=reactions.number[reaction]) for rule, reaction in pairs)
        return _Losses(named, reactions.ids)

    genes = Genes(graph).require()
    numbering, fresh = Numbering(genes.genes), count(len(question.nodes))
    nodes: dict[gene_rules.Rule, int] = {}
    found: list[Rule] = []

    def node_of(term: gene_rules.Rule) -> int:
        """The node that is reached while ``term`` is true."""
        if term not in nodes:
            nodes[term] = node = next(fresh)
            if isinstance(term, str):
                found.append(Rule((), (node,), numbering.number[term]))
            elif term.operator == "and":
                found.append(Rule(tuple(dict.fromkeys(map(node_of, term.parts))), (node,)))
            else:
                found.extend([Rule((node_of(part),), (node,)) for part in term.parts])
        return nodes[term]

    for rule, reaction in pairs:
        enzyme = [node_of(genes.rules[reaction])] if reaction in genes.rules else []
        found.append(Rule((*rule.tail, *enzyme), rule.head))
    return _Losses(Rules(found), numbering.ids)


def _bridges(rules: Rules, goals: Sequence[int], deadline: Deadline) -> set[int]:
    return indispensable(rules, (), goals, trace(rules, (), goals) or (), deadline)


def _by_size(
    rules: Rules, goals: Sequence[int], max_size: int | None, deadline: Deadline
) -> Iterator[list[int]]:
    single = _bridges(rules, goals, deadline) - {NO_EDGE}
    yield from ([edge] for edge in sorted(single))
    if max_size == 1:
        return

    from hyperstore.search.asp.by_cost import cheapest
    from hyperstore.search.asp.minimal_sets import Choices

    edges = sorted({rule.edge for rule in rules} - single - {NO_EDGE})
    program = Choices(len(edges), deadline)
    kept = {edge: -atom for edge, atom in zip(edges, program.atoms, strict=True)}
    reached = program.encode_visit(rules, switches=kept)
    program.forbid([[reached[goal] for goal in goals]])
    for made in cheapest(program, [1] * len(edges), ceiling=max_size or len(edges)):
        yield [edges[at] for at in made]


def _cheapest(
    rules: Rules,
    goals: Sequence[int],
    members: Sequence[Id],
    weigh: Weigh,
    limit: int | None,
    deadline: Deadline,
) -> list[list[int]]:
    """A cut passes the search's test, and a route that survives is a barrier."""
    edges = sorted({rule.edge for rule in rules} - {NO_EDGE}, key=lambda at: id_key(members[at]))
    number, single = {edge: at for at, edge in enumerate(edges)}, _bridges(rules, goals, deadline)

    def test(chosen: Members) -> Works | Fails:
        gone = {edges[at] for at in chosen}
        if bridge := gone & single:
            return Works([number[min(bridge)]])
        left = Rules(rule for rule in rules if rule.edge not in gone)
        if (route := trace(left, (), goals)) is None:
            return Works(chosen)
        return Fails([{number[rule.edge] for rule in route if rule.edge != NO_EDGE}])

    weights = [weigh(members[edge]) for edge in edges]
    search = HittingSearch(len(edges), test, weights=weights, deadline=deadline)
    found = search.optimal(None if limit is None else limit + 1).sets
    return [[edges[at] for at in cut] for cut in found]

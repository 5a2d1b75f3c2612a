"""Deciding a check by the B-visit, or by the probability of one."""

from __future__ import annotations

import hyperstore as hs
from hyperstore.biology.edges import reaction_of
from hyperstore.checks.deciding.naming import Named, TakenOut
from hyperstore.checks.deciding.verdict import LISTED, Finding, named
from hyperstore.checks.kinds import Check
from hyperstore.checks.proofs import ANY, Barrier, Proof, Upstream, Witness
from hyperstore.declarations.wording import labels
from hyperstore.model import Hypergraph, Id, check_graph, sort_ids
from hyperstore.questions.arguments.targets import as_nodes

_SLACK = 1e-12  # the share by which a probability may pass its limit through rounding


def decide_reach(original: Hypergraph, check: Check, asked: Named, proof: Proof) -> Finding:
    marked, targets = as_nodes(original, asked.targets)
    graph = _without(check_graph(marked), asked.without)
    rates = dict.fromkeys(graph.startable) if asked.sources is None else asked.sources
    sources = sort_ids(id for id in rates if rates[id] != 0 and id not in asked.without.nodes)
    reached = hs.reach(graph, sources, flux=False).nodes
    got = [target for target in targets if target in reached]
    if len(got) < len(targets) if check.expect else not got:
        proof.certificates.append(Barrier(frozenset(reached), asked.sources is None))
        if not check.expect:
            return Finding(True)
        first = next(target for target in targets if target not in reached)
        return Finding(
            False,
            f"{named(graph, [first])} is not reached.",
            lambda: _lacking(graph, sources, targets),
        )
    goals = got if check.expect else got[:1]
    route = hs.metapath(graph, sources, goals, flux=False)
    assert route is not None
    proof.certificates.append(Witness(frozenset(route.edges)))
    made = {node for id in route.edges for node in graph.edges[id].outputs}
    needed = {node for id in route.edges for node in graph.edges[id].inputs}.union(goals)
    proof.nodes |= needed & (graph.given.union(sources)) | (needed - made)
    start = named(graph, sort_ids(route.sources)) or "nothing"
    steps = labels(route.edges, {id: graph.edges[id].name for id in route.edges}, 4 * LISTED)
    how = f"from {start} by {steps}" if steps else "at the start"
    return Finding(check.expect, f"{named(graph, goals)} is reached {how}.")


def _lacking(graph: Hypergraph, sources: list[Id], targets: tuple[Id, ...]) -> str:
    said = []
    for obstacle in list(hs.missing_inputs(graph, sources, targets))[:LISTED]:
        needs = [f"{edge} lacks {named(graph, ids)}" for edge, ids in obstacle.blocked[:3]]
        more = f", and {len(obstacle.blocked) - 3} more edges lack inputs" * (
            len(obstacle.blocked) > 3
        )
        if needs:
            said.append(f"For {obstacle.target}, {'; '.join(needs)}{more}.")
        if obstacle.dead_ends:
            said.append(f"Nothing makes {named(graph, obstacle.dead_ends)}.")
    return " ".join(dict.fromkeys(said))


def decide_probability(
    original: Hypergraph, check: Check, asked: Named, proof: Proof, timeout: float | None
) -> Finding:
    """The check's sources are certainly present, and the nodes that it takes out are absent."""
    marked, targets = as_nodes(original, asked.targets)
    graph = check_graph(marked)
    proof.properties.add(ANY)
    proof.certificates.append(Upstream(frozenset(hs.upstream(graph, targets).nodes)))
    graph = _without(graph, asked.without)
    forbid = sort_ids(asked.without.nodes & graph.startable)
    force = [id for id in asked.sources or () if id not in asked.without.nodes]
    chance = hs.probability(graph, targets, force=force, forbid=forbid, timeout=timeout)
    least, most = check.limits
    low, high = chance * (1 + _SLACK) < least, chance * (1 - _SLACK) > most
    how = f"below {least:g}" if low else f"above {most:g}" if high else "within the limit"
    why = f"The probability of {named(graph, targets)} is {chance:.6g}, which is {how}."
    return Finding((low or high) != check.expect, why)


def _without(graph: Hypergraph, gone: TakenOut) -> Hypergraph:
    found = gone.edges.union(e.id for node in gone.nodes for e in graph.incident_edges(node))
    if gone.reactions:
        found.update(id for id, edge in graph.edges.items() if reaction_of(edge) in gone.reactions)
    left = graph.copy() if found else graph
    for id in found:
        left.remove_edge(id)
    return left

"""The minima of an index that keeps its proofs: found at a build, and checked again at an edit.

A set of sources reaches something else after an edit only if it reached the whole tail of an edge
that changed. So only the words of trials that did are visited again, and only the goals at which a
barrier or a small enough trial then flipped are looked at.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from hyperstore.model import Hypergraph, Id
from hyperstore.model.arrays import Ints
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.certificates import NO_SIZE, UNPROVED, Evidence, KnownMinima
from hyperstore.search.hitting.many_goals import Prover
from hyperstore.search.visit.kernels import COMPILE_AFTER, worth_compiling
from hyperstore.search.visit.packed import Bits, Flags, Numbers, pack, widened, words_for
from hyperstore.sourcesets.index.minima import TRIED, Minimum, found_minima, settle
from hyperstore.sourcesets.proofs.journal import NO_CHANGES, Journal
from hyperstore.sourcesets.proofs.parts import Findings, Goals, ProofParts
from hyperstore.sourcesets.proofs.skeleton import Skeleton
from hyperstore.sourcesets.proofs.visited import Visited, places


class Reproved(NamedTuple):
    """The goals' minima after a change."""

    parts: ProofParts
    minima: dict[Id, Minimum]  # of the goals that are new or may have changed
    verdicts: dict[Id, bool | None]  # whether those that are not new did; None is unknown


def first_proofs(
    graph: Hypergraph, targets: Collection[Id], threshold: int, budget: float | None
) -> Reproved:
    """Search for the minima of these reachable targets."""
    worth_compiling(COMPILE_AFTER)  # at once, or some later edit would wait for the loops
    skeleton, nothing = Skeleton.of(graph), np.zeros(0, np.int32)
    skeleton.shape(threshold)
    goals = Goals(nothing, nothing, nothing)
    parts = ProofParts(skeleton, Findings(nothing, Evidence.initial(0), 0), goals)
    nodes = np.sort(skeleton.names.numbers(targets))
    return Reproving(parts, skeleton, NO_CHANGES, skeleton, nodes).run(budget)


class Reproving:
    """The check of some proofs after an edit.

    Args:
        parts: The proofs.
        old: The skeleton on which they hold.
        step: The edit.
        new: The skeleton after it.
        nodes: Its goals, ascending.
    """

    def __init__(
        self, parts: ProofParts, old: Skeleton, step: Journal, new: Skeleton, nodes: Ints
    ) -> None:
        self.parts, self.old, self.step, self.new, self.nodes = parts, old, step, new, nodes
        self.before = parts.visited(old)
        self.needed = new.needed(nodes)
        unnumbered = self.needed.copy()
        unnumbered[parts.findings.sources] = False
        others = np.flatnonzero(unnumbered).astype(np.int32)
        self.sources = np.append(parts.findings.sources, others[new.is_source(others)])
        self.evidence = parts.findings.evidence.over(len(self.sources))
        self.barriers = new.barriers(self.needed, self.sources)
        self.barriers.adopt(self.evidence.holds, self.evidence.barriers)
        self.rows = np.cumsum(self.needed)[nodes] - 1  # of the goals among the needed nodes

    def run(self, budget: float | None) -> Reproved:
        """Search, for at most ``budget`` seconds, where a proof broke or there is none."""
        nodes, was, evidence = self.nodes, self.parts.goals, self.evidence
        earlier = places(was.nodes, nodes)
        proof = np.append(was.proof, np.int32(UNPROVED))[earlier]
        complete = np.append(was.complete, np.int32(False))[earlier]
        visited, least = self._revisit()
        flipped = least[self.rows] <= evidence.depths[proof] + 1 - complete
        broken = (evidence.proofs[proof] & ~self.barriers.bars[self.rows]).any(axis=1)
        doubtful = np.flatnonzero(flipped | broken | (proof == UNPROVED))
        # A set that was never tried may have come or gone.
        unlisted = self.new.names.named(
            np.delete(nodes, doubtful)[np.delete(complete, doubtful) == 0]
        )
        verdicts: dict[Id, bool | None] = dict.fromkeys(unlisted)
        if not len(doubtful):
            return Reproved(
                self._parts(evidence, Goals(nodes, proof, complete), visited), {}, verdicts
            )

        barriers, reached = self.barriers.of(self.rows[doubtful]), visited.rows(nodes[doubtful])
        prover = Prover(barriers, evidence, proof[doubtful], reached)
        order = np.argsort(self.new.steps[nodes[doubtful]], kind="stable")
        settled = settle(prover, TRIED, Deadline(budget), order)
        answers = prover.answers()
        proof[doubtful], complete[doubtful] = prover.proof, answers.complete

        known = earlier[doubtful] >= 0
        same, differ = np.zeros((2, len(doubtful)), bool)
        same[known], differ[known] = self._compare(earlier[doubtful[known]], answers, known)
        left = np.flatnonzero(~same)
        ids = self.new.names.named(nodes[doubtful[left]])
        minima = found_minima(prover, left, settled, self.new.names.ids, self.sources)
        cases = zip(ids, known[left].tolist(), differ[left].tolist(), strict=True)
        verdicts |= {id: sure or None for id, old, sure in cases if old}
        parts = self._parts(prover.evidence(), Goals(nodes, proof, complete), visited)
        return Reproved(parts, dict(zip(ids, minima, strict=True)), verdicts)

    def _revisit(self) -> tuple[Visited, Numbers]:
        """The trials that reach each needed node now, and the least size of one that flipped."""
        before, nodes = self.before, np.flatnonzero(self.needed)
        words = self._concerned(nodes)
        now = self._visit(self.evidence, words)
        flipped = before.rows(nodes, words)
        flipped ^= now
        least = self.evidence.trials.least_sizes(flipped, words)
        least[least == NO_SIZE] = np.iinfo(least.dtype).max
        if len(words) == words_for(len(self.evidence.trials)):
            return Visited.of(nodes, now), least
        changed = np.bitwise_or.reduce(flipped) != 0
        return before.patched(nodes, words[changed], now[:, changed]), least

    def _concerned(self, nodes: Numbers) -> Numbers:
        """The words of the trials that may reach others of these nodes than before."""
        before, concerned = self.before, np.zeros(words_for(len(self.evidence.trials)), np.uint64)
        unseen = nodes[places(before.nodes, nodes) < 0]
        other_sources = self.step.roles or self.evidence is not self.parts.findings.evidence
        if other_sources or (self.old.steps[unseen] >= 0).any() or not len(before.nodes):
            return np.arange(len(concerned))
        for sides, count in self.step.rules.items():
            inputs, outputs = (before.rows(self.new.names.numbers(side)) for side in sides)
            fired = np.bitwise_and.reduce(inputs)
            concerned |= fired & ~np.bitwise_and.reduce(outputs) if count > 0 else fired
        return np.flatnonzero(concerned)

    def _visit(self, evidence: Evidence, words: Numbers) -> Bits:
        return self.barriers.visit(evidence.trials.columns(len(self.sources), words))

    def _compare(self, earlier: Numbers, now: KnownMinima, known: Flags) -> tuple[Flags, Flags]:
        """Which earlier goals surely have the same smallest sets, and which surely do not."""
        goals, evidence = self.parts.goals, self.parts.findings.evidence
        reached = self.before.rows(goals.nodes[earlier])
        was = evidence.trials.smallest(reached).answers(evidence.depths[goals.proof[earlier]])
        words = now.trials.shape[1]
        flipped = widened(was.trials, words) ^ now.trials[known]
        differ = np.asarray(flipped.any(axis=1))
        same = was.complete & now.complete[known] & ~differ
        # A new trial may have been among the sets that were too many to try.
        old = pack(np.ones(len(evidence.trials), bool), words)
        differ[~was.complete] = (flipped[~was.complete] & old).any(axis=1)
        return same, differ & was.proved & now.proved[known]

    def _parts(self, evidence: Evidence, goals: Goals, visited: Visited) -> ProofParts:
        parts, findings = self.parts, self.parts.findings
        if not findings.pruned or evidence.size > 2 * findings.pruned:
            if findings.pruned:  # a build leaves next to nothing unused
                evidence, proof = evidence.pruned(goals.proof)
                goals = goals._replace(proof=proof)
            return ProofParts(
                parts.skeleton, Findings(self.sources, evidence, evidence.size), goals, parts
            )
        if evidence is not findings.evidence:
            findings = Findings(self.sources, evidence, findings.pruned)
            words = np.arange(len(self.evidence.trials) >> 6, words_for(len(evidence.trials)))
            visited = visited.patched(visited.nodes, words, self._visit(evidence, words))
        if all(map(np.array_equal, goals, parts.goals)):
            goals = parts.goals
        after = ProofParts(parts.skeleton, findings, goals, parts)
        after.last_visit = self.new, visited
        return after

"""Deciding a check with flux: whether its targets are made, or how fast."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hyperstore.biology.targets import Objective, Runs
from hyperstore.checks.deciding.flows import Bounds, Prices, Rates
from hyperstore.checks.deciding.model import ProcessBounds, Processes
from hyperstore.checks.deciding.naming import Named, TakenOut
from hyperstore.checks.deciding.remedies import in_words, remedy
from hyperstore.checks.deciding.verdict import Finding, named
from hyperstore.checks.kinds import Check
from hyperstore.checks.proofs import EDGELESS, Proof
from hyperstore.errors import InvalidInput
from hyperstore.flux.balance import Balance
from hyperstore.flux.conditions import Conditions, only_node
from hyperstore.flux.network import FluxNetwork, Target, terms_of
from hyperstore.model import Id, sort_ids
from hyperstore.runtime import Deadline

_SOME = 1e-2, 1e-6, 1e-10  # rates at which to look for a flow that makes a target
_SLACK = 1e-9  # the share by which a best rate may miss its limit through rounding
_MEDIA = 8  # how many are kept


class Fed(NamedTuple):
    """A model on one medium."""

    conditions: Conditions
    problem: ProcessBounds
    best: dict[Target, float | None]  # with nothing taken out
    known: dict[tuple[Target, float], Rates | Prices]  # likewise, at some rates


class AskedMedia:
    """The media that checks have asked about."""

    def __init__(self, model: Processes) -> None:
        self.model = model
        self._stated: dict[bool, Conditions] = {}
        self._fed: dict[object, Fed] = {}
        self._terms: dict[Target, dict[int, float]] = {}

    def fed(self, asked: Named, surplus: bool) -> Fed:
        rates = asked.sources
        key = surplus, None if rates is None else (*rates.items(),), *asked.uptake.items()
        if key not in self._fed:
            if len(self._fed) >= _MEDIA:
                del self._fed[next(iter(self._fed))]
            if surplus not in self._stated:
                self._stated[surplus] = Conditions(self.model.graph, (), surplus=surplus)
            conditions = self._stated[surplus].fed(rates)
            if asked.uptake:
                rates = (dict(conditions.medium) if rates is None else rates) | asked.uptake
                conditions = conditions.fed(rates)
            self._fed[key] = Fed(conditions, self._problem(conditions), {}, {})
        return self._fed[key]

    def terms(self, target: Target) -> dict[int, float]:
        """A target's rate, as a weighted sum of the rates of processes."""
        if target not in self._terms:
            model = self.model
            if isinstance(target, Runs):
                weights = terms_of(model.graph, target).items()
                terms = {n: weight for id, weight in weights for n in model.numbers.get(id, ())}
            else:  # its net is what leaves less what comes in
                reactions = enumerate(model.reactions)
                terms = {n: -r.net[target] for n, r in reactions if only_node(r) == target}
                terms[model.boundary(target)] = -1
            self._terms[target] = terms
        return self._terms[target]

    @cached_property
    def boundary(self) -> set[Id]:
        """The nodes whose edges may be exchanges."""
        nodes = self.model.graph.nodes
        return {id for id, node in nodes.items() if node.properties.get("boundary") is True}

    def _problem(self, conditions: Conditions) -> ProcessBounds:
        model = self.model
        own = {
            model.boundary(node): (
                -math.inf if node in conditions.drained else 0,
                conditions.supplies.get(node, 0),
            )
            for node in sort_ids(conditions.drained.union(conditions.supplies))
        }
        usual = np.zeros((len(model.flows.amounts), 2))
        for number, r in enumerate(model.reactions):
            usual[number] = conditions.reactions[r.id][4:6]
        usual[list(own)] = np.array(list(own.values())).reshape(-1, 2)
        return ProcessBounds(usual)


class FluxCheck:
    """One check with flux. Each program that it rests on adds its certificate to the proof."""

    def __init__(
        self, media: AskedMedia, check: Check, asked: Named, proof: Proof, deadline: Deadline
    ) -> None:
        self._media, self._model = media, media.model
        self._check, self._asked, self._proof, self._deadline = check, asked, proof, deadline
        proof.properties |= {EDGELESS, "medium"}
        proof.assumes |= {"outlets", "roles"}
        proof.near |= media.boundary
        self._fed = media.fed(asked, check.flux == "surplus")
        self._problem = self._fed.problem.plus(self._closed(asked.without))

    def decide(self) -> Finding:
        check, targets = self._check, self._asked.targets
        if check.has_limit or check.cutoff:
            if len(targets) > 1:
                raise InvalidInput("A rate is that of one target. Give each a check of its own.")
            return self._within(targets[0]) if check.has_limit else self._share(targets[0])
        return self._made(targets, check.expect) if check.expect else self._none_made(targets)

    def _none_made(self, targets: list[Target]) -> Finding:
        findings = []
        for target in targets:
            findings.append(self._made([target], False))
            if not findings[-1].ok:
                break
        return findings[-1]._replace(proved=all(finding.proved for finding in findings))

    def _made(self, targets: list[Target], expect: bool) -> Finding:
        """Whether one flow makes all the targets, however slowly."""
        model, conditions = self._model, self._fed.conditions
        at_hand = (conditions.medium.keys() | model.graph.given) - self._asked.without.nodes
        wanted = [target for target in targets if target not in at_hand]

        def attempt(problem: ProcessBounds, rate: float) -> Rates | Prices | None:
            demanding = self._demanding(problem, wanted, rate, positive=True)
            return model.decide(demanding, self._deadline) if demanding else None

        found = attempt(self._problem, _SOME[0])
        made = isinstance(found, Rates)
        if not made and not isinstance(found := attempt(self._problem.directions(), 1), Prices):
            # Only the sizes of the bounds are in the way, if anything is.
            if made := self._exactly(targets):
                tries = (attempt(self._problem, rate) for rate in _SOME[1:])
                found = next((flow for flow in tries if isinstance(flow, Rates)), None)
            elif isinstance(found := model.decide(self._problem, self._deadline), Rates):
                found = None
        if found is not None:
            model.certify(found, self._proof)
        what = ", ".join(map(self._name, targets))
        if made:
            how = f", of {in_words(model, found)}" if isinstance(found, Rates) else ""
            why = f"A flow makes {what}{'' if self._check.experiment else how}."
            return Finding(expect, why, proved=found is not None)
        return Finding(
            not expect, f"No flow makes {what}.", lambda: self._remedy(wanted), found is not None
        )

    def _within(self, target: Target) -> Finding:
        """Whether the best rate keeps the limits. With no flow at all, it keeps an upper one."""
        (least, most), expect = self._check.limits, self._check.expect
        what = f"The best rate of {self._name(target)} is"

        def best() -> str:
            rate = self._best(target, self._problem)
            if rate is not None and (rate > 0 or rate >= least):
                return f"It is {rate:.6g}."
            said = "No flow keeps the bounds." if rate is None else "It is 0."
            return f"{said} {self._remedy([target])}".strip()

        if least > -math.inf and isinstance(self._at(target, least - _SLACK * abs(least)), Prices):
            return Finding(not expect, f"{what} below {least:g}.", best)
        if most < math.inf:
            beyond = most + _SLACK * abs(most) if most else _SOME[-1]
            if isinstance(self._at(target, beyond), Rates):
                return Finding(not expect, f"{what} above {most:g}.", best)
        return Finding(expect, f"{what} within the limit.", best)

    def _share(self, target: Target) -> Finding:
        """Whether a removal leaves the cut-off's share of the best rate.

        Both rates may move under edits, so the proof leaves a factor of two where it can.
        """
        fed, check, name = self._fed, self._check, self._name(target)
        assert check.cutoff is not None
        if target not in fed.best:
            fed.best[target] = self._best(target, fed.problem)
        best = fed.best[target]
        if best is None or best <= 0:
            raise InvalidInput(f"No flow makes {name} on this medium, even with nothing taken out.")
        if best == math.inf:
            return self._made([target], check.expect)._replace(proved=False)
        floor = check.cutoff * best
        tries = (2, Rates), (0.5, Prices), (1 + _SLACK, Rates), (1 - _SLACK, Prices)
        lives, proved = True, False  # at the cut-off itself
        for factor, kind in tries:
            if isinstance(found := self._at(target, floor * factor, certify=False), kind):
                if (key := (target, best * factor)) not in fed.known:
                    fed.known[key] = self._at(*key, certify=False, problem=fed.problem)
                lives, proved = kind is Rates, not isinstance(fed.known[key], kind)
                self._model.certify(found, self._proof)
                self._model.certify(fed.known[key], self._proof)
                break
        gone = ", ".join(map(str, check.without))
        share = f"{check.cutoff:.3g} of its best rate"
        why = f"Without {gone}, {name} {'keeps' if lives else 'falls below'} {share}."
        return Finding(lives == check.expect, why, proved=proved)

    def _at(
        self,
        target: Target,
        rate: float,
        certify: bool = True,
        problem: ProcessBounds | None = None,
    ) -> Rates | Prices:
        """A flow in which a target has at least this rate."""
        demanding = self._demanding(problem or self._problem, [target], rate, positive=False)
        assert demanding is not None
        return self._model.decide(demanding, self._deadline, self._proof if certify else None)

    def _demanding(
        self, problem: ProcessBounds, targets: list[Target], rate: float, positive: bool
    ) -> ProcessBounds | None:
        """A problem in which each target has a least rate.

        With ``positive`` a reaction's other direction is shut, and None says that it cannot be.
        """
        model = self._model
        changes: dict[int, Bounds] = {}
        counted: dict[int, list[tuple[object, float]]] = {}
        for target in targets:
            for number, weight in self._media.terms(target).items():
                lower, upper = changes.get(number) or problem.bounds(number)
                if not isinstance(target, Runs):
                    lower = lower if number in model.reaction else -math.inf
                elif positive and not isinstance(target, Objective):
                    lower, upper = (max(lower, 0), upper) if weight > 0 else (lower, min(upper, 0))
                if lower > upper:
                    return None
                changes[number] = lower, upper
                counted.setdefault(number, []).append(((target,), weight))
            changes[model.boundary((target,))] = -math.inf, -rate
        # A copy of each process fills a row for its target, which a demand then empties.
        for number, tokens in counted.items():
            twin = model.process(("target", number), (*model.flows.amounts[number], *tokens))
            if number in model.reaction:
                model.reaction[twin] = model.reaction[number]
            changes[twin], changes[number] = changes[number], (0, 0)
        return problem.plus(changes)

    def _remedy(self, targets: list[Target]) -> str:
        if not (problem := self._demanding(self._problem, targets, _SOME[0], positive=True)):
            return ""
        wanted = {n: w for target in targets for n, w in self._media.terms(target).items()}
        return remedy(self._model, problem, wanted, self._deadline)

    def _closed(self, gone: TakenOut) -> dict[int, Bounds]:
        model, usual = self._model, self._fed.problem
        numbers = [n for id in gone.reactions for n in model.numbers.get(id, ())]
        numbers += [*model.touching(gone.nodes), *map(model.boundary, sort_ids(gone.nodes))]
        changes: dict[int, Bounds] = {}
        if gone.edges:
            left = self._fed.conditions.without(gone.edges).reactions
            stated = {n: left[r.id][4:6] for n, r in enumerate(model.reactions)}
            changes = {n: bounds for n, bounds in stated.items() if bounds != usual.bounds(n)}
        return changes | dict.fromkeys(sorted(numbers), (0, 0))

    def _conditions(self, changes: Mapping[int, Bounds]) -> Conditions:
        conditions, reactions = copy.copy(self._fed.conditions), self._model.reactions
        conditions.reactions = dict(conditions.reactions)
        for number, (lower, upper) in changes.items():
            if number < len(reactions):
                r = reactions[number]
                conditions.reactions[r.id] = r._replace(lower=lower, upper=upper)
        gone = self._asked.without.nodes if changes else set()
        conditions.supplies = {n: v for n, v in conditions.supplies.items() if n not in gone}
        conditions.uptakes = {n: v for n, v in conditions.uptakes.items() if n not in gone}
        return conditions

    def _exactly(self, targets: list[Target]) -> bool:
        return FluxNetwork(self._conditions(self._problem.changes), targets).runs(self._deadline)

    def _best(self, target: Target, problem: ProcessBounds) -> float | None:
        balance = Balance(self._model.graph, self._deadline)
        found = balance.best(self._conditions(problem.changes), target)
        return None if found is None else found.value

    def _name(self, target: Target) -> str:
        return str(target) if isinstance(target, Runs) else named(self._model.graph, [target])

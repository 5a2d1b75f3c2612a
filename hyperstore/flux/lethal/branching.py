"""The small cut sets, by branching on the flows that survive.

A *member* is what can be knocked out. Every flow that is found is kept as the members that it
needs, and a cut set must stop them all. So the search takes the surviving flow that needs fewest,
and tries each of those in turn. The last member must be needed by every survivor, which leaves a
few suspects. One of them is knocked out and the others get a high cost, so that one program clears
many. Members that shut the same columns, as those of one pathway do, are searched as one.

References:
    A. Pratapa, S. Balachandran and K. Raman, "Fast-SL: an efficient algorithm to identify synthetic
    lethal sets in metabolic networks", Bioinformatics 31(20), 2015.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from hyperstore.runtime import Deadline
from hyperstore.search.hitting.transversals import mask_of
from hyperstore.search.visit.counters import bits

_INTERSECTED = 6  # survivors whose needs are intersected before each suspect is looked up


class Gate(NamedTuple):
    """Conditions of which all must hold, or one."""

    all: bool
    parts: tuple[Condition, ...]


Condition: TypeAlias = int | Gate  # a number is a member, and holds until that is knocked out


class Survival(Protocol):
    """The test of a knock-out. Sets of columns are bit masks."""

    waivable: int  # columns that stand for forced reactions: to shut one is to waive it

    def flow(self, shut: int, costly: int, deadline: Deadline) -> int | None:
        """The columns of a flow that survives, and does without ``costly`` where it can."""


class _Survivor(NamedTuple):
    columns: int
    alone: int  # the members that each stop it
    needs: int  # members that keep it, for as long as none of them is knocked out


class SurvivorSearch:
    """The search for the cut sets of one question. It keeps every flow that it finds.

    Members are in *classes* of those that act alike, and sets of classes are bit masks.

    Args:
        survival: The test.
        units: Columns, each with the condition that keeps them open.

    Attributes:
        classes: The members of each class. One that can shut no column is in none.
    """

    def __init__(
        self, survival: Survival, units: Sequence[tuple[Condition, Sequence[int]]]
    ) -> None:
        self._survival = survival
        alone: dict[int, set[int]] = {}
        joint: dict[Gate, list[int]] = {}
        for condition, columns in units:
            for part in _factors(condition) if columns else ():
                if isinstance(part, int):
                    alone.setdefault(part, set()).update(columns)
                else:
                    joint.setdefault(part, []).extend(columns)
        gated = {member for gate in joint for member in _members(gate)}
        alike: dict[frozenset[int] | int, list[int]] = {}
        for member in sorted(gated.union(alone)):
            key = member if member in gated else frozenset(alone[member])
            alike.setdefault(key, []).append(member)
        self.classes = list(alike.values())
        number = {member: at for at, members in enumerate(self.classes) for member in members}
        self._shuts = [mask_of(alone.get(members[0], ())) for members in self.classes]
        self._gates = [(_renumbered(gate, number), mask_of(found)) for gate, found in joint.items()]
        self._in_gates: list[list[int]] = [[] for _ in self.classes]
        self._owners: dict[int, list[int]] = {}  # a column -> the classes that each shut it
        self._gated: dict[int, list[int]] = {}  # a column -> its gates
        for at, members in enumerate(self.classes):
            for column in alone.get(members[0], ()):
                self._owners.setdefault(column, []).append(at)
        for at, (gate, columns) in enumerate(joint.items()):
            for member in _members(gate):
                self._in_gates[number[member]].append(at)
            for column in columns:
                self._gated.setdefault(column, []).append(at)
        self._first = [_enough(gate, 0) or 0 for gate, _ in self._gates]
        self._flows: list[_Survivor] = []
        # As masks of flows: those that a class stops, that a gate stops, and that need a waiver.
        self._stopped, self._gate_stopped = [0] * len(self.classes), [0] * len(self._gates)
        self._waiving: dict[int, int] = {}
        self._cuts: list[list[int]] = [[] for _ in self.classes]  # the known cuts with each class
        self._essential = 0
        self._deadline = Deadline()

    def keep(self, cuts: Sequence[int]) -> None:
        """Take note of all the cuts of one size, before the next is searched for."""
        for cut in cuts:
            self._essential |= cut if cut.bit_count() == 1 else 0
            for at in bits(cut):
                self._cuts[at].append(cut)

    def branches(self, deadline: Deadline) -> list[tuple[int, int]]:
        """Where a search for two or more members starts: a class, and those that may join it."""
        self._deadline = deadline
        return list(self._children(0, (1 << len(self.classes)) - 1 & ~self._essential))

    def cuts(self, chosen: int, allowed: int, more: int, deadline: Deadline) -> list[int]:
        """The cuts that add ``more`` classes from ``allowed`` to ``chosen``, which is no cut."""
        self._deadline = deadline
        deadline.check()
        if more == 1:
            return [chosen | 1 << last for last in self._last(chosen, allowed)]
        children = self._children(chosen, allowed)
        return [cut for child in children for cut in self.cuts(*child, more - 1, deadline)]

    def barrier(self, chosen: int, deadline: Deadline) -> int | None:
        """None if ``chosen`` holds a cut; else classes of which every cut holds one, outside it."""
        self._deadline = deadline
        if not (survivors := self._survivors(chosen) or self._test(chosen, 0)):
            return None
        flow = self._flows[at := survivors.bit_length() - 1]
        found = self._needs(flow, chosen)
        # To knock out a forced reaction may help, so what holds a cut need not be one.
        waived = mask_of(column for column, flows in self._waiving.items() if flows >> at & 1)
        for member in bits(chosen) if waived else ():
            if waived & ~self._shut(chosen ^ 1 << member) or self._gates_on(member, waived):
                if (more := self.barrier(chosen ^ 1 << member, deadline)) is None:
                    return None
                found |= more
        return found & ~chosen

    def _gates_on(self, member: int, columns: int) -> bool:
        gates = (self._gates[at][1] for at in self._in_gates[member])
        return any(found & columns for found in (self._shuts[member], *gates))

    def _children(self, chosen: int, allowed: int) -> Iterator[tuple[int, int]]:
        if not allowed or not (survivors := self._survivors(chosen) or self._test(chosen, allowed)):
            return
        flows = map(self._flows.__getitem__, bits(survivors))
        shortest = min(flows, key=lambda flow: (flow.needs & allowed).bit_count())
        for member in bits(self._needs(shortest, chosen) & allowed):
            allowed ^= 1 << member
            child, left = chosen | 1 << member, allowed
            for cut in self._cuts[member]:
                if not (rest := cut & ~child) & rest - 1:
                    left &= ~rest
            yield child, left

    def _last(self, chosen: int, allowed: int) -> Iterator[int]:
        """The classes that each make a cut of ``chosen``."""
        if not allowed or not (survivors := self._survivors(chosen) or self._test(chosen, 0)):
            return
        closing: dict[int, list[int]] = {}  # a class -> the gates that it closes with `chosen`
        for at in self._gates_with(chosen):
            gate = self._gates[at][0]
            for member in bits((_enough(gate, chosen) or 0) & allowed):
                if _enough(gate, chosen | 1 << member) is None:
                    closing.setdefault(member, []).append(at)
        common, rest = allowed, survivors
        for _ in range(_INTERSECTED):
            if rest and common:
                common &= self._flows[at := rest.bit_length() - 1].alone
                rest ^= 1 << at
        suspects = sorted({*bits(common), *closing})
        while suspects := [m for m in suspects if self._stops_all(m, closing, survivors)]:
            member = suspects.pop()
            costly = 0
            for other in suspects:
                costly |= self._shuts[other]
                for at in closing.get(other, ()):
                    costly |= self._gates[at][1]
            both = chosen | 1 << member
            if not self._survivors(both) and not self._solve(both, costly):
                yield member
            survivors = self._survivors(chosen)

    def _stops_all(self, member: int, closing: Mapping[int, list[int]], flows: int) -> bool:
        stopped = self._stopped[member]
        for at in closing.get(member, ()):
            stopped |= self._gate_stopped[at]
        return flows & stopped == flows

    def _gates_with(self, chosen: int) -> set[int]:
        return {at for member in bits(chosen) for at in self._in_gates[member]}

    def _closed(self, chosen: int) -> list[int]:
        return [
            at for at in self._gates_with(chosen) if _enough(self._gates[at][0], chosen) is None
        ]

    def _shut(self, chosen: int) -> int:
        shut = 0
        for member in bits(chosen):
            shut |= self._shuts[member]
        for at in self._closed(chosen):
            shut |= self._gates[at][1]
        return shut

    def _survivors(self, chosen: int) -> int:
        stopped = 0
        for member in bits(chosen):
            stopped |= self._stopped[member]
        for at in self._closed(chosen):
            stopped |= self._gate_stopped[at]
        if self._waiving:
            shut = self._shut(chosen)
            for column, flows in self._waiving.items():
                stopped |= 0 if shut >> column & 1 else flows
        return (1 << len(self._flows)) - 1 ^ stopped

    def _needs(self, flow: _Survivor, chosen: int) -> int:
        needs = flow.needs & ~chosen
        for at in self._gates_with(flow.needs & chosen):
            gate, columns = self._gates[at]
            if columns & flow.columns:
                needs |= _enough(gate, chosen) or 0
        return needs

    def _test(self, chosen: int, avoided: int) -> int:
        costly = 0
        for member in bits(avoided):
            costly |= self._shuts[member]
        return self._solve(chosen, costly)

    def _solve(self, chosen: int, costly: int) -> int:
        """Look for a flow that survives, and give it as a mask of flows."""
        shut = self._shut(chosen)
        if (columns := self._survival.flow(shut, costly, self._deadline)) is None:
            return 0
        bit, used = 1 << len(self._flows), list(bits(columns))
        owners = {at for column in used for at in self._owners.get(column, ())}
        needs = alone = mask_of(owners)
        for at in owners:
            self._stopped[at] |= bit
        for at in {at for column in used for at in self._gated.get(column, ())}:
            self._gate_stopped[at] |= bit
            needs |= self._first[at]
        for column in bits(shut & self._survival.waivable):
            self._waiving[column] = self._waiving.get(column, 0) | bit
        self._flows.append(_Survivor(columns, alone, needs))
        return bit


def _enough(condition: Condition, lost: int) -> int | None:
    """Members that are enough for a condition, or None if it fails without ``lost``."""
    if isinstance(condition, int):
        return None if lost >> condition & 1 else 1 << condition
    found = 0
    for part in condition.parts:
        members = _enough(part, lost)
        if condition.all == (members is None):
            return members
        found |= members or 0
    return found if condition.all else None


def _members(condition: Condition) -> set[int]:
    if isinstance(condition, int):
        return {condition}
    return set().union(*map(_members, condition.parts))


def _factors(condition: Condition) -> Iterator[Condition]:
    """Conditions that all hold just when this does: the members that it needs, and gates."""
    if isinstance(condition, int):
        yield condition
    elif condition.all or len(condition.parts) == 1:
        for part in condition.parts:
            yield from _factors(part)
    else:
        yield from (m for m in sorted(_members(condition)) if _enough(condition, 1 << m) is None)
        yield condition


def _renumbered(condition: Condition, number: Mapping[int, int]) -> Condition:
    if isinstance(condition, int):
        return number[condition]
    return Gate(condition.all, tuple(_renumbered(part, number) for part in condition.parts))

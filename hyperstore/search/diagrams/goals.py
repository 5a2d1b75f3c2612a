"""Whole answers without listing them: the goals' Boolean function, and its minimal solutions.

The function says which choices of sources reach all the goals. It is built gate by gate, each
module on its own, and as a least fixed point on cycles. Its diagram can be exponential in the
number of sources, and how large it is depends on their order. So when the first order takes long,
others start beside it, and the first to finish gives the answer.

References:
    A. Rauzy, New algorithms for fault trees analysis, Reliability Engineering and System Safety 40
    (1993).
"""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Callable, Collection
from typing import NamedTuple

from hyperstore.runtime import Deadline
from hyperstore.search.diagrams.bdd import (
    AND,
    BYTES_PER_NODE,
    EXPAND,
    FALSE,
    MINIMAL,
    PAUSE,
    TRIM,
    TRUE,
    DiagramTooLarge,
    NodeTable,
    Work,
)
from hyperstore.search.diagrams.boolean import Function
from hyperstore.search.diagrams.circuits import Circuit, First, LevelOrder
from hyperstore.search.diagrams.zdd import Diagram
from hyperstore.search.rules import Rules

__all__ = [
    "MEMORY",
    "DiagramTooLarge",
    "family_of",
    "function_of",
    "minimal_diagram",
    "minimal_modules",
]

MEMORY = 1024  # MB that one search may use, by default

# Steps that the first order has to itself: twice what it needs for the hardest of 16 Aralia trees.
# On the hard ones it took under three times the steps of the best of 16 orders.
_HEAD_START = 12 * PAUSE
# On those trees, working within a bound of 4 sources was up to 12 times quicker than making every
# set and then dropping the large ones. Within a bound of 12 it was ten times slower.
_LOW_BOUND = 5


def minimal_diagram(
    rules: Rules,
    sources: Collection[int],
    goals: Collection[int],
    deadline: Deadline,
    *,
    max_size: int | None = None,
    memory: int = MEMORY,
    steps: int | None = None,
) -> Diagram:
    """The minimal sets of ``sources`` from which ``rules`` reach all of ``goals``.

    The options and errors are those of `family_of`.

    Examples:
        >>> from hyperstore.search.rules import Rule
        >>> rules = Rules([Rule((0, 1), (3,)), Rule((2,), (3,))])
        >>> list(minimal_diagram(rules, [0, 1, 2], [3], Deadline()))
        [(2,), (0, 1)]
    """
    circuit = Circuit(rules, sources, goals)
    return family_of(circuit, deadline, max_size=max_size, memory=memory, steps=steps)


def family_of(
    circuit: Circuit,
    deadline: Deadline,
    *,
    blocking: bool = False,
    max_size: int | None = None,
    memory: int = MEMORY,
    steps: int | None = None,
) -> Diagram:
    """The minimal sets of sources that make a circuit true.

    Args:
        circuit: The circuit.
        deadline: Checked many times a second.
        blocking: Find instead the minimal sets whose absence makes it false.
        max_size: Keep only the sets this small.
        memory: The MB that the search may use.
        steps: The steps that it may take, of which it makes about ten million a second.

    Raises:
        DiagramTooLarge: The memory or the steps do not suffice.
    """
    entries = [_Entry(first, max_size) for first in _orders(circuit)]
    if max_size is not None:
        entries.pop()
        entries.insert(len(entries) * (max_size <= _LOW_BOUND), _Entry(entries[0].first, None))
    builder, root = _race(
        circuit, entries, lambda b: b.family(blocking, max_size), deadline, memory, steps
    )
    return Diagram(*builder.table.finish(root), builder.layout.items)


def function_of(circuit: Circuit, deadline: Deadline, *, memory: int = MEMORY) -> Function:
    """The circuit's Boolean function. The options and errors are those of `family_of`."""
    entries = [_Entry(first, None) for first in _orders(circuit)]
    builder, root = _race(circuit, entries, _Builder.function, deadline, memory, None)
    return Function(*builder.table.finish(root), builder.table.modules, builder.layout)


class Modules(NamedTuple):
    """Each module's minimal solutions over its own levels, in a table that is still in use."""

    table: NodeTable
    layout: LevelOrder
    slots: dict[int, int]  # where a module's family is in the table's ``held``


def minimal_modules(circuit: Circuit, deadline: Deadline, memory: int) -> Modules:
    """The minimal solutions of every module. The options and errors are those of `family_of`."""
    entries = [_Entry(first, None) for first in _orders(circuit)]
    builder, _ = _race(circuit, entries, _Builder.minimal_modules, deadline, memory, None)
    builder.table.memory = memory * 2**20
    return Modules(builder.table, builder.layout, builder.slot)


def _orders(circuit: Circuit) -> list[First]:
    """The orders to try. On a 5 by 5 grid, only breadth first took under ten million steps."""
    cyclic = any(len(part) > 1 for part in circuit.parts())
    return ["near", "shared", "heavy"] if cyclic else ["shared", "heavy", "light"]


class _Entry(NamedTuple):
    first: First
    bound: int | None  # work only on the choices of at most this many sources


def _race(
    circuit: Circuit,
    entries: list[_Entry],
    task: Callable[[_Builder], Work],
    deadline: Deadline,
    memory: int,
    steps: int | None,
) -> tuple[_Builder, int]:
    """Run ``task`` for each entry in turns, which go by steps so that every machine agrees."""
    running: dict[_Entry, tuple[_Builder, Work]] = {}
    left, spent = deque(entries), 0
    while left:
        entry = left[0]
        if entry not in running:
            builder = _Builder(circuit, entry)
            running[entry] = builder, task(builder)
        builder, work = running[entry]
        table = builder.table
        table.memory = memory * 2**20 // (len(left) if spent else 1)
        before, turn = table.steps, PAUSE if spent else _HEAD_START
        most = math.inf if steps is None else before + steps - spent
        try:
            while table.steps < before + turn and table.steps <= most:
                deadline.check()
                next(work)
        except StopIteration as done:
            return builder, done.value
        except DiagramTooLarge:
            del running[left.popleft()]
        else:
            left.rotate(-1)
            # Before one outgrows its share of the memory, those that lag give up theirs.
            while len(left) > 1 and (table.size + PAUSE) * BYTES_PER_NODE > memory * 2**20 // len(
                left
            ):
                last = min(left, key=lambda e: running[e][0].solved if e in running else -1)
                left.remove(last)
                running.pop(last, None)
        if table.steps > most:
            break
        spent += table.steps - before
    raise DiagramTooLarge


class _Builder:
    """One attempt. All that outlives an operation is in the table's ``held`` or ``modules``."""

    def __init__(self, circuit: Circuit, entry: _Entry) -> None:
        self.circuit, self.bound = circuit, entry.bound
        self.layout = LevelOrder(circuit, entry.first)
        self.table = NodeTable(len(self.layout.items), 0)
        self.slot = {gate: slot for slot, gate in enumerate(circuit.inputs)}
        self.table.held = [FALSE] * len(self.slot)
        self.walked = {item: at for at, item in enumerate(self.layout.owner)}
        self.solved = 0  # gates, by which attempts are compared
        self.allowed: dict[int, int] = {}  # for a module, the slot of its choices within the bound

    def function(self) -> Work:
        yield from self._solve(dual=False)
        for gate, level in self.layout.level.items():
            if gate < 0:
                self.table.modules[level] = self.table.held[self.slot[gate]]
        return self.table.held[self.slot[self.circuit.top]]

    def family(self, dual: bool, max_size: int | None) -> Work:
        table, levels = self.table, self.layout.level
        yield from self._solve(dual)
        for gate in [*(item for item in reversed(levels) if item < 0), self.circuit.top]:
            function, table.held[self.slot[gate]] = table.held[self.slot[gate]], FALSE
            family = yield from table.apply(EXPAND, (yield from table.apply(MINIMAL, function)))
            if max_size is not None and max_size < len(levels):
                family = yield from table.apply(TRIM, family, max_size)
            if gate in levels:
                table.modules[levels[gate]] = family
        del table.modules[:]
        return family

    def minimal_modules(self) -> Work:
        table = self.table
        yield from self._solve(dual=False)
        for gate in [self.circuit.top, *(item for item in self.layout.items if item < 0)]:
            table.held[self.slot[gate]] = yield from table.apply(
                MINIMAL, table.held[self.slot[gate]]
            )
        return TRUE

    def _solve(self, dual: bool) -> Work:
        """Give each module its function. The dual swaps AND with OR, and least with greatest."""
        circuit, held, slot = self.circuit, self.table.held, self.slot
        yield from self._bound()
        readers = Counter(item for items in circuit.inputs.values() for item in items)
        for part in circuit.parts():
            users: dict[int, list[int]] = {gate: [] for gate in part}
            for gate in part:
                held[slot[gate]] = self._everything(gate) if dual else FALSE
                for item in circuit.inputs[gate]:
                    if item in users:
                        users[item].append(gate)
            stale = set(part)
            part.sort(key=self.walked.__getitem__, reverse=True)  # from the far end
            while stale:
                for gate in part:
                    if gate in stale:
                        stale.remove(gate)
                        value = yield from self._gate(gate, circuit.op[gate] ^ dual)
                        if value != held[slot[gate]]:
                            held[slot[gate]] = value
                            stale.update(users[gate])
            self.solved += len(part)
            for item in (item for gate in part for item in circuit.inputs[gate]):
                readers[item] -= 1
                if item < 0 and not readers[item] and item not in circuit.modules:
                    held[slot[item]] = FALSE
        return TRUE

    def _everything(self, gate: int) -> int:
        """True, within the bound."""
        module = gate if gate in self.circuit.modules else self.layout.owner[gate]
        return self.table.held[self.allowed[module]] if module in self.allowed else TRUE

    def _gate(self, gate: int, op: int) -> Work:
        table, held, levels = self.table, self.table.held, self.layout.level
        inputs = self.circuit.inputs[gate]
        own = TRUE if op == AND else FALSE
        for level in sorted((levels[item] for item in inputs if item in levels), reverse=True):
            own = yield from table.node(level, *((FALSE, own) if op == AND else (own, TRUE)))
        if self.allowed:
            own = yield from table.apply(AND, own, self._everything(gate))
        parts = [held[self.slot[item]] for item in inputs if item not in levels]
        if not parts or own != (TRUE if op == AND else FALSE):
            parts.append(own)
        base = len(held)
        held += sorted(parts, key=table.level, reverse=True)
        while (count := len(held) - base) > 1:  # in pairs: a running result can be quadratic
            for at in range(base, base + count - 1, 2):
                held[at] = yield from table.apply(op, held[at], held[at + 1])
            held[base:] = held[base::2]
        return held.pop()

    def _bound(self) -> Work:
        """For each module, make the function that at most ``bound`` of its levels are true."""
        table, held = self.table, self.table.held
        own: dict[int, list[int]] = {}
        for item, level in self.layout.level.items():
            own.setdefault(self.layout.owner[item], []).append(level)
        for module, levels in own.items():
            if self.bound is not None and self.bound < len(levels):
                base = self.allowed[module] = len(held)
                held += [TRUE] * (self.bound + 1) + [FALSE]  # at most bound, ..., 0 and -1
                for level in reversed(levels):
                    for at in range(base, len(held) - 1):
                        held[at] = yield from table.node(level, held[at], held[at + 1])
                del held[base + 1 :]
        return TRUE

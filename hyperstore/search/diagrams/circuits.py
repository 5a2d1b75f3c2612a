"""Rules as a circuit of AND and OR gates, simplified and split into modules.

A *module* is a gate whose sources reach the goal only through it. It can be solved alone, and then
counts as one source of the gates above it. Finding all modules takes linear time.

References:
    Y. Dutuit and A. Rauzy, A linear-time algorithm to find modules of fault trees, IEEE
    Transactions on Reliability 45 (1996).
"""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Iterator
from itertools import count
from typing import Literal, TypeAlias

from hyperstore.search.components import strong_components
from hyperstore.search.diagrams.bdd import AND, OR
from hyperstore.search.diagrams.loops import Ints
from hyperstore.search.rules import Rules
from hyperstore.search.visit.counters import visit
from hyperstore.search.visit.slicing import narrow

_ROUNDS = 4  # of simplifying, each linear; any number gives the same answers
_MOST_PATHS = 2**62

First: TypeAlias = Literal["shared", "heavy", "light", "near"]


class Circuit:
    """The gates that say whether a choice of sources reaches all the goals.

    Sources keep their numbers, and gates have negative ones. On a cycle a gate has its least
    value. Constants are gone, except that a top gate with no input is true (AND) or false (OR).

    Args:
        rules: The rules.
        sources: The nodes that may be chosen.
        goals: The nodes to reach.
        start: Nodes that are always at hand.

    Attributes:
        top: The gate for all the goals.
        op: For each gate, `AND` or `OR`.
        inputs: For each gate, its sources and gates.
        modules: The gates that are modules. The top is one.

    Examples:
        >>> from hyperstore.search.rules import Rule
        >>> circuit = Circuit(Rules([Rule((0, 1), (3,)), Rule((2,), (3,))]), [0, 1, 2], [3])
        >>> sorted(circuit.sources), len(circuit.modules)
        ([0, 1, 2], 2)
    """

    def __init__(
        self,
        rules: Rules,
        sources: Collection[int],
        goals: Collection[int],
        start: Iterable[int] = (),
    ) -> None:
        self.op: dict[int, int] = {}
        self.inputs: dict[int, list[int]] = {}
        self._numbers = count(-1, -1)
        free = visit(rules, start).reached
        goals = [goal for goal in goals if goal not in free]
        kept = narrow(rules, free, goals, sources)
        self.top = self._add(OR, []) if kept is None else self._encode(kept, set(sources), goals)
        for _ in range(_ROUNDS):
            self._tidy()
            self.modules = self._find_modules()
            if not self._gather():
                break

    @property
    def sources(self) -> set[int]:
        """The sources that some gate reads."""
        return {item for inputs in self.inputs.values() for item in inputs if item >= 0}

    def parts(self) -> list[list[int]]:
        """The gates, each after its inputs. Those that share a cycle are in one list."""
        return strong_components(self.inputs)

    def _add(self, op: int, inputs: list[int]) -> int:
        gate = next(self._numbers)
        self.op[gate], self.inputs[gate] = op, inputs
        return gate

    def _encode(self, rules: Rules, sources: set[int], goals: list[int]) -> int:
        producers = rules.producers
        item = {node: node for node in sources} | {v: self._add(OR, []) for v in sorted(producers)}
        for node in producers.keys() & sources:
            self.inputs[item[node]].append(node)
        for rule in sorted(rules):
            tail = [item[node] for node in rule.tail]
            way = tail[0] if len(tail) == 1 else self._add(AND, tail)
            for node in rule.head:
                self.inputs[item[node]].append(way)
        return self._add(AND, [item[goal] for goal in goals])

    def _tidy(self) -> None:
        """Merge gates that are equal, and dissolve those that add nothing to their only user."""
        op, inputs = self.op, self.inputs
        same: dict[int, int] = {}
        either = {gate: items for gate, items in inputs.items() if op[gate] == OR}
        for first, *rest in strong_components(either):  # each gate on a cycle of ORs feeds all
            for gate in rest:
                same[gate] = first
                inputs[first] += inputs[gate]
                inputs[gate] = [first]

        def resolved(item: int) -> int:
            while item in same:
                item = same[item]
            return item

        known: dict[tuple[int, frozenset[int]], int] = {}
        for part in self.parts():
            for gate in part:
                if gate in same:
                    continue
                items = inputs[gate] = [*dict.fromkeys(map(resolved, inputs[gate]))]
                if gate in items:
                    items.remove(gate)
                if len(items) == 1 and (gate != self.top or items[0] < 0):
                    same[gate] = items[0]
                elif len(part) == 1:
                    first = known.setdefault((op[gate], frozenset(items)), gate)
                    if first != gate:
                        same[gate] = first
        self.top = resolved(self.top)
        users = {self.top: 2}
        live = [self.top]
        for gate in live:
            inputs[gate] = [v for v in dict.fromkeys(map(resolved, inputs[gate])) if v != gate]
            for item in inputs[gate]:
                if item < 0:
                    if item not in users:
                        live.append(item)
                    users[item] = users.get(item, 0) + 1
        self.inputs = {}
        for gate in live:
            if users[gate]:
                flat: dict[int, None] = {}
                pending = inputs[gate][::-1]
                while pending:
                    if users.get(item := pending.pop()) == 1 and op[item] == op[gate]:
                        users[item] = 0
                        pending += inputs[item][::-1]
                    elif item != gate:
                        flat[item] = None
                self.inputs[gate] = list(flat)

    def _users(self) -> dict[int, list[int]]:
        users = defaultdict(list)
        for gate, items in self.inputs.items():
            for item in items:
                users[item].append(gate)
        return users

    def _gather(self) -> bool:
        """Make one module of the sources and modules that always go together.

        Returns:
            Whether several gates now share such a module, so that more may simplify.
        """
        op, inputs = self.op, self.inputs
        groups = defaultdict(list)
        for item, users in self._users().items():
            alone = item >= 0 or (item in self.modules and item != self.top)  # it may be on a cycle
            if alone and len({op[user] for user in users}) == 1:
                groups[tuple(users)].append(item)
        new: dict[int, int] = {}
        for readers, items in groups.items():
            if len(items) > 1 and (len(readers) > 1 or len(items) < len(inputs[readers[0]])):
                new |= dict.fromkeys(items, self._add(op[readers[0]], items))
        made = set(new.values())
        for gate, items in inputs.items():
            if gate not in made:
                inputs[gate] = [*dict.fromkeys(new.get(item, item) for item in items)]
        self.modules |= made
        return any(len(readers) > 1 and items[0] in new for readers, items in groups.items())

    def _find_modules(self) -> set[int]:
        """A gate is a module if a walk meets all that is below it only while it is inside it."""
        parts = self.parts()
        leader = {gate: part[0] for part in parts for gate in part}
        below = {
            part[0]: [w for g in part for v in self.inputs[g] if (w := leader.get(v, v)) != part[0]]
            for part in parts
        }
        first: dict[int, int] = {}
        last: dict[int, int] = {}
        left: dict[int, int] = {}
        clock = count()
        path: list[tuple[int, Iterator[int]]] = [(0, iter([leader[self.top]]))]
        while path:
            for item in path[-1][1]:
                last[item] = next(clock)
                if first.setdefault(item, last[item]) == last[item] and item < 0:
                    path.append((item, iter(below[item])))
                    break
            else:
                left[path.pop()[0]] = next(clock)
        modules = {self.top}
        for gate, *rest in parts:
            if below[gate]:
                earliest = min(map(first.__getitem__, below[gate]))
                latest = max(map(last.__getitem__, below[gate]))
                if not rest and first[gate] < earliest and latest < left[gate]:
                    modules.add(gate)
                first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
        return modules


class LevelOrder:
    """The levels of a circuit's diagrams. A module has one, and its own levels follow it.

    A walk from the top, depth first, gives each source its level, which keeps the sources of a
    subsystem together. The size of a diagram can still differ exponentially with the input that
    the walk takes first, and no choice is best for all circuits.

    Args:
        circuit: The circuit.
        first: The inputs to take first: those that most gates share, or those with the most or
            the fewest paths to sources. With ``near`` the walk goes breadth first instead, which
            suits the cycles of a network.

    Attributes:
        items: The source or module at each level.
        level: The inverse of that.
        owner: For each gate and source, the nearest module above it.
    """

    def __init__(self, circuit: Circuit, first: First) -> None:
        inputs, modules = circuit.inputs, circuit.modules
        users = Counter(item for items in inputs.values() for item in items)
        paths: dict[int, int] = {}
        for part in circuit.parts():
            for gate in reversed(part):
                total = sum(1 if v in modules else paths.get(v, 1) for v in inputs[gate])
                paths[gate] = min(total, _MOST_PATHS)

        def rank(item: int) -> tuple[int, ...]:
            inside, outside = paths.get(item, 0), 1 if item in modules else paths.get(item, 1)
            if first in ("shared", "near"):
                return -users[item], outside, inside
            return outside if first == "light" else -outside, -users[item], inside

        self.owner = {circuit.top: circuit.top}

        def walk(module: int) -> Iterator[int]:
            """A module's own sources and modules."""
            pending = deque(sorted(inputs[module], key=rank))
            while pending:
                if (item := pending.popleft()) not in self.owner:
                    self.owner[item] = module
                    if item >= 0 or item in modules:
                        yield item
                    elif first == "near":
                        pending += sorted(inputs[item], key=rank)
                    else:
                        pending.extendleft(sorted(inputs[item], key=rank)[::-1])

        self.items: list[int] = []
        walks = [walk(circuit.top)]
        while walks:
            if (item := next(walks[-1], None)) is None:
                walks.pop()
            else:
                self.items.append(item)
                walks += [walk(item)] * (item < 0)
        self.level = {item: level for level, item in enumerate(self.items)}

    def spans(self) -> tuple[Ints, Ints]:
        """For each level, where those within it end, and where those of its module do."""
        ends: dict[int, int] = {}
        for level, item in reversed(list(enumerate(self.items))):
            ends.setdefault(self.owner[item], ends.setdefault(item, level + 1))
        owners = map(self.owner.__getitem__, self.items)
        return array("i", [ends[v] for v in self.items]), array("i", [ends[v] for v in owners])

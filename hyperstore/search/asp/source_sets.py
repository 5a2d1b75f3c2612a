"""Source sets by clingo, for questions whose barriers or whose sets are too many.

A stable model chooses some sources and derives the goals from them. Core-guided optimisation finds
the least size. What is in some and in every smallest set are the program's brave and cautious
consequences, which need no list.

References:
    M. Gebser, R. Kaminski, B. Kaufmann and T. Schaub, "Multi-shot ASP solving with clingo", Theory
    and Practice of Logic Programming 19(1), 2019.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import clingo

from hyperstore.runtime import Deadline
from hyperstore.search.asp.program import Solver
from hyperstore.search.rules import Rule, Rules

_SORTED = 300  # sets that are listed and sorted, rather than split by a further source


class _SourceChoice(Solver):
    """The choices among the nodes ``sources`` that reach the goals, each as places in that list."""

    def __init__(
        self,
        rules: Iterable[Rule],
        sources: Sequence[int],
        goals: Iterable[int],
        options: Sequence[str],
        deadline: Deadline,
    ) -> None:
        super().__init__(["--models=0", *options], deadline)
        symbols = [clingo.Function("s", [clingo.Number(at)]) for at in range(len(sources))]
        self._numbers = {symbol: at for at, symbol in enumerate(symbols)}
        with self.control.backend() as backend:
            self.atoms = list(map(backend.add_atom, symbols))
            backend.add_rule(self.atoms, choice=True)
        self.encode_visit(rules, dict(zip(sources, self.atoms, strict=True)), goals=goals)

    def chosen(self, model: clingo.Model) -> list[int]:
        return sorted(map(self._numbers.__getitem__, model.symbols(shown=True)))

    def first(self, most: int, held: Sequence[int] = ()) -> list[list[int]]:
        found: list[list[int]] = []

        def take(model: clingo.Model) -> bool:
            if model.optimality_proven or not model.cost:
                found.append(self.chosen(model))
            return len(found) < most

        self.run(take, held)
        return found


def leading_to(rules: Rules, sources: Sequence[int], goal: int) -> tuple[Rules, list[int]]:
    """The rules behind a goal, and the places of the sources that it can use."""
    rules = rules.behind([goal])
    return rules, [at for at, node in enumerate(sources) if node in rules.users or node == goal]


def solve_minimal(
    rules: Rules,
    sources: Sequence[int],
    goal: int,
    most: int,
    deadline: Deadline,
    max_size: int | None = None,
) -> list[frozenset[int]]:
    """Up to ``most`` minimal sets of at most ``max_size``, in no useful order."""
    rules, usable = leading_to(rules, sources, goal)
    used = [sources[at] for at in usable]
    # Deciding every source false first makes each answer minimal; domRec bars its supersets.
    options = ["--heuristic=Domain", "--enum-mode=domRec"]
    program = _SourceChoice(rules, used, [goal], options, deadline)
    with program.control.backend() as backend:
        for atom in program.atoms:
            backend.add_heuristic(atom, clingo.HeuristicType.False_, 1, 1, [])
        if max_size is not None and max_size < len(used):
            backend.add_weight_rule([], max_size + 1, [(atom, 1) for atom in program.atoms])
    return [frozenset(map(used.__getitem__, places)) for places in program.first(most)]


class Smallest(_SourceChoice):
    """The least sets of sources, which hold those at the places ``force`` and none at ``forbid``.

    Attributes:
        size: Their size, or None if no set reaches the goals.

    Examples:
        >>> rules = [Rule((0, 1), (3,)), Rule((2,), (3,))]
        >>> Smallest(rules, range(3), [3], Deadline()).listed(9)
        [[2]]
    """

    def __init__(
        self,
        rules: Iterable[Rule],
        sources: Sequence[int],
        goals: Iterable[int],
        deadline: Deadline,
        force: Iterable[int] = (),
        forbid: Iterable[int] = (),
    ) -> None:
        super().__init__(rules, sources, goals, ["--opt-strategy=usc,k,4"], deadline)
        atoms = self.atoms
        with self.control.backend() as backend:
            backend.add_minimize(0, [(atom, 1) for atom in atoms])
            for literal in (*(-atoms[at] for at in force), *(atoms[at] for at in forbid)):
                backend.add_rule([], [literal])
        self.size = min((sum(model.cost) for model in self.models()), default=None)
        self._set("opt_mode", f"optN,{self.size or 0}")

    def _set(self, name: str, value: str) -> None:
        setattr(self.control.configuration.solve, name, value)

    def _each(self, mode: str, held: Sequence[int]) -> Iterator[clingo.Model]:
        self._set("enum_mode", mode)
        return (model for model in self.models(held) if model.optimality_proven)

    def first(self, most: int, held: Sequence[int] = ()) -> list[list[int]]:
        """Up to ``most`` of the sets, in no useful order."""
        self._set("enum_mode", "auto")
        return super().first(most, held)

    def listed(self, most: int, held: Sequence[int] = ()) -> list[list[int]] | None:
        """The sets in order, or None if there are more than ``most``."""
        found = self.first(most + 1, held)
        return sorted(found) if len(found) <= most else None

    def count(self, most: int) -> int | None:
        """How many sets there are, or None if more than ``most``."""
        counted = 0

        def take(model: clingo.Model) -> bool:
            nonlocal counted
            counted += model.optimality_proven
            return counted <= most

        self._set("enum_mode", "auto")
        self.run(take)
        return counted if counted <= most else None

    def common(self, every: bool, held: Sequence[int] = ()) -> list[int]:
        """The sources that are in every set, or else in some. Each model improves on the last."""
        return [[], *map(self.chosen, self._each("cautious" if every else "brave", held))][-1]

    def holds(self, sources: Iterable[int]) -> bool:
        """Whether these sources are one of the sets."""
        chosen = set(sources)
        return bool(self.listed(1, [a if n in chosen else -a for n, a in enumerate(self.atoms)]))

    def in_order(self, chosen: Sequence[int] = ()) -> Iterator[list[int]]:
        """Every set that begins with ``chosen``, in order, found as it is read."""
        after = chosen[-1] + 1 if chosen else 0
        held = [a if n in chosen else -a for n, a in enumerate(self.atoms[:after])]
        if (few := self.listed(_SORTED, held)) is not None:
            yield from few
            return
        for source in self.common(False, held):
            if source >= after:
                yield from self.in_order([*chosen, source])

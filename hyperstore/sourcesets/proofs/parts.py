"""The large parts of an index's proofs, and their form as bytes."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hyperstore.model.arrays import Ints, Ragged
from hyperstore.search.hitting.certificates import Evidence, Trials
from hyperstore.search.visit.packed import Numbers, PackedRules
from hyperstore.sourcesets.proofs.encoding import from_bytes, to_bytes
from hyperstore.sourcesets.proofs.skeleton import NodeIds, Skeleton
from hyperstore.sourcesets.proofs.visited import Visited


class Goals(NamedTuple):
    """The reachable targets whose families have proxies."""

    nodes: Ints  # ascending
    proof: Ints  # the number of each one's proof
    complete: Ints  # 1 where all its smallest sets are trials


class Findings(NamedTuple):
    """The evidence of all searches, and the node behind each of its sources."""

    sources: Ints
    evidence: Evidence
    pruned: int  # the evidence's size when it was last pruned


class ProofParts:
    """A skeleton, what searches have found on it, and each goal's proof. None is ever changed.

    Attributes:
        last_visit: A skeleton and the visit of the trials on it, once that has been made.
    """

    def __init__(
        self,
        skeleton: Skeleton,
        findings: Findings,
        goals: Goals,
        earlier: ProofParts | None = None,
    ) -> None:
        self.skeleton, self.findings, self.goals = skeleton, findings, goals
        self.last_visit: tuple[Skeleton, Visited] | None = None
        self._packed: dict[str, bytes] = {}
        if earlier:
            same = {
                "rules": skeleton is earlier.skeleton,
                "trials": findings is earlier.findings,
                "minima": goals is earlier.goals,
            }
            self._packed = {name: data for name, data in earlier._packed.items() if same[name]}
            if same["trials"] and same["minima"]:
                self.last_visit = earlier.last_visit

    def visited(self, skeleton: Skeleton) -> Visited:
        """The visit of the trials on the skeleton on which the proofs hold."""
        if self.last_visit is None or self.last_visit[0] is not skeleton:
            needed, sources = skeleton.needed(self.goals.nodes), self.findings.sources
            start = self.findings.evidence.trials.columns(len(sources))
            reached = skeleton.barriers(needed, sources).visit(start)
            self.last_visit = skeleton, Visited.of(np.flatnonzero(needed), reached)
        return self.last_visit[1]

    def carried(self, old: Skeleton, new: Skeleton) -> ProofParts:
        """The same parts after an edit that leaves what every set reaches as it was."""
        after = ProofParts(self.skeleton, self.findings, self.goals, self)
        if self.last_visit and self.last_visit[0] is old:
            visited = self.last_visit[1]
            if new.needed(visited.nodes).sum() == len(visited.nodes):
                after.last_visit = new, visited
        return after

    def without(self, nodes: Numbers) -> ProofParts:
        """The same parts, with none of these nodes among the goals."""
        if not len(nodes):
            return self
        kept = np.isin(self.goals.nodes, nodes, invert=True)
        return ProofParts(
            self.skeleton, self.findings, Goals._make(a[kept] for a in self.goals), self
        )

    def packed(self) -> dict[str, bytes]:
        """Each part as bytes."""
        packed, rules, evidence = self._packed, self.skeleton.rules, self.findings.evidence
        if "rules" not in packed:
            sides = rules.tails.sizes, rules.tails.items, rules.heads.sizes, rules.heads.items
            packed["rules"] = _pack([self.skeleton.roles, *sides], list(self.skeleton.names.ids))
        if "trials" not in packed:
            arrays = [self.findings.sources, evidence.trials.rows.sizes, evidence.trials.rows.items]
            packed["trials"] = _pack(
                [*arrays, evidence.holds, evidence.proofs, evidence.depths],
                [evidence.barriers, self.findings.pruned],
            )
        if "minima" not in packed:
            packed["minima"] = _pack(self.goals)
        return packed

    @classmethod
    def unpacked(cls, packed: Mapping[str, bytes]) -> ProofParts:
        """The inverse of `packed`. Damage raises one of ``UNREADABLE``."""
        (roles, tail_sizes, tails, head_sizes, heads), ids = _unpack(packed["rules"])
        rules = PackedRules(Ragged(tail_sizes, tails), Ragged(head_sizes, heads), len(ids))
        (sources, sizes, items, holds, proofs, depths), (count, pruned) = _unpack(packed["trials"])
        evidence = Evidence(Trials(Ragged(sizes, items)), count, holds, proofs, depths)
        goals = Goals(*_unpack(packed["minima"])[0])
        parts = cls(
            Skeleton(NodeIds(ids), roles, rules), Findings(sources, evidence, pruned), goals
        )
        parts._packed = dict(packed)
        return parts


def _pack(arrays: Sequence[NDArray[Any]], more: Any = None) -> bytes:
    """A header in JSON, then the arrays: bit matrices, and integers in as few bytes as fit."""
    kinds = [
        "<u8" if a.ndim == 2 else "<i2" if np.abs(a).max(initial=0) < 2**15 else "<i4"
        for a in arrays
    ]
    header = to_bytes([kinds, [array.shape for array in arrays], more])
    data = b"".join(a.astype(kind).tobytes() for a, kind in zip(arrays, kinds, strict=True))
    return len(header).to_bytes(4, "little") + header + zlib.compress(data, 1)


def _unpack(packed: bytes) -> tuple[list[NDArray[Any]], Any]:
    end = 4 + int.from_bytes(packed[:4], "little")
    kinds, shapes, more = from_bytes(packed[4:end])
    data, at, arrays = zlib.decompress(packed[end:]), 0, []
    for kind, shape in zip(kinds, shapes, strict=True):
        array = np.frombuffer(data, kind, int(np.prod(shape)), at).reshape(shape)
        arrays.append(array.astype(np.uint64 if array.ndim == 2 else np.int32))
        at += array.nbytes
    return arrays, more

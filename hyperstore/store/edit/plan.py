"""An edit's difference as the parameters of ``edit/apply``."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import Any

from hyperstore.model import ROLES, Edge, Id, Properties
from hyperstore.model.patch import Patch
from hyperstore.model.properties import same_value
from hyperstore.model.values import value_change
from hyperstore.sourcesets.proofs.bundle import stored_changes
from hyperstore.sourcesets.update.delta import Delta
from hyperstore.store.codec import rows
from hyperstore.store.codec.rows import Row
from hyperstore.store.codec.sums import Tally, stored_edge, stored_node, stored_properties
from hyperstore.store.codec.values import SUMS, to_key
from hyperstore.store.read.workspace import Places, StoredWorkspace
from hyperstore.store.session import batching, meta
from hyperstore.store.session.transactions import Writer

_TYPES = ("TAIL", "HEAD", "UNDIRECTED")
_DELETING = ("old_edges", "old_nodes")  # last, and in one piece; see the query
_STEPS = ("old_links", "parts", "new_nodes", "new_edges", "nodes", "edges", "new_links", *_DELETING)
_MATCHED = ("nodes", "edges", "new_links")  # the steps whose rows must be found


class Plan:
    """What an edit writes. ``after`` is the meta node then, and ``patch`` is for the history."""

    def __init__(
        self,
        workspace: StoredWorkspace,
        delta: Delta,
        properties: Properties | None,
        extra: Mapping[str, Any],
        wished: Places,
    ) -> None:
        self._before = before = workspace.meta
        self._steps: dict[str, list[Any]] = {step: [] for step in _STEPS}
        self._drops_proofs = False
        self._other = meta.extra_row(extra)
        self.places = places = workspace.new_places(delta, wished)
        self.patch, tally = _patch(workspace, delta, places, properties)
        self.after = before.having(tally.fields)._replace(
            version=before.version + 1,
            hs_next=before.hs_next + max(len(places.nodes), len(places.edges)),
        )
        self._nodes(workspace, delta, places)
        self._edges(delta, places)
        if delta.proofs:
            summary, parts = stored_changes(*delta.proofs)
            self._other["hs_proofs"], self._drops_proofs = summary, summary is None
            self._steps["parts"] = list(map(list, parts.items()))
        if properties is not None:
            old, new = (
                meta.properties_row(before.graph, p) for p in (workspace.properties, properties)
            )
            self._other |= rows.difference(old, new)

    def set_meta(self, **fields: Any) -> None:
        self.after = self.after._replace(**fields)

    def names(self) -> set[str]:
        """The names of the properties that it writes."""
        new = self._steps["new_nodes"] + self._steps["new_edges"]
        return set(self._other).union(*new, *(row[-1] for s in _MATCHED for row in self._steps[s]))

    def send(self, tx: Writer) -> bool:
        """Write it all, and return whether every row that it changes was still there."""
        if self._drops_proofs:
            tx.run("pages/drop_proofs")
        changes = rows.difference(self._before._asdict(), self.after._asdict()) | self._other
        stamp = tx.stamp(self.after.version)
        pieces = list(self._pieces())
        found = 0
        for piece in pieces:
            last = piece is pieces[-1]
            values = stamp if last else {**stamp, "operation": []}
            found += tx.run("edit/apply", **piece, meta=changes if last else {}, **values)[0][0]
        return found == sum(len(self._steps[step]) for step in _MATCHED)

    def _pieces(self) -> Iterator[Row]:
        """The steps in order, cut up so that no statement's parameters can exhaust the heap."""
        items = [(step, item) for step in _STEPS for item in self._steps[step]]
        for batch in list(batching.batches(items, _cost)) or [[]]:
            piece: Row = {step: [] for step in _STEPS}
            for step, item in batch:
                piece[step].append(item)
            yield piece

    def _nodes(self, workspace: StoredWorkspace, delta: Delta, places: Places) -> None:
        total = self._before.hs_index or 0
        for id in delta.nodes | delta.entries | places.nodes:
            old, new = delta.nodes.get(id, (None, None))
            was, now = (rows.node_row(node) if node else {} for node in (old, new))
            before, after = delta.entries.get(id) or (workspace.entries.get(id),) * 2
            if workspace.is_bare(id):
                if id not in places.nodes and not (old and not new):
                    continue
                # It holds only what its maker gave it, and now becomes a row.
                now = rows.node_row(new or workspace.graph.nodes[id])
                was = {k: v for k, v in (was or now).items() if k not in (*ROLES, "name")}
                was |= dict.fromkeys(rows.ENTRY, Ellipsis)  # nor is any index property ours
                before = None
            for row, entry, sign in ((was, before, -1), (now, after, 1)):
                if entry:
                    row.update(rows.entry_row(id, entry))
                    total += sign * row["hs_sum"]
            if id in places.nodes:
                now["hs_order"] = places.nodes[id]
            if old and not new:
                self._steps["old_nodes"].append(to_key(id))
            elif new and not old:
                self._steps["new_nodes"].append({**now, "graph": self._before.graph})
            elif changes := rows.difference(was, now):
                self._steps["nodes"].append([to_key(id), changes])
        if self._before.threshold is not None:
            self.set_meta(hs_index=total % SUMS)

    def _edges(self, delta: Delta, places: Places) -> None:
        steps = self._steps
        for id, (old, edge) in delta.edges.items():
            key = to_key(id)
            if not edge:
                steps["old_edges"].append(key)
                continue
            now = rows.edge_row(edge)
            if not old:
                place = {"graph": self._before.graph, "hs_order": places.edges[id]}
                steps["new_edges"].append(now | place)
            elif changes := rows.difference(rows.edge_row(old), now):
                steps["edges"].append([key, changes])
            old_links, links = _links(old), _links(edge)
            kept = {link for link, row in links.items() if same_value(row, old_links.get(link))}
            steps["old_links"] += ([key, *link] for link in old_links if link not in kept)
            steps["new_links"] += ([key, *link, links[link]] for link in links if link not in kept)


def _cost(item: tuple[str, Any]) -> int:
    step, row = item
    if step in _DELETING:
        return 0
    if step in ("old_links", "new_links"):
        return 1 + (batching.text_cost(row[-1]) if step == "new_links" else 0)
    return batching.change_cost(row) if isinstance(row, list) else batching.row_cost(row)


def _patch(
    workspace: StoredWorkspace, delta: Delta, places: Places, properties: Properties | None
) -> tuple[Patch, Tally]:
    """The change as the history holds it, and the graph's sums after it."""
    patch, tally = Patch(), Tally(workspace.meta._asdict())
    was = workspace.node_order
    now = ChainMap[Id, float](dict(places.nodes), was)
    for id in delta.nodes | places.nodes:
        old, new = (n and stored_node(n) for n in delta.nodes.get(id, (None, None)))
        if id not in delta.nodes:  # a bare vertex that only gets its place
            old = new = stored_node(workspace.graph.nodes[id])
        patch.nodes[id] = old and (old, was[id]), new and (new, now[id])
        for sign, node in zip((-1, 1), patch.nodes[id], strict=True):
            if node:
                tally.add_node(*node, sign)
    for id, (before, after) in delta.edges.items():
        place = workspace.edge_order[id] if before else places.edges[id]
        pair = before and (stored_edge(before), place), after and (stored_edge(after), place)
        patch.edges[id] = pair
        for sign, edge, orders in zip((-1, 1), pair, (was, now), strict=True):
            if edge:
                tally.add_edge(*edge, orders.__getitem__, sign)
    if properties is not None:
        first, second = map(stored_properties, (workspace.properties, properties))
        patch.properties = value_change(first, second)
        tally.add_properties(first, -1)
        tally.add_properties(second)
    return patch, tally


def _links(edge: Edge | None) -> dict[tuple[Id, str], Row]:
    sides = zip(_TYPES, rows.member_rows(edge) if edge else (), strict=False)
    return {(to_key(node), type): row for type, members in sides for node, row in members}

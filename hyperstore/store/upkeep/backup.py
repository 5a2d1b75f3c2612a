"""All that is stored under one name, for a backup or a branch, and its form as a file.

The index is left out and built again, so that a restored graph can never have a stale one.
`formats.backups` has the lines of the graph itself, which `hs.read` reads too.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import IO, Any, NamedTuple

from hyperstore.formats import backups
from hyperstore.formats.io.files import PathLike
from hyperstore.formats.io.text import Source
from hyperstore.model import Hypergraph
from hyperstore.model.jsontext import from_json, to_bytes
from hyperstore.model.patch import Layout, Patch
from hyperstore.runtime import progress
from hyperstore.store.codec.index_rows import settings
from hyperstore.store.codec.rows import Row
from hyperstore.store.history.reading import History
from hyperstore.store.history.revisions import Past, Revision
from hyperstore.store.origin import bases
from hyperstore.store.read.download import download
from hyperstore.store.read.fetch import fetch_extra
from hyperstore.store.session.batching import batches
from hyperstore.store.session.meta import extra_row
from hyperstore.store.session.transactions import Transaction
from hyperstore.store.upkeep.belongings import PARTS


class Whole(NamedTuple):
    """A graph with its belongings."""

    graph: Hypergraph
    settings: Row | None  # of its index
    extra: Row
    past: Past | None  # None in a backup of format 1
    parts: dict[str, list[Row]]  # by their names in ``PARTS``
    release: Any = None  # the patch of a ``Base`` from ``graph``, for use with another history

    def put_parts(self, tx: Transaction) -> None:
        for name, rows in self.parts.items():
            PARTS[name].put(tx, rows)


def fetch_whole(tx: Transaction, until: int | None = None) -> Whole:
    """The graph as it is, or as it was at a revision."""
    meta, history = tx.meta, History(tx)
    graph = download(tx).graph() if until is None else history.layout(until).graph()
    index = None if meta.threshold is None else settings(meta.threshold, meta.budget)
    parts = {name: part.fetch(tx) for name, part in PARTS.items()}
    for row in parts["labels"] if until is not None else ():
        row["properties"] = {}  # today's dates are not that revision's
    return Whole(graph, index, fetch_extra(tx, None), history.past(until), parts)


def fetch_backup(tx: Transaction) -> Whole:
    whole = fetch_whole(tx)
    release = bases.last_release(History(tx), whole.extra.get(bases.KEY) or [])
    return whole._replace(release=bases.base(0, None, whole.graph, release)["patch"])


def write(whole: Whole, name: str, file: IO[bytes]) -> None:
    graph, more = whole.graph, list(_more(whole))
    header = {
        "graph": name,
        "index": whole.settings,
        "extra": whole.extra,
        "release": whole.release,
    }
    records = chain(backups.records(graph, header, len(more)), more)
    with progress("Writing", 1 + len(graph.nodes) + len(graph.edges) + len(more)) as advance:
        for batch in batches(map(to_bytes, records), lambda line: len(line) // 10):
            file.write(b"\n".join(batch) + b"\n")
            advance(len(batch))


def _more(whole: Whole) -> Iterator[Row]:
    """The first revision's patch leads from the graph back to it, and each other from the last."""
    if whole.past:
        back = Patch.between(Layout.of(whole.graph), whole.past.first)
        for number, (revision, patch) in enumerate(whole.past.steps):
            step = (patch or Patch()) if number else back
            yield {"revision": revision.to_data(), "patch": step.to_data()}
    for name, rows in whole.parts.items():
        yield from ({name: row} for row in rows)


def read(path: PathLike, max_megabytes: int | None = None) -> Whole:
    """Read and check the whole file."""
    backup = backups.Backup(Source(path, max_megabytes=max_megabytes))
    header = backup.header
    with backup.checking():
        extra_row(header["extra"])
        index = None if header["index"] is None else settings(**header["index"])
        graph, past, parts = backup.graph(), None, dict[str, list[Row]]()
        version = Layout.of(graph)
        for record in map(from_json, backup.more()):
            if "revision" in record:
                revision = Revision.from_data(record["revision"])
                version.apply(patch := Patch.from_data(record["patch"]))
                if past is None:
                    past = Past(version.copy(), [(revision, None)])
                elif revision.revision != past.steps[-1][0].revision + 1:
                    raise ValueError("the revisions are out of order")
                else:
                    past.steps.append((revision, patch))
            else:
                [(name, row)] = record.items()
                if not PARTS[name].is_valid(row):
                    raise ValueError(f"these are no {name} of a user's")
                parts.setdefault(name, []).append(row)
    return Whole(graph, index, header["extra"], past, parts, header.get("release"))

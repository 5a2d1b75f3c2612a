"""An adopted graph is current only if the data that it was read from has not changed either."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from hyperstore.model import Hypergraph
from hyperstore.store.origin.record import KEY
from hyperstore.store.read.fetch import fetch_extra
from hyperstore.store.session.transactions import Transaction

if TYPE_CHECKING:
    from hyperstore.store.origin.sync import Synced


def is_adopted(tx: Transaction) -> bool:
    return names_a_source(fetch_extra(tx, KEY))


def names_a_source(extra: Mapping[str, Any]) -> bool:
    record = extra.get(KEY)
    return isinstance(record, dict) and "adopted" in record


def newer(tx: Transaction, current: Callable[[], Hypergraph]) -> Synced | None:
    """What an adopted graph is to become, if its source has changed."""
    from hyperstore.store.origin import follow

    return follow.newer(tx, current)

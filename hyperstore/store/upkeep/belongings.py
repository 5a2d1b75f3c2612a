"""What belongs to a stored graph beside its records, its history and its extra data.

Each of ``PARTS`` goes into a backup and to a branch. For a new kind, add an entry there.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from hyperstore.store.checks import carrying
from hyperstore.store.codec.rows import Row
from hyperstore.store.session import attachments
from hyperstore.store.session.transactions import Transaction


class Belonging(NamedTuple):
    """How one kind of belonging is read as JSON-like rows, checked, and written to a new graph."""

    fetch: Callable[[Transaction], list[Row]]
    is_valid: Callable[[Row], bool]
    put: Callable[[Transaction, list[Row]], object]


def _labels(tx: Transaction) -> list[Row]:
    return [row for row in attachments.of_all(tx) if "labels" in row]


def _links(tx: Transaction) -> list[Row]:
    return list(filter(attachments.is_inside, attachments.of_all(tx)))


PARTS: Mapping[str, Belonging] = {
    "labels": Belonging(_labels, attachments.are_labels, attachments.put),
    "relationships": Belonging(_links, attachments.is_link, attachments.put),
    "check": Belonging(carrying.checks, carrying.is_check, carrying.put_checks),
    "question": Belonging(carrying.questions, carrying.is_question, carrying.put_questions),
}

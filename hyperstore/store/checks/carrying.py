"""Checks and saved questions as the rows of a backup or a branch."""

from __future__ import annotations

from base64 import b64decode, b64encode

from hyperstore.store.codec.rows import Row
from hyperstore.store.codec.typed import restored, with_types
from hyperstore.store.session.batching import batches
from hyperstore.store.session.transactions import Transaction

OURS = frozenset({"status", "answer", "error", "notes", "revision", "hs_for"})  # of a question

_FIELDS = {"name": str, "definition": str, "required": bool, "ok": bool, "why": str, "tested": bool}


def checks(tx: Transaction) -> list[Row]:
    """With its proof and the revision that this is true of, a check need not be decided again."""
    from hyperstore.store.checks.keeping import fetch

    uids = {row["name"]: row["hs_for"] for row, _ in tx.run("checks/list", revision=0)}
    return [
        check.row()
        | {"hs_proof": b64encode(check.packed or b"").decode(), "hs_for": str(uids[check.name])}
        for check in fetch(tx, 0)
    ]


def is_check(row: Row) -> bool:
    b64decode(row["hs_proof"], validate=True)
    return {name: type(v) for name, v in row.items()} == _FIELDS | {"hs_proof": str, "hs_for": str}


def put_checks(tx: Transaction, rows: list[Row]) -> None:
    from hyperstore.store.checks.keeping import put

    put(tx, (row | {"hs_proof": b64decode(row["hs_proof"]) or None} for row in rows))


def questions(tx: Transaction) -> list[Row]:
    """They go without their answers, which the next look brings."""
    found = (record["question"] for record in tx.run("checks/questions", revision=0, answers=False))
    return [
        with_types({name: v for name, v in row.items() if name not in OURS and name != "graph"})
        for row in found
    ]


def is_question(row: Row) -> bool:
    return type(row) is dict


def put_questions(tx: Transaction, rows: list[Row]) -> None:
    for batch in batches(map(restored, rows), lambda row: 10):
        tx.run("checks/put_questions", rows=batch)

"""A Neo4j for the benchmarks: the one that the environment names, or a temporary local one."""

from __future__ import annotations

import os
import secrets
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

import hyperstore as hs
from benchmarks.harness import seconds
from hyperstore.store.local import LocalServer

_WRITE = "MATCH (v:Vertex {graph: $graph + '.other', id: 0}) SET v.touched = $number"
_MAKE = "CREATE (:Vertex {graph: $graph + '.other', id: 0})"
_REMOVE = "MATCH (v:Vertex {graph: $graph + '.other', id: 0}) DELETE v"


@contextmanager
def server() -> Iterator[None]:
    if os.environ.get("NEO4J_URI") or os.environ.get("HYPERSTORE_HOME"):
        yield
        return
    with tempfile.TemporaryDirectory(prefix="hyperstore-benchmark-") as home:
        os.environ["HYPERSTORE_HOME"] = home
        try:
            LocalServer().start()
            yield
        finally:
            LocalServer().stop()
            del os.environ["HYPERSTORE_HOME"]


def processor_seconds() -> float:
    """The processor time so far of this process, and of the local Neo4j if it runs."""
    local = LocalServer().status()
    return time.process_time() + (sum(psutil.Process(local.pid).cpu_times()[:2]) if local else 0)


def bare_write(store: hs.Store) -> None:
    """The baseline of an edit: a transaction that sets one property of one node of other data."""
    with store.connection.driver.session() as session:
        values = {"graph": store.name, "number": secrets.randbits(32)}
        session.execute_write(lambda tx: tx.run(_WRITE, values).consume())


def bare_writes(store: hs.Store, number: int) -> list[float]:
    """The times of some bare writes. The check that they cause is done here, untimed."""
    times = [seconds(lambda: bare_write(store)) for _ in range(number)]
    store.info()
    return times


@contextmanager
def scratch() -> Iterator[hs.Store]:
    """A store under a fresh name, dropped afterwards unless its server is temporary."""
    with hs.open(f"benchmark-{secrets.token_hex(4)}") as store:
        store.connection.driver.execute_query(_MAKE, graph=store.name)
        try:
            yield store
        finally:
            store.connection.driver.execute_query(_REMOVE, graph=store.name)
            if "hyperstore-benchmark-" not in os.environ.get("HYPERSTORE_HOME", ""):
                store.drop(missing_ok=True)

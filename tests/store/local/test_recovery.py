"""The local server after a full disk, a spent heap and a lost password."""

import resource
import sys
import threading
import zipfile
from contextlib import contextmanager

import neo4j
import pytest

import hyperstore as hs
from hyperstore.store.local import LocalServer, log, process
from tests.cli.support import cli
from tests.support import parse

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a process")


@contextmanager
def no_room(pid=0, beyond=0):
    """A process's files cannot grow past a size: a full disk, with no need to mount one."""
    before = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (beyond, before[1]))
    try:
        yield
    finally:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, before)


@contextmanager
def configurations(server):
    """The configuration of each process that serves this home meanwhile."""
    seen, done, folder = set(), threading.Event(), server.home / "neo4j"

    def watch():
        while not done.wait(0.5):
            if process.find(folder):
                seen.add((folder / "conf" / "neo4j.conf").read_text())

    (watcher := threading.Thread(target=watch)).start()
    try:
        yield seen
    finally:
        done.set()
        watcher.join()


@pytest.fixture
def kept(private_server):
    """An open store on the private server, whose graph must be the same after the test."""
    graph = parse("ab>c c>d", startable="ab")
    with hs.open("kept") as store:
        if not store.exists():  # a restarted server takes seconds to plan a load
            store.load(graph)
        yield store
        assert store.snapshot() == graph


def test_a_full_disk_is_named_and_the_next_command_with_room_works(private_server, kept):
    logs = private_server.home.glob("neo4j/data/transactions/neo4j/neostore.transaction.db.*")
    written = max(logs, key=lambda path: int(path.suffix[1:])).stat().st_size
    with no_room(private_server.status().pid, written + 5000), no_room(beyond=1 << 20):
        with pytest.raises(hs.StoreError, match=r"disk .* is full"), kept.edit() as edit:
            for number in range(200):  # a transaction that is cut off in the middle
                edit.add_edge(["d"], [number])
        assert "is full" in cli("info", kept.name, status=1).err
        facts = cli("server", "status", "--json").json
        assert not facts["running"] and "is full" in facts["problem"]
    assert "has failed" in cli("server", "status").out
    assert cli("info", kept.name, "--json").json["edges"] == 2
    assert cli("server", "status", "--json").json["problem"] is None
    kept.set_extra("writes", "work")
    for aside in private_server.home.glob("neo4j/data/databases/neo4j/corrupted-*/*.zip"):
        with zipfile.ZipFile(aside) as torn:  # the failed write was not appended a second time
            assert sum(member.file_size for member in torn.infolist()) <= 5000


def test_a_death_by_heap_is_explained_and_stays_in_the_log(private_server, kept):
    pid = private_server.status().pid
    with pytest.raises(hs.StoreError, match=r"ran out of heap \(1,024 MB\).*HYPERSTORE_HEAP"):
        kept.query("RETURN size(reduce(text = 'x', n IN range(1, 30) | text + text))")
    assert process.wait_for_exit(pid, 30)
    assert "ran out of heap" in cli("server", "status").out
    assert kept.info().edges == 2
    assert "OutOfMemoryError" in private_server.log.read_text()


def test_one_command_replaces_a_lost_password(private_server, kept):
    old = private_server.status()
    private_server.password_file.write_text("mistyped")
    assert "hyperstore server reset-password" in cli("list", status=1).err
    private_server.password_file.unlink()
    assert "hyperstore server reset-password" in cli("list", status=1).err
    assert "hyperstore server reset-password" in cli("server", "status").out
    with no_room():
        assert cli("server", "stop", "--json").json["stopped"]

    with configurations(private_server) as seen:
        assert cli("server", "reset-password", "--json").json["running"]
    assert seen and all("dbms.security.auth_enabled=true" in text for text in seen)
    new = private_server.status()
    assert process.find(private_server.home / "neo4j") == [new.pid]
    assert private_server.password_file.stat().st_mode & 0o077 == 0
    for auth in (old.auth, None):
        driver = neo4j.GraphDatabase.driver(new.uri, auth=auth)
        with driver, pytest.raises(neo4j.exceptions.AuthError):
            driver.verify_connectivity()


@pytest.mark.slow
def test_a_start_on_a_full_disk_is_refused_by_name(tmp_path):
    with no_room(beyond=1000), pytest.raises(hs.ServerError, match=r"disk .* is full"):
        LocalServer(tmp_path).start()


def test_the_log_keeps_each_run_apart(tmp_path, monkeypatch):
    path = tmp_path / "console.log"
    for pid, output in ((1, "Terminating due to java.lang.OutOfMemoryError: x"), (12, "Started.")):
        log.begin_run(path, 512)
        log.name_run(path, pid)
        path.write_text(path.read_text() + output)
    assert [log.exhausted_heap(log.read_run(path, pid)) for pid in (1, 12, 2)] == [512, None, None]
    monkeypatch.setattr(log, "_ROTATE_AT", 10)
    log.begin_run(path, 512)
    assert "Started." not in path.read_text()
    assert "OutOfMemoryError" in (tmp_path / "console.log.1").read_text()

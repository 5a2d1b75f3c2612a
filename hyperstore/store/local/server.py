"""Starting, finding, mending and stopping the local server."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hyperstore.errors import ServerError
from hyperstore.store.local import admin, log, process, settings
from hyperstore.store.local.files import is_full, locked, write_private, writing_to
from hyperstore.terminal import visible_progress

if TYPE_CHECKING:
    from hyperstore.store.local.java import Java

RESET_PASSWORD = "To set a new one and keep all data, run: hyperstore server reset-password"

_START_SECONDS = 900  # recovery after a crash in a large load takes minutes
_PORT_ATTEMPTS = 3


class Address(NamedTuple):
    """How to reach a running server."""

    uri: str
    auth: tuple[str, str]
    pid: int
    browser: str | None = None  # Neo4j Browser's page, when it is served

    def __repr__(self) -> str:
        return f"<Address: {self.uri}, pid {self.pid}>"  # keeps the password out of logs


class _State(NamedTuple):
    """The last start. It outlives the server, so that the next one keeps the ports."""

    pid: int = 0
    port: int = 0
    http_port: int = 0
    browser: bool = False
    ready: bool = False


class Health(NamedTuple):
    """Whether the local server can answer, and what is wrong with it."""

    running: bool
    address: Address | None  # of a live process, even one whose database has failed
    problem: str | None


class LocalServer:
    """The private Neo4j. Any number of processes may share it.

    Args:
        home: The folder for its data. The default is ``HYPERSTORE_HOME``.
        cache: The folder for its jars. The default is ``HYPERSTORE_CACHE``.
    """

    def __init__(
        self,
        home: str | os.PathLike[str] | None = None,
        cache: str | os.PathLike[str] | None = None,
    ) -> None:
        self.home = _folder(home or os.environ.get("HYPERSTORE_HOME"), "user_data_dir")
        self._cache = cache
        self._neo4j = self.home / "neo4j"
        self._state_file = self.home / "server.json"
        self._unfinished = self._neo4j / "unfinished"  # exists until the first start succeeds
        self._resetting = self._neo4j / "resetting"  # exists until a start with a new password does
        self.password_file = self.home / "password"
        self.log = self._neo4j / "logs" / "console.log"
        self._debug_log = self.log.with_name("debug.log")

    @property
    def cache(self) -> Path:
        return _folder(self._cache or os.environ.get("HYPERSTORE_CACHE"), "user_cache_dir")

    def status(self) -> Address | None:
        """The server's address if its process is up. This is cheap, and starts nothing."""
        state = self._state()
        return self._address(state, self._password()) if self._serving(state) else None

    def health(self) -> Health:
        """Try a query and the disk, to tell whether the server works. This starts nothing."""
        state = self._state()
        full = self._disk_full() if is_full(self._neo4j) else None
        if not self._serving(state):
            return Health(False, None, full or self.heap_death(state.pid))
        try:
            address = self._address(state, self._password())
        except ServerError as lost:
            return Health(True, self._address(state, ""), str(lost))
        error = admin.try_query(address.uri, address.auth)
        if error is None:
            return Health(True, address, full)
        if ".Security." in str(getattr(error, "code", "")):
            return Health(True, address, self.wrong_password())
        failed = (
            "Its database has stopped, as it does after a write to a full disk. The next command "
            f"restarts it. Neo4j's reason is in {self._debug_log}."
        )
        return Health(False, address, full or (failed if admin.has_failed(error) else str(error)))

    def start(self, browser: bool = False) -> Address:
        """Return the server's address, after fetching and starting it if need be.

        Args:
            browser: Also serve Neo4j Browser, and restart a server that does not.
        """
        if (address := self.status()) and (address.browser or not browser):
            return address
        with self._turn():
            state = self._state()
            if not state.ready and self._alive(state):  # its starter was interrupted
                with visible_progress("Starting Neo4j"):
                    self._finish_start(state)
            if (address := self.status()) and (address.browser or not browser):
                return address
            return self._launch(browser)

    def restart(self, failed: int) -> Address:
        """Replace a server whose database has failed, unless another process already has.

        Args:
            failed: That server's pid.
        """
        with self._turn():
            if (state := self._state()).pid == failed:
                self._launch(state.browser)
        address = self.start()
        if (error := admin.try_query(address.uri, address.auth)) and admin.has_failed(error):
            self.check_room()
            cause = log.cause(log.since_database_started(self._debug_log))
            raise ServerError(
                f"The local Neo4j cannot open its database: {cause}. See {self._debug_log}. If "
                "its files are damaged, set HYPERSTORE_HOME to a new folder and restore a backup."
            )
        return address

    def stop(self) -> bool:
        """Stop the server, and return whether one was running. This needs no room on the disk."""
        if not self._neo4j.is_dir():
            return self._end()
        with self._turn():
            return self._end()

    def reset_password(self) -> Address:
        """Replace the password with a new one, keep all data, and return the running server.

        Neo4j's own way is a start that asks for no password, during which any user of the machine
        could connect. Here its ``system`` database, which holds the accounts and no graph, is made
        anew instead. So accounts that were added with ``CREATE USER`` must be added again.
        """
        with self._turn():
            browser = self._serving(state := self._state()) and state.browser
            self._end()
            self._resetting.touch()
            return self._launch(browser)

    def fetch(self, browser: bool = False) -> Path:
        """Fill and check the cache without starting anything, and return the cache's folder.

        Args:
            browser: Include Neo4j Browser.
        """
        from hyperstore.store.local import jars

        jars.fetch(jars.manifest(browser), self.cache / "jars")
        return self.cache

    def check_room(self) -> None:
        """Raise a ``ServerError`` if the disk is full."""
        if is_full(self._neo4j):
            raise ServerError(self._disk_full())

    def heap_death(self, pid: int) -> str | None:
        """What to tell the user if a server ran out of heap.

        Args:
            pid: That server's pid.
        """
        if (heap := log.exhausted_heap(log.read_run(self.log, pid))) is None:
            return None
        return (
            f"The local Neo4j ran out of heap ({heap:,} MB) and stopped. Committed work is safe, "
            f"and the next command starts it. Give it more with HYPERSTORE_HEAP={2 * heap}m, or "
            f"ask for less at once. Its log is {self.log}."
        )

    def wrong_password(self) -> str:
        """What to tell the user when the server refuses the saved password."""
        return f"The local Neo4j refused the password in {self.password_file}. {RESET_PASSWORD}"

    def _disk_full(self) -> str:
        return (
            f"The disk that holds {self.home} is full, so the local Neo4j cannot write. Committed "
            "work is safe. Free some space, and run the command again."
        )

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Be the one process that starts or stops the server."""
        with writing_to(self.home, "HYPERSTORE_HOME"):
            self._neo4j.mkdir(mode=0o700, parents=True, exist_ok=True)
            with locked(self.home / "server.lock", "start or stop Neo4j"):
                yield

    def _prepare(self, browser: bool) -> Java:
        from hyperstore.store.local import jars, java

        self.check_room()
        self.fetch(browser)
        self._end()
        for name in ("conf", "logs"):
            (self._neo4j / name).mkdir(exist_ok=True)
        return java.Java(self._neo4j, self.cache / "jars", jars.manifest(browser))

    def _launch(self, browser: bool) -> Address:
        heap, page_cache = settings.memory()
        reason = " again (it ran out of heap)" if self.heap_death(self._state().pid) else ""
        runner = self._prepare(browser)
        with visible_progress(f"Starting Neo4j{reason}"):
            for _ in range(_PORT_ATTEMPTS):
                state = self._configure(browser, page_cache)
                password = self._password_for_start(runner)
                state = state._replace(pid=runner.start_server(heap, self.log))
                self._save(state)
                if self._finish_start(state):
                    return self._address(state, password)
                if "already in use" not in log.read_run(self.log):  # else we lost a race for it
                    break
        raise self._did_not_start()

    def _did_not_start(self) -> ServerError:
        from hyperstore.store.local import java

        if is_full(self._neo4j):
            return ServerError(self._disk_full())
        return ServerError(
            f"The local Neo4j did not start: {log.cause(log.read_run(self.log))}. Its log is "
            f"{self.log}. {java.remedy()}, or set NEO4J_URI to use another server."
        )

    def _configure(self, browser: bool, page_cache: int) -> _State:
        last = self._state()
        port, http_port = settings.choose_port("HYPERSTORE_PORT", last.port), last.http_port
        if browser:
            http_port = settings.choose_port("HYPERSTORE_HTTP_PORT", http_port)
        text = settings.configuration(
            port, http_port if browser else None, page_cache, torn_log=self._has_panicked()
        )
        write_private(self._neo4j / "conf" / "neo4j.conf", text)
        return _State(0, port, http_port, browser)

    def _password_for_start(self, runner: Java) -> str:
        """The saved password, or a new one for a first start or a reset."""
        import secrets
        import shutil

        data = self._neo4j / "data"
        if not data.exists() or self._unfinished.exists():
            self._unfinished.touch()
            stale = [data]  # a first start was cut short, so no client has ever written here
        elif self._resetting.exists():
            stale = [data / "databases" / "system", data / "transactions" / "system", data / "dbms"]
        else:
            return self._password()
        for folder in filter(Path.exists, stale):
            shutil.rmtree(folder)
        password = secrets.token_hex(16)
        write_private(self.password_file, password + "\n")
        runner.set_password(password)
        return password

    def _finish_start(self, state: _State) -> bool:
        if not self._wait_until_ready(state.pid):
            return False
        self._unfinished.unlink(missing_ok=True)
        self._resetting.unlink(missing_ok=True)
        self._save(state._replace(ready=True))
        return self._alive(state)

    def _wait_until_ready(self, pid: int) -> bool:
        # The log decides, since an open port could be another program's.
        deadline = time.monotonic() + _START_SECONDS
        while " Started." not in log.read_run(self.log):
            time.sleep(0.05)
            if not process.serves(pid, self._neo4j):
                process.wait_for_exit(pid, 2)  # in mid-exec it has no command line either
                if not process.serves(pid, self._neo4j):
                    return False
            if time.monotonic() > deadline:
                raise ServerError(
                    f"The local Neo4j is still starting after {_START_SECONDS // 60} minutes. "
                    f"See {self.log}; try again to wait longer, or run: hyperstore server stop"
                )
        return True

    def _end(self) -> bool:
        state = self._state()
        if state.pid:
            # Newcomers now wait for the lock. In place, since a full disk has no room for a copy.
            with suppress(OSError):
                self._state_file.write_text(
                    json.dumps(state._replace(pid=0, ready=False)._asdict())
                )
        running = process.find(self._neo4j)
        # In an orderly stop, Neo4j would append a failed write once more behind its torn start.
        # Recovery then reads lengths from the wrong bytes, and can exhaust any heap.
        orderly = not (running and self._has_panicked())
        with visible_progress("Stopping Neo4j"):
            for pid in running:
                process.end(pid, self._neo4j, orderly=orderly)
            if process.dying(state.pid):
                process.wait_for_exit(state.pid, 3)
        return bool(running)

    def _has_panicked(self) -> bool:
        return admin.PANIC in log.since_database_started(self._debug_log)

    def _alive(self, state: _State) -> bool:
        return process.serves(state.pid, self._neo4j)

    def _serving(self, state: _State) -> bool:
        return state.ready and self._alive(state) and settings.listening(state.port)

    def _address(self, state: _State, password: str) -> Address:
        page = f"http://{settings.HOST}:{state.http_port}/browser/" if state.browser else None
        return Address(_uri(state.port), (admin.USER, password), state.pid, page)

    def _password(self) -> str:
        try:
            return self.password_file.read_text(encoding="utf-8-sig").strip()
        except (OSError, ValueError) as error:
            raise ServerError(
                f"Cannot read the local Neo4j's password from {self.password_file}. "
                + RESET_PASSWORD
            ) from error

    def _state(self) -> _State:
        try:
            found = json.loads(self._state_file.read_bytes())
            state = _State(*(found[name] for name in _State._fields))
        except (OSError, ValueError, TypeError, LookupError):
            return _State()
        sound = all(isinstance(value, int) and value >= 0 for value in state)
        return state if sound and max(state.port, state.http_port) < 65536 else _State()

    def _save(self, state: _State) -> None:
        write_private(self._state_file, json.dumps(state._asdict()))


def _uri(port: int) -> str:
    return f"bolt://{settings.HOST}:{port}"


def _folder(chosen: str | os.PathLike[str] | None, default: str) -> Path:
    if not chosen:
        import platformdirs

        # On Windows the default cache lies inside the default home, which does no harm.
        chosen = getattr(platformdirs, default)("hyperstore", appauthor=False)
    return Path(os.path.realpath(os.path.expanduser(chosen)))

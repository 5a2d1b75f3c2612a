"""Neo4j's jars: the pinned list, the cache, and the download."""

from __future__ import annotations

import hashlib
import logging
import os
import re
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import NamedTuple

from hyperstore.errors import ServerError
from hyperstore.runtime import Advance
from hyperstore.store.local.files import locked, writing_to
from hyperstore.terminal import visible_progress

MANIFEST = Path(__file__).with_name("jars.tsv")

_ATTEMPTS = 3
_PAUSE = 0.5
_THREADS = 8


class Jar(NamedTuple):
    """One line of the manifest. ``part`` is ``server`` or ``browser``."""

    part: str
    group: str
    artifact: str
    version: str
    classifier: str
    size: int
    sha256: str

    @property
    def filename(self) -> str:
        return "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"

    @property
    def cached_name(self) -> str:
        return f"{self.group}.{self.filename}"  # two groups may have an artifact of one name

    @property
    def repository_path(self) -> str:
        return "/".join((*self.group.split("."), self.artifact, self.version, self.filename))

    def matches(self, path: Path) -> bool:
        try:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        except OSError:
            return False


def manifest(browser: bool = False) -> list[Jar]:
    """The server's jars in class path order, and Neo4j Browser's when asked."""
    lines = MANIFEST.read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    jars = [Jar(p, g, a, v, c, int(size), sha256) for p, g, a, v, c, size, sha256 in rows]
    return [jar for jar in jars if browser or jar.part == "server"]


def fetch(jars: Sequence[Jar], folder: Path) -> None:
    """Check every jar in ``folder``, and download those that are missing or damaged."""

    def lacking(some: Sequence[Jar]) -> list[Jar]:
        return [jar for jar in some if not jar.matches(folder / jar.cached_name)]

    if not (missing := lacking(jars)):
        return  # a full cache may be read-only
    with writing_to(folder, "HYPERSTORE_CACHE"):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder / "fetch.lock", "download Neo4j"):
            for leftover in folder.glob("partial-*"):
                shutil.rmtree(leftover, ignore_errors=True)
            if missing := lacking(missing):
                _download_all(missing, folder)


def _download_all(jars: list[Jar], folder: Path) -> None:
    size = sum(jar.size for jar in jars)
    # jgo's checks only warn, and ours decide.
    logging.getLogger("jgo").addHandler(logging.NullHandler())
    with (
        visible_progress(f"Downloading Neo4j ({size / 1e6:,.0f} MB, once)", size) as advance,
        tempfile.TemporaryDirectory("", "partial-", folder, ignore_cleanup_errors=True) as aside,
        ThreadPool(_THREADS) as pool,  # its threads are daemons, so Ctrl-C does not wait for them
    ):
        download = _Download(folder, Path(aside), advance)
        try:
            for _ in pool.imap_unordered(download.get, sorted(jars, key=lambda jar: -jar.size)):
                pass
        except Exception:
            download.cancelled.set()
            pool.close()
            pool.join()  # or the other downloads would write into a folder that has been cleared
            raise
        finally:
            download.cancelled.set()


class _Download:
    def __init__(self, folder: Path, aside: Path, advance: Advance) -> None:
        self.folder, self.aside, self.advance = folder, aside, advance
        self.mirror = os.environ.get("HYPERSTORE_MIRROR", "").strip().rstrip("/")
        self.cancelled = threading.Event()

    def get(self, jar: Jar) -> None:
        """Download aside, check, then move, so that the cache never holds a bad file."""
        for attempt in range(_ATTEMPTS):
            time.sleep(attempt * _PAUSE)
            if self.cancelled.is_set():
                return
            if (cause := self._attempt(jar)) is None or self.cancelled.is_set():
                return
        source = re.sub(r"//[^/]*@", "//", self.mirror) or "Maven Central"
        raise ServerError(
            f"Could not download {jar.filename} from {source}: {cause}. Try again; finished files "
            "are kept. Or set HYPERSTORE_MIRROR to a Maven mirror that you can reach, or copy a "
            f"filled cache into {self.folder.parent}."
        )

    def _attempt(self, jar: Jar) -> str | None:
        """Return the cause of a failure, or None."""
        path = self.aside / jar.repository_path
        path.unlink(missing_ok=True)  # jgo would take a cut-off file for a cached one
        received = 0

        def count(size: int) -> None:
            nonlocal received
            received += size
            self.advance(size)
            if received > jar.size:
                raise _Failed("it is larger than the pinned file")
            if self.cancelled.is_set():
                raise _Failed("cancelled")

        try:
            self._transfer(jar, path, count)
            if not jar.matches(path):
                raise _Failed("it is cut off or differs from its pinned SHA-256 sum")
        except _Failed as failure:
            self.advance(-received)
            return str(failure)
        path.replace(self.folder / jar.cached_name)
        self.advance(jar.size - received)
        return None

    def _transfer(self, jar: Jar, path: Path, count: Advance) -> None:
        if self.mirror and not self.mirror.lower().startswith(("http://", "https://")):
            source = Path(self.mirror).expanduser() / jar.repository_path
            if not source.is_file():
                raise _Failed("that is neither a web address nor a folder that has the file")
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, path)
            return

        from jgo.maven import MavenContext, PythonResolver

        @contextmanager
        def counting(filename: str, size: int) -> Iterator[Advance]:
            yield count

        context = MavenContext(
            resolver=PythonResolver(progress_callback=counting),
            repo_cache=self.aside,
            remote_repos={"mirror": self.mirror} if self.mirror else None,
            timeout=30,
        )
        release = context.project(jar.group, jar.artifact).at_version(jar.version)
        try:
            release.artifact(classifier=jar.classifier).resolve()
        except RuntimeError:
            raise _Failed("the server refused the request or does not have the file") from None
        except IndexError:
            pass  # jgo trips over an empty .sha1 file, after the jar has arrived
        except (OSError, ValueError) as error:
            if isinstance(error, OSError) and type(error).__module__ == "builtins":
                raise  # the disk's fault, not the network's
            if not jar.matches(path):
                raise _Failed(_CAUSES.get(type(error).__name__, "the request failed")) from error


class _Failed(Exception):
    """One attempt at one jar failed."""


_CAUSES = {
    "ChunkedEncodingError": "the download was cut off",
    "ConnectionError": "the connection failed",
    "ConnectTimeout": "the server did not answer",
    "InvalidURL": "that address is not valid",
    "ProxyError": "the proxy in HTTPS_PROXY failed",
    "ReadTimeout": "the server stopped answering",
    "SSLError": "its certificate is not trusted (REQUESTS_CA_BUNDLE names your own authority)",
}

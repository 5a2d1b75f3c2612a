"""Recognising and ending the server's process."""

from __future__ import annotations

import sys
import time
from contextlib import suppress
from pathlib import Path

ENTRY_POINT = "org.neo4j.server.CommunityEntryPoint"


def home_argument(folder: Path) -> str:
    return f"--home-dir={folder}"


def serves(pid: int, folder: Path) -> bool:
    """Whether ``pid`` is a live server of this folder.

    The command line tells: a reused pid has another one, and a zombie has none.
    """
    words = _command_line(pid)
    return ENTRY_POINT in words and home_argument(folder) in words


def _command_line(pid: int) -> list[str]:
    import psutil

    try:
        return psutil.Process(pid).cmdline()
    except (psutil.Error, ValueError):
        return []


def find(folder: Path) -> list[int]:
    """The servers of this folder, found without any record of them."""
    import psutil

    return [pid for pid in psutil.pids() if serves(pid, folder)]


def end(pid: int, folder: Path, *, orderly: bool) -> None:
    """Ask the server to stop, and kill it if it will not. Its log makes either safe.

    Unless it is to be ``orderly``, the server may write nothing more.
    """
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        if not serves(pid, folder):
            return
        if orderly:
            process.terminate()
            if sys.platform != "win32":
                process.resume()  # a suspended process would never see the signal
        if not (orderly and wait_for_exit(pid, 120)):
            process.kill()
            wait_for_exit(pid, 10)


def wait_for_exit(pid: int, seconds: float) -> bool:
    """Wait until the process has let go of its files and ports."""
    import psutil

    deadline = time.monotonic() + seconds
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        # A zombie's other threads may still be exiting, with everything open.
        while process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.02)
    return True


def dying(pid: int) -> bool:
    return pid > 0 and not any(_command_line(pid))

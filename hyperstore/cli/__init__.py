"""The command line: thin commands over the library.

Start with `app` and `registry`, which names each of the `commands/`. `asking` makes the
command for a declared question.
"""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence

from hyperstore.cli import driver


def main() -> None:
    """The ``hyperstore`` program."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Files and pipes get UTF-8 on every system; a terminal keeps what it can show.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    gc.set_threshold(200_000)  # passes over what the imports make took a tenth of a short command
    status = _run_program()
    gc.freeze()  # the search for cycles at exit took a fifth
    sys.exit(status)


def _run_program() -> int:
    try:
        driver.OWN_PROCESS.set(True)
        status = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if error.filename:
            print(f"Error: Cannot use {error.filename}: {error.strerror}.", file=sys.stderr)
        elif not isinstance(error, BrokenPipeError):
            print(f"Error: Cannot write the output: {error.strerror or error}.", file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit flushes again
        return 1
    return status


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    try:
        from hyperstore.cli.app import dispatch

        return dispatch(list(arguments))
    except MemoryError:
        pass  # the failed work's memory is free again only after this block
    print("Error: Out of memory. Ask for less, or allow the command more.", file=sys.stderr)
    return 1

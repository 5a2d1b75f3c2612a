"""A million contacts: time and memory to read them, and earliest arrivals against a plain scan.

The contacts are random, so one start reaches nearly every node. Every contact has a time of its
own, which gives the most vertices that a list of this length can have. Dates are the slowest
spelling. Pass another number of contacts for a shorter run.
"""

from __future__ import annotations

import datetime
import json
import random
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import hyperstore as hs
from benchmarks import harness
from benchmarks.reading import cost, least, own_peak_megabytes


def generated(size: int) -> Iterator[tuple[int, int, int]]:
    pick = random.Random(0)
    yield 0, 0, 1
    for moment in range(1, size):
        yield moment, *pick.sample(range(size // 100), 2)


def scan(contacts: list[tuple[int, int, int]]) -> dict[int, int]:
    """One pass in order of time, which is enough where no two contacts share a time."""
    arrival = {0: 0}
    for moment, a, b in contacts:
        if a in arrival or b in arrival:
            arrival.setdefault(a, moment)
            arrival.setdefault(b, moment)
    return arrival


def measure(path: str) -> None:
    """Print what one file costs this process."""
    read, graphs = hs.read_contacts, []
    reading = least(lambda: graphs.append(read(path)), 1)
    found = graphs[0].earliest_arrival((0,)).arrival
    search = least(lambda: graphs[0].earliest_arrival((0,)).arrival)
    last = list(found.values())[-1]
    print(json.dumps([reading, search, own_peak_megabytes(), len(found), last]))


def main(size: int) -> None:
    start = datetime.datetime(2024, 1, 1)
    searches = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "contacts.txt")
        for count in (size // 4, size):
            contacts = list(generated(count))
            path.write_text("".join(f"{t} {a} {b}\n" for t, a, b in contacts))
            reading, searches[count], peak, reached, last = cost(path, "contacts")
            expected = scan(contacts)
            assert (reached, last) == (len(expected), max(expected.values()))
            harness.report(f"Read {count:,} contacts", harness.duration(reading))
        harness.memory(f"Read and search {size:,} contacts", peak, 1024)
        work, plain = f"Earliest arrivals in {size:,}", least(lambda: scan(contacts))
        harness.within(work, searches[size], "a quarter of them", searches[size // 4], at_most=6)
        harness.within(work, searches[size], "a plain scan", plain)
        rows = (
            f"{start + datetime.timedelta(seconds=t)},{a},{b},r{a % 9}\n" for t, a, b in contacts
        )
        path.write_text("time,i,j,room\n" + "".join(rows))
        reading, _, peak, *_ = cost(path, "contacts")
        harness.report(
            f"Read {size:,} contacts with dates and a property", harness.duration(reading)
        )
        harness.memory("Read and search those", peak, 1024)


if __name__ == "__main__":
    warnings.simplefilter("ignore", hs.FormatWarning)
    argument = sys.argv[1] if len(sys.argv) > 1 else "1000000"
    main(int(argument)) if argument.isdigit() else measure(argument)

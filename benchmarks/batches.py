"""Every single knock-out of iJO1366, on one core and on all: python -m benchmarks.batches"""

from __future__ import annotations

import math
import os
import warnings

import hyperstore as hs
from benchmarks.harness import data, duration, faster, report, seconds


def main() -> None:
    warnings.simplefilter("ignore", hs.FormatWarning)
    graph, found = hs.read(data("cobra/iJO1366.xml.gz")), []
    alone = seconds(lambda: found.append(hs.knockouts(graph, timeout=math.inf, workers=1)))
    shared = seconds(lambda: found.append(hs.knockouts(graph, timeout=math.inf)))
    assert found[0] == found[1]
    work = f"Minimum sets of all species under {len(found[0]):,} knock-outs, {os.cpu_count()} cores"
    faster(work, shared, "one core", alone)
    one = seconds(lambda: hs.knockouts(graph, ["M_ac_c"]))
    report("Those of acetate alone", duration(one))
    lost = seconds(lambda: hs.knockouts(graph, sources=graph.startable))
    report("The species that each knock-out puts out of reach", duration(lost))


if __name__ == "__main__":
    main()

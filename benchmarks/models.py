"""iJO1366 against cobra: writing it, and what all pairs of genes remove."""

from __future__ import annotations

import logging
import tempfile
import warnings
from itertools import combinations, islice
from pathlib import Path

import hyperstore as hs
from benchmarks import harness
from benchmarks.reading import least

SAMPLED_PAIRS = 5_000  # cobra takes too long for all 933,661


def main() -> None:
    import cobra

    warnings.simplefilter("ignore", hs.FormatWarning)
    logging.getLogger("cobra").setLevel(logging.ERROR)
    path = harness.data("cobra/iJO1366.xml.gz")
    graph, model = hs.read(path), cobra.io.read_sbml_model(str(path))
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "model")
        ours = least(lambda: hs.write(graph, out, "sbml"))
        theirs = least(lambda: cobra.io.write_sbml_model(model, str(out)))
        harness.faster("Write SBML with annotations", ours, "cobra.io.write_sbml_model", theirs)
        ours = least(lambda: hs.write(graph, out, "cobra-json"))
        theirs = least(lambda: cobra.io.save_json_model(model, out))
        harness.within("Write COBRA JSON", ours, "cobra.io.save_json_model", theirs)

    genes = hs.Genes(graph)
    pairs = list(combinations(genes.genes, 2))
    sample = list(islice(pairs, 0, None, len(pairs) // SAMPLED_PAIRS))

    def by_cobra(pair: tuple[str, str]) -> set[str]:
        reactions = {r for id in pair for r in model.genes.get_by_id(id).reactions}
        return {f"R_{r.id}" for r in reactions if not r.gpr.eval(set(pair))}

    assert all(genes.removed(pair) == by_cobra(pair) for pair in sample)
    ours = least(lambda: sum(map(len, map(genes.removed, pairs))), 1)
    theirs = least(lambda: list(map(by_cobra, sample))) * len(pairs) / len(sample)
    work = f"The reactions that each of {len(pairs):,} pairs of genes removes"
    harness.faster(work, ours, "cobra's GPR.eval, extrapolated from a sample,", theirs)


if __name__ == "__main__":
    main()

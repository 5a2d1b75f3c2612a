"""A past version or a backup works wherever a graph is read."""

import json
from datetime import date

import pytest

import hyperstore as hs
from tests.cli.support import cli


def test_a_past_version_is_read_like_its_file(stored, paper, tmp_path):
    with hs.open(stored) as store:
        first = store.tag("v1.0")
    cli("backup", stored, backup := tmp_path / "saved.jsonl.gz")
    cli("remove", stored, "--node", "Delta")

    def sets(graph):
        return cli("minss", graph, "-t", "Gamma", "--json").json["sets"]

    assert sets(stored) == sets(f"{stored}@{date.today()}") == [["f"]]
    for old in (f"{stored}@{first}", f"{stored}@v1.0", backup):
        assert sets(old) == [["d"], ["f"]]
        assert cli("info", old, "--json").json["edges"] == 7
        assert cli("diff", old, paper, "--json").json["differences"] == []
        gone = cli("diff", old, stored, "--json").json["differences"]
        assert {row["id"] for row in gone} == {"d", "d>g"}
    cli("export", f"{stored}@v1.0", written := tmp_path / "old.hif.json")
    assert "d" in hs.read(written).nodes
    cli("draw", f"{stored}@v1.0", picture := tmp_path / "old.dot")
    assert "Delta" in picture.read_text()


def test_a_past_version_is_never_changed(stored):
    past = f"{stored}@1"
    for words in (["remove", past, "d>g"], ["drop", past, "--yes"], ["index", past]):
        assert "past version" in cli(*words, status=1).err
    assert "Would remove" in cli("remove", past, "d>g", "--dry-run").out
    assert "only the present" in cli("reach", past, "-s", "cypher:RETURN 'd'", status=1).err
    for unknown in ("99", "v9.9", "1999-01-01", "2027-13-45", ""):
        assert "revision" in cli("reach", f"{stored}@{unknown}", status=1).err


def test_a_file_may_have_an_at_sign_in_its_name(paper, monkeypatch):
    monkeypatch.chdir(paper.parent)
    paper.rename("paper@2.hif.json")
    assert cli("info", "paper@2.hif.json", "--json").json["edges"] == 7


@pytest.mark.slow
@pytest.mark.parametrize("swapped", [False, True])
def test_a_model_differs_from_its_sbml_only_by_real_changes(tmp_path, swapped):
    def reaction(id, amounts, lower=0, **more):
        return {"id": id, "metabolites": amounts, "lower_bound": lower, "upper_bound": 10, **more}

    model = {
        "metabolites": [
            {"id": id, "compartment": id[-2], "notes": {"Source": "guess"}}
            for id in ("a[e]", "a[c]", "b[c]")
        ],
        "reactions": [
            reaction("EX_a(e)", {"a[e]": -1}, -5),
            reaction("in", {"a[e]": -1, "a[c]": 2}, -10, gene_reaction_rule="( g.1  AND g2 )"),
            reaction("make-b", {"a[c]": -1, "b[c]": 1}),
            reaction("grow", {"b[c]": -1}, objective_coefficient=1),
        ],
        "genes": [{"id": "g.1"}, {"id": "g2"}],
    }
    (plain := tmp_path / "model.json").write_text(json.dumps(model))
    cli("export", plain, sbml := tmp_path / "model.xml")
    old, new = (sbml, plain) if swapped else (plain, sbml)

    def records(*files):
        found = cli("diff", *files, "--no-effect", "--json").json["differences"]
        return [(row["id"], row["change"]) for row in found if row["kind"] != "graph"]

    assert records(old, new) == []
    cli("remove", new, "-r", "make-b", "-o", less := tmp_path / f"less{new.suffix}")
    assert records(old, less) == [("R_make__45__b" if swapped else "make-b", "removed")]
    cli("diff", old, less, "--no-effect", "-o", changes := tmp_path / "changes.jsonl")
    assert cli("apply", old, changes, "--dry-run", "--json").json["growth"]["after"] == 0

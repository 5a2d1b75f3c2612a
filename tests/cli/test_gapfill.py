import pytest

import hyperstore as hs
from tests.cli.support import cli
from tests.support import parse


@pytest.fixture
def files(tmp_path):
    draft, reference = tmp_path / "draft.hif.json", tmp_path / "reference.hif.json"
    hs.write(parse("s>a b>t", startable="s"), draft)
    hs.write(parse("a>c c>b s>c x>y"), reference)
    return draft, "--from", reference


def test_sets_are_listed_counted_and_summed_up(files):
    asked = "gapfill", *files, "-t", "t,y,a"
    aside = {"missing": ["t", "y"], "unreachable": ["y"]}
    both = [["a>c", "c>b"], ["c>b", "s>c"]]
    assert cli(*asked, "--json").json == {"size": 2, "sets": both, "complete": True} | aside
    first = cli(*asked, "--limit", 1, "--json").json
    assert (first["sets"], first["complete"]) == (both[:1], False)
    assert cli(*asked, "--count", "--json").json["count"] == 2
    needed = cli(*asked, "--needed", "--json").json
    assert (needed["always"], needed["sometimes"]) == (["c>b"], ["a>c", "s>c"])
    assert cli(*asked, "--forbid", "a>c", "--json").json["sets"] == both[1:]
    table = cli(*asked).out
    assert "misses 2 of 3 targets" in table
    assert "set aside" in table


def test_the_first_set_can_be_applied_to_a_stored_draft(files, graph_name, tmp_path):
    draft, *reference = files
    cli("load", graph_name, draft)
    cli("gapfill", graph_name, *reference, "-t", "t", "-o", tmp_path / "fill.jsonl")
    cli("apply", graph_name, tmp_path / "fill.jsonl")
    assert cli("minss", graph_name, "-t", "t", "--json").json["sets"] == [["s"]]
    assert cli("gapfill", graph_name, *reference, "-t", "t", "--json").json["sets"] == [[]]


@pytest.mark.slow
def test_a_saved_question_follows_its_reference(graph_name):
    with hs.open(graph_name) as draft, draft.sibling(f"{graph_name}-ref") as reference:
        draft.load(parse("s>a b>t", startable="s"))
        asked = {"reference": reference.name, "targets": ["t"]}
        assert reference.name in draft.save_question("gaps", "gapfill", asked).error
        reference.load(parse("a>c c>b"))
        draft.save_question("old", "gapfill", asked | {"reference": f"{reference.name}@1"})
        draft.save_question("path", "gapfill", asked | {"reference": "ref.hif.json"})
        with reference.edit() as edit:
            edit.add_edge(["a"], ["b"], "a>b")
        now, old, path = draft.questions()
        assert (now.answer["sets"], old.answer["sets"]) == ([["a>b"]], [["a>c", "c>b"]])
        assert path.status == "failed"
        assert not draft.catch_up()
        reference.drop()

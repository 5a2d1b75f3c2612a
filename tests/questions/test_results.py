"""What results say of themselves, and how a wrong use of a question is refused."""

import pytest

import hyperstore as hs
from tests.support import parse


def two_ways():
    return parse("a>x b>x x>t c>z", startable="abc")


def test_results_describe_themselves():
    index = hs.MSSIndex(two_ways())
    assert "threshold 64" in repr(index)
    assert "searched as they are read" in repr(hs.metapaths(index, ["a"], ["t"]))
    found = index.minss(["t"])
    assert {"a"} in found and {"c"} not in found and found != "a"
    assert hs.reach(index, ["a"]) != {"a", "x", "t"}
    with index.edit(dry_run=True) as edit:
        edit.remove_node("x")
        assert "x" not in edit.current().nodes
    assert repr(edit.report) == "<EditReport: 2 changed, 0 now reachable, 2 now unreachable>"
    with index.edit(flux=True) as edit:
        edit.remove_edge("x>t")
    assert repr(edit.report) == "<FluxReport: 1 no longer made, 0 now made>"
    assert edit.report.to_pandas().values.tolist() == [["t", "unreachable"]]
    assert edit.report.objective is None and edit.growth is None


def test_a_report_is_refused_before_the_end_after_a_failure_and_for_another_target():
    index = hs.MSSIndex(two_ways())
    with index.edit() as edit:
        edit.remove_edge("a>x")
        for name in ("report", "growth"):
            with pytest.raises(hs.InvalidInput, match="after the block"):
                getattr(edit, name)
    with pytest.raises(hs.InvalidInput, match="did not change 'z'"):
        edit.report.before("z")
    with pytest.raises(KeyError), index.edit() as edit:
        raise KeyError
    with pytest.raises(hs.InvalidInput, match="the edit failed"):
        _ = edit.report


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda g: hs.cut_sets(g, ["a"], ["t"], only=["a>y"]), "edge 'a>y'"),
        (lambda g: hs.cut_sets(g, ["a"], ["t"], block="some"), "'any' or 'all'"),
        (lambda g: hs.shortest_hyperpath(g, ["a"], ["t"], weight=True), "name of an edge property"),
        (lambda g: hs.completions(g, g, ["a"], ["t"], limit=0).changes(), "no completion"),
    ],
)
def test_a_wrong_argument_is_named(ask, message):
    with pytest.raises(hs.HyperstoreError, match=message):
        ask(two_ways())


def test_targets_may_be_a_set_of_nodes_and_reactions():
    assert list(hs.minss(two_ways(), {"z", hs.Runs("a>x")})) == [{"a", "c"}]


def test_a_closed_edge_is_in_no_path():
    graph = two_ways()
    graph.update_edge("x>t", properties={"upper_bound": 0})
    assert not hs.is_metapath(graph, ["a>x", "x>t"], ["a"], ["t"])


def test_a_completion_is_among_the_completions():
    found = hs.completions(parse("a>x t>y"), two_ways(), ["a"], ["t"])
    assert {"x>t"} in found and {"b>x"} not in found

import os

import pygraphviz
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lxml import etree

import hyperstore as hs
from hyperstore.drawing.render import graphviz, style
from tests import oracles
from tests.reliability.support import random_graph
from tests.support import data, graphs, parse

SVG = "{http://www.w3.org/2000/svg}"
PAPER = "abc>e bc>f f>g d>g eg>h"
ROUTE = ["abc>e", "bc>f", "f>g", "eg>h"]


def read(picture):
    """The shapes as (label, fill) and the lines as (label, label), as Graphviz parses them."""
    parsed = pygraphviz.AGraph(string=picture.render("dot").decode())
    label = {key: key.attr["label"].replace("<b>", "").replace("</b>", "") for key in parsed}
    label = {key: text[1:-1] if text.startswith("<") else text for key, text in label.items()}
    shapes = [(label[key], key.attr["fillcolor"]) for key in parsed]
    return shapes, [(label[start], label[end]) for start, end in parsed.edges()]


def painted(picture, paint):
    return sorted(label for label, fill in read(picture)[0] if fill == paint.fill)


@pytest.fixture(scope="module")
def textbook():
    return hs.read(data("cobra/textbook.xml.gz"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.svg", b"<svg"),
        ("a.PNG", b"\x89PNG"),
        ("a.pdf", b"%PDF"),
        ("a.dot", b"digraph"),
        ("naïve name.html", b"<!DOCTYPE html>"),
    ],
)
def test_each_format(tmp_path, name, start):
    hs.draw(parse(PAPER), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert os.listdir(tmp_path) == [name]


@pytest.mark.slow
def test_a_notebook_shows_it_inline_and_an_empty_graph_says_so():
    assert "The graph is empty." in hs.draw(hs.Hypergraph())._repr_svg_()


@pytest.mark.slow
@settings(max_examples=40)
@given(graphs())
def test_every_node_edge_and_incidence_is_drawn_once(graph):
    for kind, update, ids in (
        ("node", graph.update_node, graph.nodes),
        ("edge", graph.update_edge, graph.edges),
    ):
        for id in ids:
            update(id, properties={"name": f"{kind} {id!r}"})
    for id in graph.edges:
        graph.update_edge(id, weight=1)
    shapes, lines = read(hs.draw(graph))
    records = [*graph.nodes.values(), *graph.edges.values()]
    assert sorted(label for label, _ in shapes) == sorted(record.name for record in records)
    ends = ((f"node {i.node!r}", f"edge {i.edge!r}", i.side) for i in graph.incidences())
    assert sorted(lines) == sorted((v, e) if side == "tail" else (e, v) for v, e, side in ends)


def test_sources_targets_route_and_cut_stand_out():
    graph = parse(PAPER)
    picture = hs.draw(graph, sources=list("abc"), targets=["h"], route=ROUTE, cut=["f>g"])
    assert painted(picture, style.SOURCE) == list("abc")
    assert painted(picture, style.TARGET) == ["h"]
    assert painted(picture, style.ROUTE_EDGE) == ["abc>e", "bc>f"]
    assert painted(picture, style.STOPPED) == ["eg>h"]
    assert painted(picture, style.CUT) == ["f>g"]
    assert painted(picture, style.EDGE_ASIDE) == ["d>g"]


def test_a_cut_shows_each_route_that_it_severs_and_no_idle_source():
    graph = parse("a>m m>t b>n n>o o>t c>x x>y")
    graph.set_roles(startable=list("abc"))
    picture = hs.draw(graph, targets=["t"], cut=["m>t", "b>n"], context=False)
    assert painted(picture, style.SOURCE) == ["a", "b"]
    assert painted(picture, style.ROUTE_EDGE) == ["a>m"]
    assert painted(picture, style.STOPPED) == ["n>o", "o>t"]
    assert painted(picture, style.OCCURS) == ["n", "o"]
    for options in ({"cut": ["a", "b"]}, {"cut_sources": ["a", "b"]}):
        picture = hs.draw(graph, targets=["t"], context=False, **options)
        assert painted(picture, style.CUT) == ["a", "b"]
        assert painted(picture, style.STOPPED) == ["a>m", "b>n", "m>t", "n>o", "o>t"]


@pytest.mark.parametrize("cut", [{"cut": ["m>t"]}, {"cut_sources": ["a"]}])
def test_a_cut_shows_all_its_routes_if_they_are_few(cut):
    graph = parse("ab>m ac>m m>t md>n n>m", startable="abcd")  # the last two only lead back to m
    picture = hs.draw(graph, targets=["t"], **cut)
    assert {"b", "c"} <= set(painted(picture, style.SOURCE)) <= {"a", "b", "c"}
    for number in range(40):
        graph.add_edge(["a", graph.add_node(number, startable=True)], ["m"])
    picture = hs.draw(graph, targets=["t"], **cut)
    assert "one severed route" in picture.notes[0]
    assert len(set(painted(picture, style.SOURCE)) - {"a"}) == 1


@pytest.mark.parametrize("seed", range(15))
def test_each_member_of_a_cut_is_drawn_on_a_whole_route(seed):
    graph = random_graph(seed)
    for cut in hs.cut_sets(graph, graph.startable, [0], limit=3):
        picture = hs.draw(graph, targets=[0], cut=cut, context=False, labels="ids")
        labels = {
            label
            for paint in (style.ROUTE_EDGE, style.STOPPED)
            for label in painted(picture, paint)
        }
        drawn = [id for id in graph.edges if str(id) in labels]
        for member in cut:
            part = graph.subgraph([*drawn, member], [0])
            assert 0 in oracles.closure(part, part.startable)
        for path in hs.metapaths(graph, graph.startable, [0]) if cut else ():
            assert set(path.edges) <= {*drawn, *cut} or "one severed route" in picture.notes[0]


def test_a_route_alone_repeats_by_products_and_given_nodes():
    graph = parse("aw>bx bw>cx c>d", given="w")
    path = hs.metapath(graph, ["a"], ["c"])
    shapes, _ = read(hs.draw(graph, sources=["a"], targets=["c"], route=path, context=False))
    assert sorted(label for label, _ in shapes if ">" not in label) == list("abcwwxx")


def test_alternative_routes_meet_at_one_node():
    graph = parse("a>b a>c c>b b>t")
    picture = hs.draw(graph, sources=["a"], targets=["t"], route=list(graph.edges), context=False)
    assert painted(picture, style.ROUTE_NODE) == ["b", "c"] and len(read(picture)[0]) == 8


@pytest.mark.slow
def test_a_large_graph_shows_only_its_route_with_names(textbook):
    ends = {"sources": ["M_mal__L_e", "M_h_e"], "targets": ["M_h2o_c"]}
    path = hs.metapath(textbook, **ends)
    picture = hs.draw(textbook, route=path, hide=["M_h_c", "M_atp_c"], **ends)
    assert painted(picture, style.SOURCE) == ["H+ [e]", "L-Malate [e]"]
    assert len(painted(picture, style.ROUTE_EDGE)) == len(path.edges)
    assert picture.notes == ["Hidden: H+ [c]."]
    assert b"Hidden: H+ [c]." in picture.render("svg")


def test_hubs_are_hidden_by_their_count_unless_they_are_asked_for():
    graph = parse("aw>b bw>c cw>d")
    picture = hs.draw(graph, hide_above=2)
    assert picture.notes == ["Hidden: w."] and "w" not in dict(read(picture)[0])
    assert hs.draw(graph, hide_above=2, sources=["w"]).notes == []


def test_an_edge_between_hidden_nodes_goes_with_them():
    picture = hs.draw(parse("v>w aw>b"), hide=["v", "w"])
    assert painted(picture, style.EDGE) == ["aw>b"]
    assert picture.notes == ["Hidden: v, w.", "Also hidden: 1 edge with only these nodes."]


def test_a_neighbourhood_does_not_pass_through_hidden_nodes():
    graph = parse("a>bw b>c c>d w>z")
    picture = hs.draw(graph, around=["a"], steps=2, hide=["w"])
    assert painted(picture, style.EDGE) == ["a>bw", "b>c"]
    assert picture.notes == ["Shows 2 of 4 edges.", "Hidden: w."]


@pytest.mark.slow
def test_a_reversible_reaction_is_one_box(textbook):
    picture = hs.draw(textbook.subgraph(["R_PGI", "R_PGI_reverse"]))
    assert len(read(picture)[0]) == 3
    assert picture.render("dot").count(b'dir="both"') == 2


def test_namesakes_undirected_members_and_weights():
    graph = hs.Hypergraph()
    graph.add_edge([], [], id="r", undirected={2: 1.5, "2": 1})
    picture = hs.draw(graph)
    assert read(picture)[1] == [("2 [2]", "r"), ("2 ['2']", "r")]
    assert picture.render("dot").count(b'dir="none"') == 2 and b" 1.5 " in picture.render("dot")


@pytest.mark.slow
def test_a_hairball_gets_advice_that_works(textbook, tmp_path):
    with pytest.raises(hs.BudgetExceeded, match=r"(?s)--around.*M_h_c \(.*max_size=486"):
        hs.draw(textbook, tmp_path / "all.svg")
    assert not os.listdir(tmp_path)
    assert len(read(hs.draw(textbook, max_size=486))[0]) > 72


TRICKS = [
    r"\N\G\l",
    "a\\",
    '"];x[a="',
    "<b>x</b>",
    "&amp;&#65;&",
    "]]>",
    "]",
    "[a]",
    "{a|<p>b}",
    "β→δ",
    "<",
]


@pytest.mark.slow
@settings(max_examples=4)
@given(st.lists(st.text("\\\"<>&;#NGn1/']{|é", min_size=1, max_size=12), max_size=12, unique=True))
@example(TRICKS)
def test_text_stays_text(names):
    graph = hs.Hypergraph()
    for number, name in enumerate(names):
        graph.add_node(number, properties={"name": name}, given=False)
        graph.add_edge([number], [], id=name)
    title = "".join(names[:4])
    root = etree.fromstring(hs.draw(graph, sources=range(len(names)), title=title).render("svg"))
    shown = [g.findtext(f"{SVG}text") for g in root.iter(f"{SVG}g") if g.get("class") == "node"]
    assert sorted(shown) == sorted(names * 2)  # once in bold, which is markup, and once plain
    assert not title or title in [text.text for text in root.iter(f"{SVG}text")]


@pytest.mark.slow
def test_names_that_no_file_could_hold_are_marked_or_shortened():
    graph = hs.Hypergraph()
    ids = ["\0\x1b\ud800", "long " * 9000, "", " ", "two\nlines", "\n"]
    graph.add_edge(ids, ["x" * 20000], id="")
    for sources in (ids, []):
        picture = hs.draw(graph, sources=sources, hide=["x" * 20000], title=" ")
        text = "".join(etree.fromstring(picture.render("svg")).itertext())
        assert "\ufffd" * 3 in text and "long…" in text


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"path": "a.jpeg"}, hs.FormatError, r"\.svg"),
        ({"path": "absent/a.svg"}, hs.FormatError, "no folder"),
        ({"sources": "a"}, hs.WrongType, "collection"),
        ({"hide": ["water"]}, hs.UnknownId, "water"),
        ({"route": ["a>c"]}, hs.UnknownId, "edge"),
        ({"labels": "both"}, hs.InvalidInput, "labels"),
        ({"direction": "up"}, hs.InvalidInput, "direction"),
        ({"steps": -1}, hs.InvalidInput, "steps"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        hs.draw(parse("a>b"), **options)


@pytest.mark.slow
def test_a_layout_that_takes_too_long_is_stopped_and_keeps_the_old_file(tmp_path, monkeypatch):
    monkeypatch.setattr(graphviz, "TIMEOUT", 0.001)
    (tmp_path / "a.svg").write_text("old")
    with pytest.raises(hs.BudgetExceeded, match=r"\.dot"):
        hs.draw(parse("a>b"), tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text() == "old"


def test_a_cut_with_no_target_is_drawn_to_the_ends_of_what_it_loses():
    picture = hs.draw(parse("a>b b>c c>d", startable="a"), cut=["a>b"], context=False)
    assert painted(picture, style.STOPPED) == ["b>c", "c>d"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda graph: hs.draw("file.xml"), "Expected a Hypergraph"),
        (lambda graph: hs.draw(graph, rates=[1]), "must map edge ids to numbers"),
        (lambda graph: hs.draw(graph, 7), "must be a file name"),
        (lambda graph: hs.draw(graph).render("gif"), "no picture format 'gif'"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(hs.InvalidInput, match=message):
        call(parse("a>b"))

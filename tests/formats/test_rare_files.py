"""Forms that few files have: each is read as it is meant, or refused with its cause."""

import gzip
import json
import os
import zipfile
from datetime import date

import pytest

import hyperstore as hs
from hyperstore.formats.changes import make_changes, read_changes
from hyperstore.formats.io.files import guarded
from tests.formats.samples import (
    amounts,
    biopax,
    noted,
    reaction,
    read,
    save,
    sbml,
    shape,
    thing,
    workbook,
)
from tests.support import parse

PAIR = "tail,head\na,b\n"
VERTEX = "<vertex><id>{}</id><fact>f(x)</fact><type>{}</type></vertex>"
COMPOUNDS = '<entry id="1" name="a" type="compound"/><entry id="2" name="b" type="compound"/>'


def hif(**parts):
    return json.dumps({"incidences": [], **parts})


def cobra(metabolites=(), reactions=()):
    return json.dumps({"metabolites": metabolites, "reactions": reactions})


@pytest.mark.parametrize(
    ("name", "text", "options", "cause"),
    [
        ("g.json", "{}", {"format": "hif"}, "no 'incidences'"),
        ("g.json", hif(nodes={}), {}, "'nodes' must be a list"),
        ("g.json", hif(nodes=["a"]), {}, "item 1 of 'nodes' must be an object"),
        ("g.json", hif(nodes=[{"node": 1, "attrs": []}]), {}, "'attrs' that are not an object"),
        ("g.json", hif(metadata={"hyperstore:properties": "{"}), {}, "is damaged"),
        ("m.json", '{"reactions": []}', {}, "no list of metabolites"),
        ("m.json", cobra([{"name": "a"}]), {}, "item 1 of its metabolites has no id"),
        ("m.json", cobra([], [{"id": "r"}]), {}, "'r' needs 'metabolites'"),
        ("m.yml", "? [a]\n: b\n", {}, "line 1: a key is not plain text"),
        ("m.yml", "<<: 3\n", {}, "<< must name a mapping"),
        ("m.yml", "[" * 101 + "]" * 101, {}, "nests deeper than 100"),
        ("m.xml", "<pathway/>", {"format": "sbml"}, "<pathway>, not <sbml>"),
        ("m.xml", sbml(), {"format": "kgml"}, "<sbml>, not <pathway>"),
        ("m.xml", sbml(), {"format": "open-psa"}, "<sbml>, not <opsa-mef>"),
        ("m.xml", "<pathway/>", {"encoding": "palmos"}, "XML cannot be read as palmos"),
        ("m.kgml", '<pathway><entry id="1" type="compound"/></pathway>', {}, "has no name"),
        ("t.csv", "a,b\nc,d\n", {"format": "csv"}, "no header names"),
        ("t.csv", PAIR, {"columns": {"weight": "kg"}}, "no column 'kg' to use as 'weight'"),
        ("t.csv", PAIR, {"both_ways": True}, "both_ways is for edge lists"),
        ("t.csv", PAIR, {"member_separator": ""}, "member_separator must be text"),
        ("t.csv", "tail,head,tags:json\na,b,red\n", {}, "row 2: .*'red', which is not JSON"),
        ("t.csv", "tail,head,n,n:int\na,b,1,2\n", {}, "two columns are named 'n'"),
        ("t.csv", "tail,head,incidences:json\na,b,[1]\n", {}, "row 2: .*must list"),
        ("t.csv", "level,part,qty\n0,p,1\none,a,1\n", {}, "row 3: the level is 'one'"),
        ("t.csv", "id,equation\nr,a -> b\nheading,\n", {}, "row 3: it has no equation"),
        ("t.csv", "id,equation\nr,a and b\n", {}, "row 2: .* has 0 arrows"),
        ("r.txt", "r1:a -> b\n", {}, "the colon in 'r1:a -> b' may end an id"),
        ("a.txt", '1,"f(x)","LEAF",1\n2,"RULE 1 (y)","AND",0\n', {}, "half of an attack graph"),
        ("a.txt", "<1>|--f(x)\n  (2) RULE 1 : y\n\n  stray\n", {}, "line 4: 'stray' is no fact"),
        ("a.xml", f"<attack_graph>{VERTEX.format(1, 'XOR')}</attack_graph>", {}, "the type OR"),
        ("a.xml", f"<attack_graph>{VERTEX.format('i', 'OR')}</attack_graph>", {}, "number in <id>"),
        (
            "b.jsonl",
            '{"hyperstore_backup": 3, "nodes": 2, "edges": 0, "properties": {}}\n{"node": "a"}\n'
            '{"edge": "e", "weight": 1, "incidences": []}\n',
            {},
            "does not hold the records that its header counts",
        ),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, name, text, options, cause):
    with pytest.raises(hs.HyperstoreError, match=cause):
        read(save(tmp_path, name, text), **options)


@pytest.mark.parametrize(
    ("name", "text", "edges", "said"),
    [
        ("g.edges", "%asym\na b\n", {"a>b": "a>b"}, ""),
        ("g.edges", "node1 node2\nx y\n", {"x>y": "x>y"}, ""),
        ("g.edges", "from to\nx y\nto y\n", {"x>y": "x>y", "to>y": "to>y"}, "row 1 for the header"),
        ("t.csv", "parent,component\np,a\np,b\n", {"p": "ab>p"}, "one of each"),
        ("t.csv", "My model\nname,formula\nr,a -> b\n", {"a>b": "a>b"}, "above the header"),
        ("t.csv", "edge,node,coefficient\nr,a,2\n", {"r": ">"}, "none has a side"),
        ("t.csv", "id,tail,head\nr,{'a,b\n", {"r": "{'a>b"}, 'took "{\'a" for one node'),
        ("r.txt", "r: a -> b\n=====\n%c -> d\n", {"r": "a>b"}, "as commented out"),
        ("r.txt", "a\t+ b -> c\n", {"a+b>c": "ab>c"}, ""),
        ("m.yml", "- metabolites: []\n- reactions: []\n", {}, "no nodes and no edges"),
        (
            "m.kgml",
            f'<pathway>{COMPOUNDS}<reaction name="r" type="irreversible">'
            '<substrate id="1"/><product id="2"/></reaction></pathway>',
            {"r": "a>b"},
            "main compounds",
        ),
    ],
)
def test_what_is_read(tmp_path, name, text, edges, said):
    graph, notes = noted(hs.read, save(tmp_path, name, text))
    assert shape(graph) == edges
    assert said in notes if said else not notes


def test_amounts_in_further_columns_and_in_units_of_one_size(tmp_path):
    path = save(tmp_path, "t.csv", "id,input 1,input 2,output\nr,{'a': 2},{'b': 3},c\n")
    assert amounts(read(path).edges["r"])[0] == {"a": 2, "b": 3}
    path = save(tmp_path, "p.csv", "parent,part,qty\np,a,2 pcs\nq,a,3 ea\n")
    assert amounts(read(path).edges["q"])[0] == {"a": 3}


def test_a_whole_float_is_an_integer_id_in_hif(tmp_path):
    assert repr(list(read(save(tmp_path, "g.json", hif(nodes=[{"node": 2.0}]))).nodes)) == "[2]"


def test_references_of_biopax(tmp_path):
    text = biopax(thing("Protein", "x", xref="#u") + thing("UnificationXref", "u", db="db", id="7"))
    graph = read(save(tmp_path, "m.owl", text), annotations=True)
    assert graph.nodes["x"].properties["xrefs"] == ["db:7"]


def test_too_many_combinations_of_controls(tmp_path):
    text = thing("Transport", "r", left="#a", right="#b", conversionDirection="REVERSIBLE")
    above = "#r"
    for level in range(17):
        text += "".join(
            thing("Control", f"{side}{level}", controller="#c", controlled=above) for side in "xy"
        )
        above = f"#x{level} #y{level}"
    with pytest.raises(hs.FormatError, match="combinations of controls"):
        read(save(tmp_path, "m.owl", biopax(text)))


def test_node_tables(tmp_path):
    edges = save(tmp_path, "t.csv", PAIR)
    nodes = save(tmp_path, "n.csv", "part,name,startable\nP1,a,yes\nP1,a,yes\nP2,b,no\n")
    graph, notes = noted(hs.read, edges, nodes=nodes)
    assert graph.startable == {"a"} and "merged 1 repeated row" in notes
    with pytest.raises(hs.FormatError, match="needs a column named node or id"):
        read(edges, nodes=edges)
    with pytest.raises(hs.InvalidInput, match="a file of its own"):
        hs.write(graph, edges, nodes=edges)
    with pytest.raises(hs.InvalidInput, match="is for csv and tsv, not for hif"):
        hs.write(graph, tmp_path / "g.json", nodes=nodes)


def test_sheets_with_a_vague_header_or_none(tmp_path):
    assert shape(read(workbook(tmp_path, S=[["name", "formula"], ["r", "a -> b"]]))) == {
        "a>b": "a>b"
    }
    with pytest.raises(hs.FormatError, match="no header names"):
        read(workbook(tmp_path, S=[["name", "formula"], ["water", "H2O"]]))
    with pytest.raises(hs.FormatError, match="row 2: a cell has the date"):
        read(workbook(tmp_path, S=[["a", "b"], ["c", date(2024, 9, 2)]]), format="edge-list")


def test_files_of_cofactors(tmp_path):
    path = save(tmp_path, "m.xml", sbml(reaction("r", "ax", "by"), "a b x y"))
    pairs = save(tmp_path, "pairs.txt", "x/y\n")
    assert read(path, cofactors=pairs) == read(path, cofactors=[("x", "y")]) != read(path)
    with pytest.raises(hs.FormatError, match="line 1: 'x y z' is not a pair"):
        read(path, cofactors=save(tmp_path, "pairs.txt", "x y z\n"))


def test_lists_with_nothing_usable(tmp_path):
    ids, notes = noted(hs.read_ids, save(tmp_path, "l.txt", "# none yet\n"))
    assert ids == [] and "it lists no ids" in notes
    with pytest.raises(hs.FormatError, match="a JSON list of ids looks like"):
        hs.read_ids(save(tmp_path, "l.json", "[1.5]"))


def test_integer_ids_become_text_in_equations(tmp_path):
    graph = hs.Hypergraph()
    graph.add_edge(["a"], ["b"], id=7)
    assert "integer ids are written as text" in noted(hs.write, graph, tmp_path / "g.equations")[1]


@pytest.mark.parametrize(
    ("id", "equation", "cause"), [("r", 3, "equation is text"), (3, "a -> b", "id is text")]
)
def test_a_new_reaction_of_the_wrong_types(id, equation, cause):
    with pytest.raises(hs.WrongType, match=cause):
        hs.add_reaction(hs.Hypergraph(), id, equation)


def test_paths_that_cannot_be_read_or_written(tmp_path):
    plain = save(tmp_path, "t.csv", PAIR)
    for path, cause in (
        ("a\0b.csv", "NUL character"),
        (plain / "below.csv", "cannot be read"),
        ("https://example.org/m.xml", "Download it first"),
    ):
        with pytest.raises(hs.FormatError, match=cause):
            hs.read(path)
    with pytest.raises(hs.FormatError, match=r"Compress with \.gz"):
        hs.write(parse("a>b"), tmp_path / "g.json.zip")


def test_an_archive_with_a_password(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "t.zip", "w") as archive:
        archive.writestr("t.csv", PAIR)
        archive.infolist()[0].flag_bits |= 1
    with pytest.raises(hs.FormatError, match="Unpack it yourself"):
        hs.read(path)


def test_a_damaged_archive_is_not_overwritten_by_a_command(tmp_path):
    path = save(tmp_path, "g.json.gz", gzip.compress(b"{}" * 99)[:-9])
    with guarded(), pytest.raises(hs.FormatError, match="a damaged archive"):
        hs.write(parse("a>b"), path)


@pytest.mark.skipif(os.name == "nt", reason="needs a named pipe")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(path := tmp_path / "g.sif")
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        noted(hs.write, parse("a>b"), path)
        assert (pipe.read(), path.is_fifo()) == (b"a\tto\tb\n", True)


def test_a_change_to_a_model_that_fails_names_its_line(tmp_path):
    path = save(tmp_path, "c.jsonl", '\n{"op": "add_reaction", "id": "r", "equation": "a b"}\n')
    with pytest.raises(hs.InvalidInput, match=r"c\.jsonl, line 2: .*0 arrows"):
        make_changes(hs.Hypergraph(), read_changes(path))

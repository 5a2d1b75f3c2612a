"""Tables, edge lists, equations and lists of ids, as people save them."""

import datetime
import unicodedata

import pandas as pd
import pytest

import hyperstore as hs
from tests.formats.samples import EQUATIONS, REGULATED, TABLE, noted, read, save, shape, workbook

ROWS = [line.split(",") for line in TABLE.splitlines()]


def joined(separator, rows=ROWS, cell="{}"):
    return "".join(separator.join(map(cell.format, row)) + "\n" for row in rows)


@pytest.fixture
def clean(tmp_path):
    return hs.read(save(tmp_path, "clean.csv", TABLE))


def test_a_plain_table(clean):
    assert shape(clean) == {"r1": "ab>c", "r2": "c>de", "r3": "007>x"}
    assert [edge.weight for edge in clean.edges.values()] == [1.5, 1200.25, 2]
    assert clean.edges["r1"].properties == {"name": "café one"}


UNTIDY = {
    "tabs": joined("\t"),
    "bars": joined("|"),
    "semicolons": joined(";", cell='"{}"'),
    "decimal commas": joined(";", cell='"{}"').replace("1200.25", "1.200,25").replace("1.5", "1,5"),
    "grouped": TABLE.replace("1200.25", '"1,200.25"'),
    "spaced groups": TABLE.replace("1200.25", "1\u00a0200.25"),
    "full-width digits": TABLE.replace("1.5", "\uff11.\uff15"),
    "padding": joined(", ", cell="{} ").replace(";", " ; "),
    "capitals": joined(",", [[name.upper() for name in ROWS[0]], *ROWS[1:]]),
    "other names": TABLE.replace("tail,head", "Reactants,Products"),
    "column order": joined(",", [row[::-1] for row in ROWS]),
    "title": f'My "network, 2024\n\n{TABLE}'.replace('"network,', "network,"),
    "separator line": "sep=;\n" + joined(";", cell='"{}"'),
    "blank rows": TABLE.replace("\nr2", "\n\n,,,,\n  \n# a remark\nr2") + ",,,,\n",
    "trailing separators": TABLE.replace("\n", ",\n"),
    "separate accents": unicodedata.normalize("NFD", TABLE),
    "python lists": TABLE.replace("a;b", "\"['a', 'b']\"").replace("d;e", "\"{'e', 'd'}\""),
    "no-break spaces": TABLE.replace(" ", "\u00a0"),
    "repeated row": TABLE + TABLE.splitlines()[1],
    "repeated header": TABLE.replace("r3,", TABLE.splitlines()[0] + "\nr3,"),
}


@pytest.mark.parametrize("how", UNTIDY)
def test_untidy_tables(tmp_path, clean, how):
    assert read(save(tmp_path, "t.csv", UNTIDY[how])) == clean


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABLE.replace("1.5", "n/a"), "row 2: column 'weight' has 'n/a'"),
        (TABLE.replace("1.5", "NaN"), "row 2.*not a finite number"),
        (TABLE.replace("1.5", '"1,5"'), "row 2.*decimals or thousands"),
        ('tail,head,weight\na,b,"1,234"\n', "row 2.*--decimal"),
        (TABLE + "To be checked,,,1203.75,\n", "row 5: it has neither a tail nor a head"),
        (TABLE + "r4,a", "row 5: column 'head' is missing"),
        (TABLE + "r4,a,b,1,x,y\n", "row 5: there are 6 cells"),
        (TABLE.replace("two", '"two'), "row 3: a quote"),
        (TABLE.replace("007", "#REF!"), "row 4.*#REF!"),
        ("tail,head,Tail\na,b,c\n", "two columns are named 'tail'"),
        ("tail,head,reversible\na,b,maybe\n", "neither true nor false"),
        ("tail,head,tail_weights\na;b,c,2\n", "needs 2 numbers"),
        ("needs,makes\na,b\n", "--column tail=NAME"),
        ("source,target\na,\n", "row 2: column 'target' is empty"),
        ("edge,node,side\nr,a,in\n", "row 2: 'in' is not a side"),
    ],
)
def test_flaws_name_their_row(tmp_path, text, cause):
    with pytest.raises(hs.FormatError, match=cause):
        read(save(tmp_path, "t.csv", text))


@pytest.mark.parametrize(
    ("text", "edges", "said"),
    [
        ("id,tail,head\nr,a,b\nr,a,b\n", {"r": "a>b"}, "merged 1 repeated row"),
        ("id,tail,head\nr,a,b\nr,a,c\n", {"r": "a>b", "r#2": "a>c"}, "whose id was taken"),
        ("tail,head\na,b\na,b\n", {"a>b": "a>b", "a>b#2": "a>b"}, "parallel"),
        ("id,tail,head\nr,,b\n", {"r": ">b"}, "a blank tail"),
        ("id,tail,head\nr,a|b,c\n", {"r": "a|b>c"}, "--member-separator"),
        ("id,source,target\nr,a;b,c\n", {"r": "a;b>c"}, "took 'a;b' for one node"),
        ("Title\nid,tail,head\nr,a,b\n", {"r": "a>b"}, "skipped above the header in row 2"),
        (",id,tail,head\n0,r,a,b\n", {"r": "a>b"}, "columns that have no name"),
        ("tail,head\n", {}, "no nodes and no edges"),
    ],
)
def test_nothing_is_assumed_in_silence(tmp_path, text, edges, said):
    graph, notes = noted(hs.read, save(tmp_path, "t.csv", text))
    assert shape(graph) == edges
    assert said in notes


def test_options_settle_what_is_unclear(tmp_path):
    path = save(tmp_path, "t.csv", "head:needs:makes:weight\nx:a|b:c:1,234\n")
    options = {"columns": {"tail": "Needs", "head": "makes"}, "member_separator": "|"}
    for decimal, weight in ((",", 1.234), (".", 1234)):
        edge = hs.read(path, separator=":", decimal=decimal, **options).edges["a+b>c"]
        assert (edge.weight, edge.properties) == (weight, {"head": "x"})


def test_rows_are_numbered_far_down_a_table(tmp_path):
    text = "tail,head,weight\n" + "a,b,1\n" * 20_000 + "\n\nc,d,1\n\nd,e,x\n"
    with pytest.raises(hs.FormatError, match="row 20006"):
        hs.read(save(tmp_path, "t.csv", text))


@pytest.mark.parametrize(
    ("regulators", "edges"),
    [
        (None, {"r1": "abp>c", "r2": "p>d"}),
        ("none", {"r1": "ab>c"}),
        ("all", {"r1": "abnp>c", "r2": "p>d", "r3": "n>e"}),
    ],
)
def test_regulators(tmp_path, regulators, edges):
    graph, notes = noted(hs.read, save(tmp_path, "t.txt", REGULATED), regulators=regulators)
    assert (shape(graph), graph.startable) == (edges, {"f"})
    assert set(graph.nodes) == set("f" + "".join(edges.values())) - {">"}
    assert ("r3" in notes) == (regulators != "all")


def test_reversible_rows_and_amounts(tmp_path):
    text = "id,tail,head,tail_weights,reversible,catalyst\nr,a;b,c,2;1,yes,e\ns,c,d,,no,\n"
    graph = hs.read(save(tmp_path, "t.csv", text))
    assert shape(graph) == {"r": "abe>c", "r_reverse": "ce>ab", "s": "c>d"}
    assert hs.Incidence("r_reverse", "a", "head", 2.0) in graph.edges["r_reverse"].incidences
    assert hs.reaction_edges(graph, ["r"]) == ["r", "r_reverse"]


def test_incidence_tables(tmp_path):
    text = "edge,node,side,weight\nr,a,Tail,2\nr,b,tail,\nr,c,head,1\n"
    expected = hs.Hypergraph()
    expected.add_edge({"a": 2, "b": 1}, ["c"], "r")
    assert hs.read(save(tmp_path, "t.csv", text)) == expected


def test_what_pandas_writes(tmp_path):
    frame = pd.DataFrame({"tail": [frozenset("ab"), ("c",), [1, 2]], "head": [["c"], set(), {3}]})
    frame.to_csv(tmp_path / "t.csv", index=False)
    found = [(edge.tail, edge.head) for edge in hs.read(tmp_path / "t.csv").edges.values()]
    assert found == [({"a", "b"}, {"c"}), ({"c"}, set()), ({1, 2}, {3})]


def test_node_tables(tmp_path):
    edges = save(tmp_path, "e.csv", "tail,head\na;b,c\n")
    nodes = save(tmp_path, "n.csv", "ID;Name;Startable;Given;mass:float\na;Al;x;;1,5\nz;;no;1;\n")
    graph, notes = noted(hs.read, edges, nodes=nodes)
    assert (graph.startable, graph.given) == ({"a"}, {"z"})
    assert graph.nodes["a"].properties == {"name": "Al", "mass": 1.5}
    assert "lacks 2 nodes of the edges: b, c" in notes
    with pytest.raises(hs.FormatError, match="row 3: node 'a' is listed again"):
        hs.read(edges, nodes=save(tmp_path, "n.csv", "id,name\na,one\na,two\n"))


def test_a_sheet_as_people_make_it(tmp_path, clean):
    rows = [["Our network"], [], *([None, *row] for row in ROWS)]
    rows[3][4], rows[5][4] = 1.5, 2
    graph, notes = noted(hs.read, workbook(tmp_path, Notes=[["hello"]], Data=rows))
    assert graph == clean
    assert "not read: Notes" in notes


@pytest.mark.slow
def test_tables_of_mostly_nothing_are_refused(tmp_path):
    text = "tail,head" + "," * 10_000 + "\n" + "a,b\n" * 1000
    far = [{"A": "a", "B": "b", "XFD": 1}] * 500
    for path in (save(tmp_path, "t.csv", text), workbook(tmp_path, S=[["tail", "head"], *far])):
        with pytest.raises(hs.FormatError, match="millions of empty cells"):
            hs.read(path)


def test_two_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path, Old=[["tail", "head"], [1, 2.0]], New=[["tail", "head"], [1, 3]])
    with pytest.raises(hs.FormatError, match=r"Old, New.*--sheet"):
        hs.read(path)
    assert shape(hs.read(path, sheet="old")) == {"1>2": "1>2"}
    with pytest.raises(hs.FormatError, match="no sheet 'Newer'"):
        hs.read(path, sheet="Newer")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (2.31e19, "15 digits"),
        (datetime.date(2024, 9, 2), "SEPT2"),
        ("#DIV/0!", "#DIV/0!"),
        ("=A1", "no saved value"),
    ],
)
def test_mangled_cells_are_no_ids(tmp_path, cell, cause):
    with pytest.raises(hs.FormatError, match=f"row 3: column 'head'.*{cause}"):
        hs.read(workbook(tmp_path, S=[["tail", "head"], ["a", "b"], ["b", cell]]))


def test_the_cobra_toolbox_workbook(tmp_path):
    reactions = [
        ["Abbreviation", "Description", "Reaction", "Lower bound", "Upper bound"],
        ["EX_a", "Uptake", "a[e] <=>", -10, 1000],
        ["T", "Transport", "a[e] <=> a[c]", 0, 1000],
        ["R", "Step", "[c] : a -> 2 b", None, None],
    ]
    species = [["Abbreviation", "Formula"], ["a[e]", "C"], ["a[c]", "C"], ["b[c]", "O"]]
    graph = hs.read(workbook(tmp_path, **{"Reaction List": reactions, "Metabolite List": species}))
    assert shape(graph) == {"T": "a[e]>a[c]", "R": "a[c]>b[c]"}
    assert (graph.startable, graph.nodes["b[c]"].properties) == ({"a[e]"}, {"Formula": "O"})


def test_sif(tmp_path):
    path = save(tmp_path, "g.sif", "a pp b c\nb pd a\nlone\n")
    graph, notes = noted(hs.read, path, both_ways=["pd"])
    assert "a node with no edge: lone" in notes
    assert list(shape(graph).values()) == ["a>b", "a>c", "b>a", "a>b"]
    assert (graph.edges["a (pp) c"].properties, "lone" in graph.nodes) == ({"type": "pp"}, True)
    assert len(read(path, both_ways=True).edges) == 6
    assert "cell wall" in hs.read(save(tmp_path, "t.sif", "cell wall\thas part\tb\n")).nodes
    with pytest.raises(hs.HyperstoreError, match="Choose from pd, pp"):
        read(path, both_ways=["pq"])
    with pytest.raises(hs.FormatError, match=r"line 2.*lacks a type or a target"):
        hs.read(save(tmp_path, "g.sif", "a pp b\na b\n"))


@pytest.mark.parametrize(
    "text",
    [
        "# a remark\na b 0.5\nb  c\n",
        "a,b,0.5\nb,c\n",
        "a b 0,5\nb c 1\n",
        "a b {'weight': 0.5}\nb c {}\n",
        "From To Weight\na b .5\nb c 1\n",
    ],
)
def test_edge_lists(tmp_path, text):
    graph = hs.read(save(tmp_path, "g.edges", text))
    assert {id: edge.weight for id, edge in graph.edges.items()} == {"a>b": 0.5, "b>c": 1}


def test_equations(tmp_path):
    graph = hs.read(save(tmp_path, "r.txt", EQUATIONS))
    assert list(graph.edges) == ["HEX", "PGI", "PGI_reverse", "f6p>x"]
    assert [i.weight for i in graph.edges["f6p>x"].incidences] == [2, 0.5]
    assert graph.startable == {"glc"}


@pytest.mark.parametrize(
    ("line", "tail", "head"),
    [
        ("2 A + B -> C", {"A": 2, "B": 1}, {"C": 1}),
        ("A+B->C", {"A": 1, "B": 1}, {"C": 1}),
        ("r\tA + A \u2192 0,5 C  # half", {"A": 2}, {"C": 0.5}),
        ("C <-- (3) A", {"A": 3}, {"C": 1}),
        ("NAD+ + H2 => NADH + H+", {"NAD+": 1, "H2": 1}, {"NADH": 1, "H+": 1}),
        ("r: 2pg --> 2 * 13dpg", {"2pg": 1}, {"13dpg": 2}),
        ("(1->4)-glucan -> acetic acid", {"(1->4)-glucan": 1}, {"acetic acid": 1}),
        ("CHEBI:1 -> CHEBI:2", {"CHEBI:1": 1}, {"CHEBI:2": 1}),
    ],
)
def test_spellings_of_an_equation(tmp_path, line, tail, head):
    (edge,) = read(save(tmp_path, "r.txt", line)).edges.values()
    for side, members in (("tail", tail), ("head", head)):
        assert {i.node: i.weight for i in edge.incidences if i.side == side} == members


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("A + B", "line 2.*0 arrows"),
        ("A -> B -> C", "2 arrows"),
        ("A + -> C", "nothing beside it"),
        ("A+B -> C", "Put spaces around"),
        ("1,000 A -> C", "coefficient '1,000'"),
        ("r: B -> C", "two reactions have the id 'r'"),
    ],
)
def test_unclear_equations(tmp_path, line, cause):
    with pytest.raises(hs.FormatError, match=cause):
        hs.read(save(tmp_path, "r.txt", f"r: X -> Y\n{line}\n"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("l.txt", "# seeds\n a \n\n2,3-BPG acid  # remark\na\n"),
        ("l.txt", '\ufeff"a"\r\n"2,3-BPG acid"\r\n'),
        ("l.txt", "a\tfirst\n2,3-BPG acid\tsecond\n"),
        ("l.csv", 'Seed\na\n"2,3-BPG acid"\n'),
        ("l.csv", "Our seeds\nname;ID\nfirst;a\nsecond;2,3-BPG acid\n"),
        ("l.csv", 'a,"2,3-BPG acid"\n'),
        ("l.json", '["a", "2,3-BPG acid"]'),
    ],
)
def test_lists_of_ids(tmp_path, name, text):
    assert noted(hs.read_ids, save(tmp_path, name, text))[0] == ["a", "2,3-BPG acid"]


def test_a_list_in_a_sheet(tmp_path):
    assert hs.read_ids(workbook(tmp_path, S=[["Targets"], ["a"], [7]])) == ["a", "7"]
    assert hs.read_ids(workbook(tmp_path, S=[["a"], ["target"]])) == ["a", "target"]

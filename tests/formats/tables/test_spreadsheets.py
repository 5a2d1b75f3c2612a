"""Tables as people save them: what is read as it is meant, and what is pointed out."""

import datetime

import openpyxl
import pytest

import hyperstore as hs
from tests.formats.samples import amounts, noted, read, save, shape, workbook

PLAIN = "id,tail,head\nr1,a,b\nr2,b,c\n"
EDGES = {"r1": "a>b", "r2": "b>c"}


def table(folder, text, name="t.csv", **options):
    return noted(hs.read, save(folder, name, text), **options)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("tail,head\nsource;x;target,y\ny,z\n", 2),
        ("tail,head\na,b\ninput;output;x,y\n", 2),
        ("tail\thead\nfrom,to,x\ty\ny\tz\n", 2),
        ("tail;head\nnode1|node2|node3;y\n", 1),
        ("tail head\nnode1;node2;node3 node4\n", 1),
        ("tail,head\nsource,target\nedge,node\n", 2),
        ("Flows from a to b\ntail,head\na,b\n", 1),
        ("# tail,head\nid,tail,head\nr,a,b\n", 1),
        ("#tail,head\na,b\n", 1),
        ("| tail | head |\n|:--|---|\n| a | b |\n", 1),
        ("title\n" * 49 + "tail,head\na,b\n", 1),
    ],
)
def test_the_earliest_header_decides(tmp_path, text, edges):
    assert len(table(tmp_path, text)[0].edges) == edges


@pytest.mark.parametrize("stroke", "-=_:+\u2500\u2014")
def test_a_drawn_line_is_no_edge_but_a_name_may_begin_with_its_stroke(tmp_path, stroke):
    line = stroke * 4
    graph = table(tmp_path, f"tail,head\na,b\n{line},{line}\n{stroke}c,d\n")[0]
    assert list(graph.nodes) == ["a", "b", f"{stroke}c", "d"]


@pytest.mark.parametrize(
    ("name", "text", "edges"),
    [
        ("g.txt", "node1 node2\nnode2 node3\n", 2),
        ("g.edges", "node3 node1\nnode1 node2\nnode2 node4\n", 3),
        ("g.edges", "node1 node2 0.5\n", 1),
        ("g.edges", "source a\nsource target\na target\n", 3),
        ("g.sif", "node1 pp node2\nnode2 pp node3\n", 2),
        ("g.sif", "source pp target\nsource pp a\n", 2),
        ("g.edges", "node1 node2\na b\n", 1),
        ("g.edges", "% sym\na b # remark\n//b c\n", 1),
    ],
)
def test_a_file_that_needs_no_header_keeps_its_first_edge(tmp_path, name, text, edges):
    assert len(table(tmp_path, text, name)[0].edges) == edges


def test_a_header_that_may_be_an_edge_is_pointed_out(tmp_path):
    assert "took row 1 for the header" in table(tmp_path, "node1,node2\nnode2,node3\n")[1]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.csv", "a,b\nb,c\ntail,head\n"),
        ("t.csv", "id,tail,head\n# r1,a,b\n"),
        ("t.csv", "tail,head,catalysts\nNone,b,\n"),
        ("t.csv", "title\n" * 50 + "tail,head\na,b\n"),
        ("t.txt", "in: -> a\nout: a ->\n"),
        ("t.sif", "a\nb\n"),
    ],
)
def test_rows_that_give_no_edge_are_an_error(tmp_path, name, text):
    with pytest.raises(hs.FormatError, match=r"none of them gives an edge|no header"):
        table(tmp_path, text, name)


MARKS_OF_NAMES = ["#", "//", "%", "% "]


@pytest.mark.parametrize("mark", [*MARKS_OF_NAMES, "# ", "## ", "// ", "-- ", "; ", "/* ", "! "])
def test_comments(tmp_path, mark):
    for comment, could_be_a_row in (
        ("remark", False),
        ("remark,,", False),
        ("one, two, three, four", False),
        ("r0,x,y", True),
    ):
        text = PLAIN.replace("r2", f"{mark}{comment}\nr2")
        if could_be_a_row and mark in MARKS_OF_NAMES:
            with pytest.raises(hs.FormatError, match=r"row 3: .*or begin a comment.*--literal"):
                table(tmp_path, text)
            assert shape(table(tmp_path, text, literal=True)[0]) == {**EDGES, f"{mark}r0": "x>y"}
            continue
        graph, notes = table(tmp_path, text)
        assert shape(graph) == EDGES
        assert ("skipped row 3 as commented out" in notes) == could_be_a_row == bool(notes)
    assert table(tmp_path, f"{mark}above, the, header\n{PLAIN}")[1] == ""


@pytest.mark.parametrize("header", ["tail,head", "source,target", "parent,component"])
def test_a_full_row_after_a_hash_and_a_space_is_a_comment_only_if_it_is_like_the_others(
    tmp_path, header
):
    rows = f"{header}\nrack,shelf\nshelf,pin\n"
    clean = table(tmp_path, rows)[0]
    for comment in ("# shelf,bolt", "## spare pins,box", "# checked again by Ann on Monday,twice"):
        assert table(tmp_path, f"{rows}{comment}\n")[0] == clean
    with pytest.raises(hs.FormatError, match=r"row 4: '# spare pins' may be a name.*'## '"):
        table(tmp_path, f"{rows}# spare pins,box\n")
    assert "# spare pins" in table(tmp_path, f"{rows}# spare pins,box\n", literal=True)[0].nodes


def test_names_that_begin_like_comments(tmp_path):
    for text, edges in (
        ("tail,head\n#cat,#pet\n#dog,#pet\n", 2),
        ("tail,head\na,#pet\n#pet,b\n", 2),
        ("id,tail,head\n#1,a,b\n#2,b,c\n", 2),
        ("id,tail,head\n#a>b,#a,b\nb>c,b,c\n", 2),
        ('id,tail,head\n"[""#x""]",a,b\nr,b,c\n', 2),
    ):
        graph, notes = table(tmp_path, text)
        assert (len(graph.edges), notes) == (edges, "")
    graph, notes = table(tmp_path, PLAIN + "#3,c,d\n")
    assert "#3" in graph.edges and "took '#3' for a name" in notes
    for row in ("#2,b,c", "# of cells,b,c", "% beta,b,c", "#tag,b,c"):
        with pytest.raises(hs.FormatError, match=r"row 3: .* or begin a comment"):
            table(tmp_path, f"id,tail,head\n1,a,beta\n{row}\n")
    nodes = save(tmp_path, "n.csv", "id,startable\n#a,yes\nb,\n# c,yes\n")
    assert table(tmp_path, "head,tail\nb,#a\n", nodes=nodes)[0].startable == {"#a"}


@pytest.mark.parametrize("name", ["#8 washer", "#10-32 nut", "% fat", "%yield loss"])
def test_a_size_or_a_share_is_a_name(tmp_path, name):
    assert name in table(tmp_path, f"tail,head\na,b\n{name},c\n")[0].nodes
    assert name in table(tmp_path, f"a\tb\n{name}\tc\n", "g.edges")[0].nodes
    assert name in noted(hs.read, workbook(tmp_path, S=[["tail", "head"], [name, "c"]]))[0].nodes


def test_a_size_is_an_id_in_a_list(tmp_path):
    path = save(tmp_path, "l.txt", "# in stock\n#8 washer\n#bolt\nnut\n")
    assert hs.read_ids(path) == ["#8 washer", "nut"]


def test_a_medium_has_no_total_and_no_units(tmp_path):
    path = save(tmp_path, "m.csv", "compound,name,flux\n,,mM\nglc,sugar,2\no2,air,3\nTotal,,5\n")
    assert noted(hs.read_ids, path)[0] == ["glc", "o2"]


def test_the_columns_of_a_multiplex_table(tmp_path):
    path = save(tmp_path, "m.csv", "layer,source,target,remark\nbus,a,b,late\n")
    graph, notes = noted(hs.read_multiplex, path)
    assert graph.aspects["node"] == ("a", "b") and "left out the columns remark" in notes
    with pytest.raises(hs.FormatError, match="names no layer"):
        hs.read_multiplex(save(tmp_path, "m.csv", "source,target,weight\na,b,1\nb,c,2\n"))


def test_tags_in_a_file_with_no_header(tmp_path):
    for text in ("a b\n#x #y\n", "a #x\n#x b\n"):
        with pytest.raises(hs.FormatError, match=r"line 2: '#x' may be a name.*--literal"):
            table(tmp_path, text, "g.edges")
        assert len(table(tmp_path, text, "g.edges", literal=True)[0].edges) == 2


@pytest.mark.parametrize(
    "row",
    [
        *("Total,,3", "TOTAL:,,3", ",Total,3", "Grand Total,,3", "Sum,,3", "Summe,,3", "Gesamt,,3"),
        *("Subtotal,,3", "Total (2 rows),,3", "a Total,,3", "Average,,1.5", "\u5408\u8ba1,,3"),
        *("Total,-,3", "Total,Total,3", "Total,2,3", "Total,,"),
    ],
)
@pytest.mark.parametrize("header", ["tail,head,weight", "source,target,weight", "part,parent,qty"])
def test_totals(tmp_path, header, row):
    graph, notes = table(tmp_path, f"{header}\na,b,1\nb,c,2\n{row}\n")
    assert set(graph.nodes) == set("abc")
    assert "skipped row 4 as a total" in notes


def test_a_second_table_is_refused(tmp_path):
    with pytest.raises(hs.FormatError, match="row 5: this looks like the header of a second"):
        table(tmp_path, PLAIN + "\nnode,startable,weight\na,true,1\n")


def test_text_that_an_export_has_protected(tmp_path):
    assert shape(table(tmp_path, 'id,tail,head\nr,="007",b\n')[0]) == {"r": "007>b"}


def test_a_property_that_is_named_like_a_column_is_written_with_its_type(tmp_path):
    graph = hs.Hypergraph()
    graph.add_edge(["a"], ["b"], "r", properties={"enzyme": "e", "Reversible?": "yes"})
    hs.write(graph, tmp_path / "g.csv")
    assert noted(hs.read, tmp_path / "g.csv") == (graph, "")


def test_what_is_no_total(tmp_path):
    for text in ("a,sum,1\nsum,None,1\n", "a,b,1\ntotal,c,1\n", "a;x,total,1\ntotal,,1\n"):
        assert len(table(tmp_path, f"tail,head,weight\n{text}")[0].edges) == 2
    assert "leads nowhere, in row 3" in table(tmp_path, "tail,head,weight\na,b,1\nJami,,1\n")[1]
    nodes = save(tmp_path, "n.csv", "node,weight\na,1\nb,2\nc,3\nTotal,6\n")
    assert set(table(tmp_path, PLAIN, nodes=nodes)[0].nodes) == set("abc")


@pytest.mark.parametrize(
    ("cell", "advice"),
    [
        *((cell, "--member-separator") for cell in ("x[c], y[c]", "x,y", "x + y", "x+y", "x|y")),
        *((cell, "--member-separator") for cell in ("x & y", "x and y", "a b", "a/b", "x\uff1by")),
        *((cell, "amount") for cell in ("2 x", "1/2 O2", "2x wheel", "wheel x2", "2*x")),
        *((cell, "remark") for cell in ("x # check", "x // check", "x -> y")),
        ("PC(16:0;O)", "JSON list"),
        ("x\u200b", "invisible"),
        ("x;x", "counts once"),
        *((cell, "quotes") for cell in ("'x'", "\u201cx\u201d", "'007")),
    ],
)
def test_a_doubtful_member_is_pointed_out(tmp_path, cell, advice):
    notes = table(tmp_path, f'{PLAIN}r3,"{cell}",c\n')[1]
    assert advice in notes and "row 4" in notes


@pytest.mark.parametrize(
    "cell",
    [
        *("-", "n/a", "NULL", "?", "\u3003", "2-Sep", "1.23E+15"),
        *("b, y", "x + b", "x|b", "x and b", "2 b", "b x2", "b # check", "'b'", "b\u200b"),
    ],
)
def test_a_doubtful_member_that_would_change_the_connections_is_refused(tmp_path, cell):
    text = f'{PLAIN}r3,"{cell}",c\n'
    with pytest.raises(hs.FormatError, match=r"row 4: .* may not be one node's name.*--literal"):
        table(tmp_path, text)
    graph, notes = table(tmp_path, text, literal=True)
    assert (graph.edges["r3"].inputs, notes) == ((cell,), "")
    for name in ("g.csv", "g.edges"):
        noted(hs.write, graph, tmp_path / name)
        assert cell in read(tmp_path / name).nodes


@pytest.mark.parametrize(
    "cell",
    [
        "2,3-BPG",
        "N,N-dimethylglycine",
        "NAD+",
        "H+[c]",
        "acetic acid",
        "PI(4,5)P2",
        "Fe2+ ion",
        "1.2",
    ],
)
def test_a_name_raises_no_doubt(tmp_path, cell):
    graph, notes = table(tmp_path, f'{PLAIN}r3,"{cell}",c\n')
    assert (graph.edges["r3"].inputs, notes) == ((cell,), "")


@pytest.mark.parametrize(
    "cell", ["x\ny", "x\r\ny", "x;\ny", "x,\ny", "{x, y}", "{x;y}", "[x, y]", "['x' 'y']", "x;y;"]
)
def test_spellings_of_a_set(tmp_path, cell):
    assert table(tmp_path, f'id,tail,head\nr,"{cell}",c\n')[0].edges["r"].inputs == ("x", "y")


@pytest.mark.parametrize("kind", ["tail,head\na,b", "source,target\na,b", "equation\na -> b"])
@pytest.mark.parametrize(
    ("column", "both", "one"),
    [
        ("reversible", "yes", "no"),
        ("Reversible", "WAHR", "FALSCH"),
        ("rev", "1", "0"),
        ("Reversible? (Y/N)", "Y", "N"),
        ("Reversibility", "reversible", "irreversible"),
        ("bidirectional", "x", ""),
        ("irreversible", "false", "true"),
        ("directed", "no", "yes"),
        ("undirected", "true", "false"),
    ],
)
def test_columns_that_make_a_row_reversible(tmp_path, kind, column, both, one):
    header, row = kind.split("\n")
    text = f"id,{header},{column}\nr,{row},{both}\ns,{row},{one}\n"
    graph, notes = table(tmp_path, text)
    assert (shape(graph), notes) == ({"r": "a>b", "r_reverse": "b>a", "s": "a>b"}, "")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("tail,head,direction\na,b,north\n", "'direction' is only a property"),
        ("tail,head,lower bound\na,b,5\n", "'lower bound' is only a property"),
        ("tail,head,enzyme\na,b,e\n", "name it 'catalysts'"),
        ("tail,head,quantity\na,b,2\n", "parts list"),
        ("source,target,timestamp\na,b,2\n", "read_contacts"),
        ("id,equation,reversible\nr,a <=> b,no\n", "disagree in row 2"),
        ("tail,head,Weight (kg)\na,b,1\n", "name it 'weight'"),
        ("tail,head\na,b\nTail,HEAD\n", "skipped row 3 as the header again"),
        ("id,equation\nr,a -> b\nr,a -> b\n", "merged a reaction"),
        ("tail,head,weight\n,,kg\na,b,1\n", "skipped row 2 as units"),
        ("tail,head,weight\na,b,\nb,c,2\n", "took 1 for a blank weight, in row 2"),
    ],
)
def test_what_could_change_an_answer_is_reported(tmp_path, text, said):
    assert said in table(tmp_path, text)[1]


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("input,input 2,output\na,b,c\n", ["ab>c"]),
        ("Reactant 1,Reactant 2,Product 1,Product 2\na,b,c,d\n,e,f,\n", ["ab>cd", "e>f"]),
        ("input,input1,output\na,b,c\n", ["ab>c"]),
        ("tail,head,direction\na,b,<->\nb,c,->\n", ["a>b", "b>c", "b>a"]),
        ("Source,Target,Type\na,b,Undirected\nb,c,Directed\n", ["a>b", "b>c", "b>a"]),
        ("Source,Target,Type\na,b,Mutual\nb,a,Mutual\n", ["a>b", "b>a"]),
    ],
)
def test_columns_that_add_members_or_directions(tmp_path, text, edges):
    graph, notes = table(tmp_path, text)
    assert (list(shape(graph).values()), notes) == (edges, "")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tail,head,active\na,b,yes\nb,c,no\n", "row 3: column 'active' has 'no'"),
        ("equation,deleted\na -> b,x\n", "row 2: column 'deleted' has 'x'"),
        ("tail,head,lower bound\na,b,-5\n", "Bounds count only"),
        ("tail,head,ub\na,b,0\n", "Bounds count only"),
        ("source,target,direction\na,b,backward\n", "Swap the ends"),
        ("source,target,directed\na,b,no\nb,c,partly\n", "row 3.*Write yes or no"),
        ("id,tail,head\nr,a,b\n,c,\n", "row 3.*may continue the row above"),
        ("source,target,weight\na,b,1\nb,c,2\nAll,Total,3\n", "If the row is a total"),
    ],
)
def test_what_would_change_the_graph_is_refused(tmp_path, text, cause):
    with pytest.raises(hs.FormatError, match=f"{cause}.*--literal"):
        table(tmp_path, text)
    assert len(table(tmp_path, text, literal=True)[0].edges) == text.count("\n") - 1


@pytest.mark.parametrize(
    "text",
    [
        "id;tail;head;weight\nr;a;b;2.345\n",
        "tail,head,weight\na,b,12.500\nb,c,950\n",
        "tail\thead\tweight\tprice\na\tb\t2.345\t0,5\n",
        "parent;part;qty\na;b;3.000 pcs\n",
    ],
)
def test_a_point_that_may_group_thousands_is_refused(tmp_path, text):
    with pytest.raises(hs.FormatError, match=r"row 2.*--decimal"):
        table(tmp_path, text)


def test_another_column_can_show_the_decimal_point(tmp_path):
    graph = table(tmp_path, "id;tail;head;weight;price\nr;a;b;2.345;0.5\n")[0]
    assert graph.edges["r"].weight == 2.345


def test_a_code_page_is_never_guessed(tmp_path):
    text = "tail,head\nŁódź,Győr\n".encode("cp1250")
    with pytest.raises(hs.FormatError, match="--encoding"):
        table(tmp_path, text)
    assert list(table(tmp_path, text, encoding="cp1250")[0].nodes) == ["Łódź", "Győr"]


@pytest.mark.parametrize(
    ("cells", "options", "weights"),
    [
        (["1.200", "950"], {"decimal": ","}, [1200, 950]),
        (["1.200", "950"], {"decimal": "."}, [1.2, 950]),
        (["1.200", "0.5"], {}, [1.2, 0.5]),
        (["1.200", "1.200.000"], {}, [1200, 1_200_000]),
        (["1'200", "1 200,25"], {}, [1200, 1200.25]),
        (["$1,200.50", "$3"], {}, [1200.5, 3]),
        (["1,5 €", "3 €"], {}, [1.5, 3]),
        (["50%", "12,5 %"], {}, [0.5, 0.125]),
    ],
)
def test_numbers(tmp_path, cells, options, weights):
    text = "tail;head;weight\na;b;{}\nb;c;{}\n".format(*cells)
    graph, notes = table(tmp_path, text, **options)
    assert ([edge.weight for edge in graph.edges.values()], notes) == (weights, "")


def test_two_currencies_are_refused(tmp_path):
    with pytest.raises(hs.FormatError, match="row 2: column 'weight'"):
        table(tmp_path, "tail,head,weight\na,b,$1\nb,c,€1\n")


def test_typed_columns_and_quoted_ids(tmp_path):
    text = 'tail head n:int m:float tags:json\n"[2, ""a;b"", ""#c""]" None 3 0,5 [true]\n'
    (edge,) = table(tmp_path, text)[0].edges.values()
    assert (edge.inputs, edge.outputs) == ((2, "a;b", "#c"), ())
    assert edge.properties == {"n": 3, "m": 0.5, "tags": [True]}


def test_a_coefficient_beside_a_side_is_an_amount(tmp_path):
    graph = table(tmp_path, "edge,node,role,coefficient\nr,a,reactant,-2\nr,b,product,1\n")[0]
    assert amounts(graph.edges["r"]) == ({"a": 2}, {"b": 1})


def test_amounts_of_members(tmp_path):
    graph = table(tmp_path, "id,tail,head,tail_weights\nr,a;b,\"{'c': 3}\",1/2;2\n")[0]
    assert amounts(graph.edges["r"]) == ({"a": 0.5, "b": 2}, {"c": 3})


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book.worksheets[-1])
    book.save(path)
    return path


def test_merged_cells(tmp_path):
    rows = [
        ["Our plant"],
        ["id", "tail", "head", "weight"],
        [None, None, None, None],
        ["Stage one"],
        ["r1", "a", "top", 2],
        ["r2", "b"],
        ["r3", None, "c"],
    ]
    spans = ["A1:D1", "A2:A3", "B2:B3", "C2:C3", "A4:D4", "C5:C6", "D5:D7", "B6:B7"]
    path = edited(workbook(tmp_path, S=rows), lambda sheet: list(map(sheet.merge_cells, spans)))
    graph, notes = noted(hs.read, path)
    assert shape(graph) == {"r1": "a>top", "r2": "b>top", "r3": "b>c"}
    assert [edge.weight for edge in graph.edges.values()] == [2, 2, 2]
    assert "row 4, a heading in merged cells" in notes


@pytest.mark.parametrize(
    ("value", "format", "id", "noticed"),
    [
        (7, "000", "007", False),
        (1234, "000", "1234", False),
        (21345, "000\\-0000", "002-1345", False),
        (21345, "00-00000", "00-21345", False),
        (42, '"P"0000', "P0042", False),
        (42, "[Red]00000_);(0)", "00042", False),
        (1.1, "0.00", "1.10", False),
        (7, "0", "7", False),
        (7, "0.00", "7", True),
        (1234, "#,##0", "1234", True),
        (0.5, "0%", "0.5", True),
    ],
)
@pytest.mark.slow
def test_an_id_is_what_its_cell_shows(tmp_path, value, format, id, noticed):
    def restyle(sheet):
        sheet["A2"].number_format = sheet["C2"].number_format = format

    rows = [["tail", "head", "weight"], [value, "b", value]]
    graph, notes = noted(hs.read, edited(workbook(tmp_path, S=rows), restyle))
    (edge,) = graph.edges.values()
    assert (edge.inputs, edge.weight, "its format" in notes) == ((id,), value, noticed)
    assert type(edge.inputs[0]) is str


def test_a_code_keeps_its_zeros_in_lists_and_properties(tmp_path):
    def restyle(sheet):
        sheet["A2"].number_format = "000"

    assert hs.read_ids(edited(workbook(tmp_path, S=[["a"], [7]]), restyle)) == ["a", "007"]
    rows = [["code", "tail", "head", "on"], [7, "a", "b", datetime.date(2024, 5, 1)]]
    (edge,) = hs.read(edited(workbook(tmp_path, S=rows), restyle)).edges.values()
    assert edge.properties == {"code": "007", "on": "2024-05-01"}


def test_hidden_rows_are_pointed_out(tmp_path):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    path = edited(workbook(tmp_path, S=[line.split(",") for line in PLAIN.split()]), hide)
    graph, notes = noted(hs.read, path)
    assert shape(graph) == EDGES and "hidden or filtered row 3" in notes


@pytest.mark.parametrize(
    "odd", ["mi\u200cxa", "a\u200fb", "two\nlines", "'t Hooft", " x", "a\u00a0b"]
)
@pytest.mark.parametrize("name", ["g.csv", "g.xlsx"])
def test_one_odd_name_leaves_the_others_as_typed(tmp_path, name, odd):
    graph = hs.Hypergraph()
    graph.add_edge(["a"], ["b"], "r1", properties={"name": "glucose"})
    graph.add_edge(["b"], ["c"], "r2", properties={"name": odd})
    hs.write(graph, tmp_path / name)
    assert read(tmp_path / name) == graph
    if name == "g.csv":
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert text.startswith("id,tail,head,name") and "r1,a,b,glucose" in text
        assert ("json" in text) == (odd in (" x", "a\u00a0b"))


def test_a_long_property_of_the_graph_fits_a_workbook(tmp_path):
    graph = hs.Hypergraph({"notes": ["it's  _x0041_ é =1 \\ x"] * 5000, "short": 1})
    hs.write(graph, tmp_path / "g.xlsx")
    assert read(tmp_path / "g.xlsx") == graph


def test_a_node_table_keeps_the_roles_that_it_does_not_state(tmp_path):
    graph = hs.Hypergraph()
    graph.add_node("a", given=True, weight=2)
    hs.write(graph, tmp_path / "g.json")
    node = hs.read(tmp_path / "g.json", nodes=save(tmp_path, "n.csv", "id,name\na,Al\n")).nodes["a"]
    assert (node.given, node.weight, node.name) == (True, 2, "Al")


@pytest.mark.parametrize("sheet", ["nodes", "Metabolites", "Metabolite List", "species", "METS"])
def test_the_sheets_that_hold_nodes(tmp_path, sheet):
    sheets = {"Data": [["tail", "head"], ["a", "b"]], sheet: [["id", "given"], ["a", True], ["b"]]}
    assert hs.read(workbook(tmp_path, **sheets)).given == {"a"}


def test_ravens_workbook(tmp_path):
    reactions = [
        [
            "#",
            "ID",
            "NAME",
            "EQUATION",
            "GENE ASSOCIATION",
            "LOWER BOUND",
            "UPPER BOUND",
            "OBJECTIVE",
        ],
        [None, "u1", None, "sugar[e] <=>", None, -1, 1000],
        [None, "u2", "acid exchange", "acid[x] =>", None, 0, 1000],
        ["#", "old", None, "sugar[e] => gold[c]"],
        [
            None,
            "s1",
            "step",
            "sugar[e] + Fe2+ ion[b] => acid[x] + H+[c]",
            "g1 or g2",
            None,
            None,
            1,
        ],
        [None, "d1", "drain", "H+[c] =>"],
    ]
    species = [["#", "ID", "NAME", "UNCONSTRAINED"], [None, "Fe2+ ion[b]", "iron", True]]
    path = workbook(tmp_path, RXNS=reactions, METS=species, GENES=[["#", "NAME"], [None, "g1"]])
    graph = read(path)
    assert list(graph.edges) == ["s1"]
    assert graph.startable == {"sugar[e]", "acid[x]", "Fe2+ ion[b]"}
    assert read(path, medium="open").startable == {"sugar[e]", "Fe2+ ion[b]"}
    assert graph.edges["s1"].properties["genes"] == "g1 or g2"
    assert (graph.properties["objective"], graph.nodes["Fe2+ ion[b]"].name) == ({"s1": 1}, "iron")


def test_ravens_other_sheets(tmp_path):
    reactions = [["ID", "EQUATION", "LOWER BOUND", "UPPER BOUND"], ["r", "a[c] <=> b[c]"]]
    graph, notes = noted(
        hs.read,
        workbook(
            tmp_path,
            RXNS=[*reactions, ["s", "b[c] => a[c]"], ["t", "a[c] <=> b[c]", -2, 3]],
            METS=[["ID", "COMPOSITION", "CHARGE"], ["a[c]", "CH4", -1], ["b[c]"]],
            COMPS=[["ABBREVIATION", "NAME"], ["c", "Cytosol"]],
            GENES=[["NAME", "SHORT NAME"], ["g1", "ADH"]],
            MODEL=[["ID", "DEFAULT LOWER", "DEFAULT UPPER"], ["toy", -50, 60]],
        ),
    )
    stated = [graph.edges[id].properties for id in "rst"]
    assert [(p["lower_bound"], p["upper_bound"]) for p in stated] == [(-50, 60), (0, 60), (-2, 3)]
    assert (graph.nodes["a[c]"].properties, notes) == ({"formula": "CH4", "charge": -1}, "")
    about = [graph.properties[name] for name in ("id", "compartments", "genes")]
    assert about == ["toy", {"c": "Cytosol"}, {"g1": {"name": "ADH"}}]


@pytest.mark.parametrize(
    "text",
    [
        "Rxn name\tFormula\tGene-reaction association\tLB\tUB\nr\ta[c] => b[c]\tg\t0\t5\n",
        "id,formula\nr,a[c] => b[c]\n",
        "id,reaction,species\nr,a[c] -> b[c],yeast\n",
    ],
)
def test_tables_of_reactions(tmp_path, text):
    assert shape(table(tmp_path, text, "t.txt")[0]) == {"r": "a[c]>b[c]"}


def test_a_drain_is_no_exchange(tmp_path):
    text = "id,equation\nDM_a,a[e] ->\nout,b_e ->\nr,a[e] -> b_e\n"
    assert table(tmp_path, text)[0].startable == {"b_e"}


def test_a_table_of_reactions_uses_its_other_columns(tmp_path):
    graph = table(tmp_path, "id,equation,weight,catalysts\nr,a <=> b,3,e\n")[0]
    assert shape(graph) == {"r": "ae>b", "r_reverse": "be>a"}
    assert [edge.weight for edge in graph.edges.values()] == [3, 3]


@pytest.mark.parametrize("slip", ["Weld", "weld.", "\uff57eld"])
def test_a_slip_in_an_edges_id_does_not_take_a_member_from_it(tmp_path, slip):
    text = f"edge,node,side\n{slip},rod,tail\nweld,gas,tail\nweld,seam,head\n"
    with pytest.raises(hs.FormatError, match="and 'weld' may be one edge"):
        table(tmp_path, text)
    graph, notes = table(tmp_path, f"{text}{slip},slag,head\n")
    assert len(graph.edges) == 2 and "different edges" in notes

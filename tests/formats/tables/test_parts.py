"""Parts lists."""

import gzip

import pytest

import hyperstore as hs
from tests.formats.samples import amounts, noted, read, save

ROWS = "cart,bed,1\ncart,wheel,4\nwheel,hub,1\nwheel,bolt,5\n"
CART = {
    "cart": ({"bed": 1, "wheel": 4}, {"cart": 1}),
    "wheel": ({"hub": 1, "bolt": 5}, {"wheel": 1}),
}


def parts(folder, text, **options):
    graph, notes = noted(hs.read, save(folder, "parts.csv", text), **options)
    return {id: amounts(edge) for id, edge in graph.edges.items()}, notes


@pytest.mark.parametrize(
    "text",
    [
        f"parent,component,quantity\n{ROWS}",
        f"Assembly,Part Number,Qty\n{ROWS}",
        f"Parent Item,Child,Qty per\n{ROWS}",
        f"Parent Name,Component Name,Qty (pcs)\n{ROWS}",
        f"product,ingredient,amount\n{ROWS}",
        f"parent,component,quantity\n,cart,1\n{ROWS}",
        "parent,component,quantity\n" + ROWS.replace(",4", ",4 pcs").replace(",5", ",5x"),
        "Qty,Component,Parent\n1,bed,cart\n1,hub,wheel\n4,wheel,cart\n5,bolt,wheel\n",
        "Product,Component,Quantity\ncart,bed,1\n,wheel,4\nwheel,hub,1\n,bolt,5\n",
        "Product,Component,Quantity\nwheel,hub,1\nwheel,bolt,5\ncart,bed,1\n,wheel,4\n",
        f"parent,component,quantity\n{ROWS},cart,1\n",
        "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity\n"
        "cart,1,bed,1\n,,wheel,4\nwheel,1,hub,1\n,,bolt,5\n",
        "Item,Part Number,Qty\n1.1,hub,1\n0,cart,1\n2,bed,1\n1,wheel,4\n1.2,bolt,5\n",
        "level,part,qty,revision\n0,cart,1,A\n1,bed,1,A\n1,wheel,4,C\n2,hub,1,\n2,bolt,5,B\n",
        "level,part,qty\n0.0,cart,1\n1.0,bed,1\n1.0,wheel,4\n2.0,hub,1\n2.0,bolt,5\n",
        "level,part,qty\n0,cart,\n1,bed,1\n1,wheel,4\n2,hub,1\n2,bolt,5\n",
        "level,part,qty\n0,cart,1\n.1,wheel,4\n..2,hub,1\n..2,bolt,5\n.1,bed,1\n",
        "level,part,qty\n1,cart,1\n1.1,bed,1\n1.2,wheel,4\n1.2.1,hub,1\n1.2.2,bolt,5\n",
    ],
)
def test_the_rows_of_one_parent_are_one_edge(tmp_path, text):
    assert parts(tmp_path, text) == (CART, "")


def test_what_is_bought_is_startable(tmp_path):
    graph = hs.read(save(tmp_path, "p.csv", f"parent,component,quantity\n{ROWS}"))
    assert list(hs.mss(graph, "cart")) == [{"bed", "hub", "bolt"}]


def test_assigned_columns(tmp_path):
    own = {"parent": "Baugruppe", "component": "Teil", "quantity": "Menge"}
    assert parts(tmp_path, f"Baugruppe,Teil,Menge\n{ROWS}", columns=own) == (CART, "")
    sides = {"tail": "Component", "head": "Parent"}
    found, notes = parts(tmp_path, f"Parent,Component,Quantity\n{ROWS}", columns=sides)
    assert found == CART and "read as a parts list" in notes


@pytest.mark.parametrize(
    ("rows", "needs", "said"),
    [
        ("p,a,2\np,a,3\n", {"a": 5}, "added up"),
        ("p,a,\n", {"a": 1}, "fill in the blank quantity, in row 2"),
        ("p,a,1/2\np,b,0\n", {"a": 0.5}, "quantity 0, in row 3"),
        ("q,a,2 kg\np,a,500 g\n", {"a": 0.5}, "converted a quantity"),
        ("p,10m,1\np,10M,1\n", {"10m": 1, "10M": 1}, "different nodes: '10m' and '10M'"),
        ("p,a,1e3\nb,,\n", {"a": 1000}, "no component"),
    ],
)
def test_quantities(tmp_path, rows, needs, said):
    found, notes = parts(tmp_path, f"parent,component,quantity\n{rows}")
    assert found["p"][0] == needs and said in notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("parent,component,quantity\n,p,1\np,a,1\n,b,1\n", "row 4: it has no parent"),
        ("parent,part,qty\np,a,1\n,b,1\nq,c,1\np,d,1\n", "row 5: 'p' is spelt out again"),
        ("parent,part,qty\np,hub,1\nHub,b,1\n", "'hub' and 'Hub' may be one node"),
        ("parent,part,qty\np,a,2 kg\nq,a,5 m\n", "row 3: 'a' is counted in m here"),
        ("parent,batch size,part,qty\np,2,a,1\np,3,b,1\n", "row 3.*one amount above 0"),
        ("parent,batch size,part,qty\np,0,a,1\n", "row 2.*one amount above 0"),
        ("parent,part,qty,yield\np,a,1,12\n", "parent qty=yield"),
        ("parent,part,qty,version\np,a,1,1\np,b,1,2\n", "row 3.*recipe=version"),
        ("parent,part,qty,rev\np,a,1,A\np,a,1,B\n", "row 3.*recipe=rev"),
        ("parent,part,qty,substitute\np,a,1,no\np,b,1,yes\n", "alt group"),
        ("item no,part,qty\n1,w,1\n,a,1\n", "row 3.*detailed numbering"),
        ("item no,part,qty\n1,w,1\n2,  a,1\n", "set in by spaces"),
        ("item no,part,qty\n1,w,1\n2.1,a,1\n", "row 3: level 2.1 has no assembly 2"),
        ("parent,component,quantity\np,a,AR\n", "row 2: column 'quantity' has 'AR'"),
        ("parent,component,quantity\np,a,-1\n", "row 2: the quantity is negative"),
        ("level,part,qty\n0,p,1\n2,a,1\n", "row 3: level 2 has no assembly"),
        ("level,part,qty\n0,p,1\n1,w,1\n2,a,1\n1,w,1\n2,a,2\n", "row 5: 'w' has other"),
    ],
)
def test_flaws_name_their_row(tmp_path, text, cause):
    with pytest.raises(hs.FormatError, match=cause):
        parts(tmp_path, text)


def test_an_assembly_that_is_spelt_out_twice_counts_once(tmp_path):
    text = "level,part,qty\n0,p,1\n1,w,1\n2,a,3\n1,s,1\n2,w,2\n3,a,3\n"
    found = parts(tmp_path, text)[0]
    assert (found["w"][0], found["s"][0]) == ({"a": 3}, {"w": 2})


def test_recipes_are_alternatives_and_other_columns_are_kept(tmp_path):
    text = "parent,component,qty,recipe,unit\np,kit,1,buy,\np,wood,2,make,m\np,glue,1,make,\n"
    graph = hs.read(save(tmp_path, "p.csv", text))
    assert list(hs.mss(graph, "p")) == [{"kit"}, {"wood", "glue"}]
    assert graph.edges["p (make)"].incidences[0].properties == {"unit": "m"}
    renamed = parts(tmp_path, text.replace("recipe", "version"), columns={"recipe": "version"})
    assert list(renamed[0]) == ["p (buy)", "p (make)"]


@pytest.mark.parametrize("name", ["cart.csv", "cart.CSV.gz"])
@pytest.mark.parametrize(
    "text",
    [
        "ITEM NO.,PART NUMBER,QTY.\n1,bed,1\n2,wheel,4\n2.1,hub,1\n2.2,bolt,5\n",
        "Level,Component,Qty\n.1,bed,1\n.1,wheel,4\n..2,hub,1\n..2,bolt,5\n",
    ],
)
def test_a_product_with_no_row_is_named_after_the_file(tmp_path, name, text):
    content = gzip.compress(text.encode()) if name.endswith("gz") else text
    graph, notes = noted(hs.read, save(tmp_path, name, content))
    assert {id: amounts(edge) for id, edge in graph.edges.items()} == CART
    assert "so it is 'cart'" in notes
    assert "wheel (assembly)" in read(save(tmp_path, "wheel.csv", text)).edges


@pytest.mark.parametrize(
    "text",
    [
        "Parent,Base Quantity,Component,Qty\nbox,1,bun,6\nbun,24,flour,2\nbun,24,egg,8\n",
        "Product,Quantity,Component,Component Qty\nbox,,bun,6\nbun,24,flour,2\n,,egg,8\n",
        "Level,Part,Qty,Batch Size\n0,box,1,\n1,bun,6,24\n2,flour,2,\n2,egg,8,\n",
        "Level,Part,Qty,Base Qty\n0,box,1,\n1,bun,6,1\n2,flour,2,24\n2,egg,8,24\n",
        "Product,Quantity,Unit of Measure,BoM Lines/Component,BoM Lines/Quantity,"
        "BoM Lines/Product Unit of Measure\n"
        "box,1,Units,bun,6,Units\nbun,24,Units,flour,2,kg\n,,,egg,8,Units\n",
    ],
)
def test_a_batch_makes_several(tmp_path, text):
    expected = {"box": ({"bun": 6}, {"box": 1}), "bun": ({"flour": 2, "egg": 8}, {"bun": 24})}
    assert parts(tmp_path, text) == (expected, "")


def test_a_part_that_is_made_is_counted_in_the_unit_of_its_batch(tmp_path):
    found = parts(tmp_path, "parent,parent qty,part,qty\npie,1,jam,250 g\njam,2 kg,plum,40\n")[0]
    assert found == {"pie": ({"jam": 0.25}, {"pie": 1}), "jam": ({"plum": 40}, {"jam": 2})}


@pytest.mark.parametrize(
    "text",
    [
        "parent,part,qty,AltItemGroup\nlamp,led,3,A\nlamp,cord,1,\nlamp,base,1,\nlamp,bulb,3,A\n",
        "level,part,qty,Alt Group\n0,lamp,1,\n1,led,3,7\n1,bulb,3,7\n1,cord,1,0\n1,base,1,0\n",
        "parent,part,qty,substitutes\nlamp,led,3,bulb\nlamp,cord,1,\nlamp,base,1,\n",
    ],
)
def test_alternative_components(tmp_path, text):
    graph = hs.read(save(tmp_path, "p.csv", text))
    assert list(hs.mss(graph, "lamp")) == [{"base", "bulb", "cord"}, {"base", "cord", "led"}]
    assert [amounts(e)[0] for e in graph.edges.values() if "bulb" in e.tail] == [{"bulb": 3}]


def test_groups_of_alternatives_do_not_multiply(tmp_path):
    rows = "".join(f"p,{side}{n},1,{n}\n" for n in range(1, 41) for side in "ab")
    graph = hs.read(save(tmp_path, "p.csv", f"parent,part,qty,alt group\n{rows}"))
    assert len(graph.edges) == 81
    assert "p" in hs.reach(graph, [f"{'ab'[n % 2]}{n}" for n in range(1, 41)]).nodes
    assert "p" not in hs.reach(graph, [f"a{n}" for n in range(2, 41)]).nodes


def test_odoo_names_a_product_once_for_each_bill(tmp_path):
    text = "Product,BoM Lines/Component,BoM Lines/Quantity\np,kit,1\np,wood,2\n,glue,1\n"
    assert list(hs.mss(hs.read(save(tmp_path, "p.csv", text)), "p")) == [{"kit"}, {"wood", "glue"}]


def test_a_part_under_a_blank_parent_is_no_total(tmp_path):
    text = "product,part,qty\nkit,tripod,2\n,Total station,1\n,Total pieces,3\n"
    assert parts(tmp_path, text)[0]["kit"][0] == {"tripod": 2, "Total station": 1}


@pytest.mark.parametrize(
    "text",
    [
        "parent,part,qty\nbox,lid,2\nbox,glue,\n",
        "level,part,qty\n0,box,\n1,lid,2\n1,glue,\n",
        "parent,part,qty,substitutes\nbox,lid,2,\nbox,glue,,tape\n",
    ],
)
def test_a_blank_quantity_stops_only_the_questions_that_count(tmp_path, text):
    path, bought = save(tmp_path, "parts.csv", text), ["lid", "glue"]
    assert frozenset(bought) in list(hs.mss(read(path), "box"))
    with pytest.raises(hs.InvalidInput, match=r"A flow needs numbers.*\['\? glue'\]"):
        hs.metapath(read(path), bought, ["box"], flux=True)
    graph, notes = noted(hs.read, path, literal=True)
    assert hs.metapath(graph, bought, ["box"], flux=True) and not notes


def test_parts_that_are_set_in_are_noticed_beside_quoted_cells(tmp_path):
    text = 'item no.,part number,qty,name\n1,leg,4,"leg, oak"\n2,  screw,4,\n3,top,1,\n'
    with pytest.raises(hs.FormatError, match="set in by spaces"):
        parts(tmp_path, text)

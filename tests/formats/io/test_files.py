"""Detection, decoding, limits and safe writes, which all formats share."""

import bz2
import gzip
import io
import json
import lzma
import os
import warnings
import zipfile

import pytest

import hyperstore as hs
from hyperstore.formats.tables import workbooks
from tests.formats import samples
from tests.formats.samples import TABLE, read, save
from tests.support import parse

SBML = samples.sbml(samples.reaction("r", "ab", "c")).replace("The a", "café")
SAMPLES = {
    "m.xml": SBML,
    "m.json": samples.COBRA_JSON,
    "m.yml": samples.COBRA_YAML,
    "m.owl": samples.biopax(
        samples.thing("Transport", "r", left="#a", right="#b", conversionDirection="LEFT-TO-RIGHT")
    ),
    "tree.xml": samples.fault_tree(samples.events("a")),
    "m.hif": '{"incidences": [{"edge": 1, "node": "é", "direction": "tail"}]}',
    "m.csv": TABLE,
    "m.tsv": samples.REGULATED,
    "m.equations": samples.EQUATIONS,
    "m.edges": "a b 2\nb c 0.5\n",
}


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


SAVED = {
    "unchanged": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "old mac lines": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: f"\n{text}\n\n",
    "code fence": lambda text: f"```text\n{text}\n```\n",
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: zipped(model=text),
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.slow
def test_however_it_is_saved_and_named(tmp_path, name):
    clean = read(save(tmp_path, name, SAMPLES[name]))
    assert clean.edges
    for how, change in SAVED.items():
        for other in (name.upper(), "download.dat"):
            assert read(save(tmp_path, other, change(SAMPLES[name]))) == clean, (how, other)


def test_only_text_formats_compose_accents(tmp_path):
    name = "e\u0301\u00a0x"
    for file, text in (("t.csv", f"tail,head\n{name},b\n"), ("r.txt", f"{name} -> b\n")):
        assert "é x" in hs.read(save(tmp_path, file, text)).nodes
    text = json.dumps({"incidences": [{"edge": 1, "node": name}]}, ensure_ascii=False)
    graph = hs.read(save(tmp_path, "g.json", text))
    assert name in graph.nodes
    with pytest.raises(hs.NotDirected):
        hs.reach(graph, [name])


def test_notes_are_warnings_that_can_be_errors(tmp_path):
    with warnings.catch_warnings(), pytest.raises(hs.FormatWarning, match="skipped above"):
        warnings.simplefilter("error", hs.FormatWarning)
        hs.read(save(tmp_path, "t.csv", f"A title\n{TABLE}"))


def test_only_a_fault_tree_comes_in_several_files(tmp_path):
    path = save(tmp_path, "t.csv", TABLE)
    assert hs.read([path]) == hs.read(path)
    for paths, cause in (([path, path], "Only an Open-PSA model"), ([], "empty")):
        with pytest.raises(hs.InvalidInput, match=cause):
            hs.read(paths)


def test_excels_limit_on_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_ROWS", 2)
    with pytest.raises(hs.FormatError, match="more than 2 rows"):
        hs.write(parse("a>b b>c"), tmp_path / "g.xlsx")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("m.xml", "", "empty"),
        ("m.xml", SBML[:-30], "not well-formed XML"),
        ("m.xml", "Not Found", "not well-formed XML"),
        ("m.xml", "<!DOCTYPE html><html><p>Not found</html>", "web page"),
        ("m.xml", "<!doctype html><html lang=en>", "web page"),
        ("m.xml", "<graphml/>", "<graphml> is not SBML"),
        ("m.xml", "version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "git lfs pull"),
        ("m.xml.gz", gzip.compress(SBML.encode())[:-20], "damaged or cut short"),
        ("m.xml.bz2", bz2.compress(SBML.encode())[:-20], "damaged or cut short"),
        ("m.zip", zipped(a="1", b="2"), "holds 2 files"),
        ("m.xlsx", zipped(**{"[Content_Types].xml": "<a/>"}), "not a readable Excel"),
        ("m.xls", b"\xd0\xcf\x11\xe0\0\0", r"Save it as \.xlsx"),
        ("m.ods", zipped(**{"content.xml": "<a/>", "mimetype": ""}), r"Save it as \.xlsx"),
        ("m.mat", b"MATLAB 5.0\0", "MATLAB"),
        ("m.json", '{"incidences": [}', "line 1: this is not valid JSON"),
        ("m.json", '{"incidences": [], "incidences": []}', "'incidences' twice"),
        ("m.json", '{"incidences": [' + "9" * 9000 + "]}", "thousands of digits"),
        ("m.yml", "reactions: [a\nb: c", "not valid YAML"),
        ("m.yml", "a: 1\n---\nb: 2\n", "2 YAML documents"),
        ("m.csv", "tail,head\na,b\0\n", "line 2: there is a NUL"),
    ],
)
def test_broken_files(tmp_path, name, content, cause):
    with pytest.raises(hs.FormatError, match=cause) as caught:
        hs.read(save(tmp_path, name, content))
    assert name in str(caught.value)


def test_missing_files(tmp_path):
    save(tmp_path, "model.xml", SBML)
    with pytest.raises(hs.FormatError, match=r"Did you mean .*model\.xml"):
        hs.read(tmp_path / "modle.xml")
    with pytest.raises(hs.FormatError, match="is a folder"):
        hs.read(tmp_path)
    with pytest.raises(hs.WrongType):
        hs.read(None)


@pytest.mark.parametrize(
    "options",
    [
        {"format": "graphml"},
        {"encoding": "rot13"},
        {"regulators": "some"},
        {"medium": "rich"},
        {"separator": "ab"},
        {"decimal": ";"},
        {"columns": ["tail"]},
        {"max_megabytes": 0},
        {"sheet": "Sheet1"},
        {"both_ways": True},
        {"mission_time": 0},
    ],
    ids=str,
)
def test_wrong_options(tmp_path, options):
    with pytest.raises(hs.InvalidInput, match=next(iter(options))):
        hs.read(save(tmp_path, "m.xml", SBML), **options)


def test_size_limit(tmp_path):
    text = b"tail,head\n" + b"a,b\n" + b"\n" * 2**20
    for content in (text, gzip.compress(text), zipped(t=text)):
        with pytest.raises(hs.FormatError, match=r"limit of 1 MB.*--max-megabytes"):
            hs.read(save(tmp_path, "t.csv", content), max_megabytes=1)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.xml").open("wb") as file:
        file.truncate(3 * 2**30)
    with pytest.raises(hs.FormatError, match="limit of 2,048 MB"):
        hs.read(tmp_path / "huge.xml")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.slow
def test_decompression_limit(tmp_path, pack):
    with pytest.raises(hs.FormatError, match="more than 300 times its size"):
        hs.read(save(tmp_path, "m.xml", pack(b" " * 2**20) * 1000))


@pytest.mark.slow
def test_decompression_limit_of_workbooks(tmp_path):
    content = zipped(**{"[Content_Types].xml": "<a/>", "sheet": b" " * 40 * 2**20})
    with pytest.raises(hs.FormatError, match="more than 300 times its size"):
        hs.read(save(tmp_path, "m.xlsx", content))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("m.json", '{"incidences": [], "metadata": ' + '{"a":' * 200 + "1" + "}" * 201),
        ("m.json", "[" * 100_000),
        ("m.yml", "reactions: " + "[" * 100_000),
        ("m.xml", samples.sbml(extra="<a>" * 5000 + "</a>" * 5000)),
        ("m.xml", samples.fault_tree("<or>" * 5000 + "</or>" * 5000)),
    ],
    ids=["metadata", "json", "yaml", "sbml", "open-psa"],
)
def test_nesting_limit(tmp_path, name, content):
    with pytest.raises(hs.FormatError, match="nests deeper"):
        hs.read(save(tmp_path, name, content))


def test_yaml_aliases_work_within_their_limit(tmp_path):
    text = "metabolites: [&a {id: a, name: A}, {<<: *a, id: b}]\nreactions: []\n"
    assert hs.read(save(tmp_path, "m.yml", text)).nodes["b"].name == "A"
    levels = "".join(f"l{n}: &l{n} [{f'*l{n - 1}, ' * 9}]\n" for n in range(1, 30))
    with pytest.raises(hs.FormatError, match="aliases expand"):
        hs.read(save(tmp_path, "m.yml", f"{text}l0: &l0 x\n{levels}"))
    with pytest.raises(hs.FormatError, match="names nothing before it"):
        hs.read(save(tmp_path, "m.yml", "metabolites: &loop [*loop]"))


@pytest.mark.parametrize("name", ["m.xml", "m.owl", "tree.xml"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_refused(tmp_path, name, encoding):
    outside = save(tmp_path, "outside.txt", "text").as_uri()
    body = SAMPLES[name].split("?>")[-1]
    for entity in ('e "text"', f'e SYSTEM "{outside}"', f'% e SYSTEM "{outside}"'):
        path = save(tmp_path, name, f"<!DOCTYPE r [<!ENTITY {entity}>]>{body}".encode(encoding))
        with pytest.raises(hs.FormatError, match="entities are never expanded"):
            hs.read(path)


def test_an_outside_dtd_is_not_loaded(tmp_path):
    outside = save(tmp_path, "outside.dtd", '<!ENTITY e "text">').as_uri()
    text = f'<!DOCTYPE sbml SYSTEM "{outside}">' + SBML.split("?>")[1]
    assert hs.read(save(tmp_path, "m.xml", text)).edges
    with pytest.raises(hs.FormatError, match="Entity 'e' not defined"):
        hs.read(save(tmp_path, "m.xml", text.replace("café", "&e;")))


def test_entities_in_a_workbook_are_refused(tmp_path):
    hs.write(parse("a>b"), tmp_path / "g.xlsx")
    with zipfile.ZipFile(tmp_path / "g.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = b'<!DOCTYPE w [<!ENTITY e "text">]>' + parts[sheet].split(b"?>")[-1]
    with pytest.raises(hs.FormatError, match="entities are never expanded"):
        hs.read(save(tmp_path, "g.xlsx", zipped(**parts)))


@pytest.mark.parametrize("name", ["g.json", "g.json.gz", "g.csv", "g.xlsx", "g.sif"])
def test_a_full_disk_keeps_the_old_file(tmp_path, monkeypatch, name):
    def full(_):
        raise OSError(28, "No space left on device")

    path = save(tmp_path, name, "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(hs.FormatError, match="No space left"):
        hs.write(parse("a>b"), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_an_interrupt_keeps_the_old_file(tmp_path, monkeypatch):
    def interrupted(_):
        raise KeyboardInterrupt

    path = save(tmp_path, "g.json", "old")
    monkeypatch.setattr(os, "fsync", interrupted)
    with pytest.raises(KeyboardInterrupt):
        hs.write(parse("a>b"), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.skipif(os.name == "nt", reason="needs links and POSIX modes")
def test_writing_keeps_links_and_permissions(tmp_path):
    real, link = save(tmp_path, "real.json", "old"), tmp_path / "link.json"
    real.chmod(0o600)
    link.symlink_to(real)
    hs.write(parse("a>b"), link)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o600
    assert json.loads(real.read_text())["network-type"] == "directed"


def test_what_cannot_be_written(tmp_path):
    graph = parse("a>b")
    with pytest.raises(hs.FormatError, match="does not say which format"):
        hs.write(graph, tmp_path / "g.graphml")
    with pytest.raises(hs.FormatError, match="there is no folder"):
        hs.write(graph, tmp_path / "g.csv", nodes=tmp_path / "absent" / "n.csv")
    with pytest.raises(hs.WrongType):
        hs.write(tmp_path / "g.csv", graph)
    graph.update_node("a", properties={"sequence": "A" * 40_000})
    with pytest.raises(hs.FormatError, match="32,767 characters"):
        hs.write(graph, tmp_path / "g.xlsx")
    assert not list(tmp_path.iterdir())


def test_hif_repeats_merge_unless_they_disagree(tmp_path):
    def nodes(*attrs):
        listed = [{"node": "a", "attrs": each} for each in attrs]
        return save(tmp_path, "g.json", json.dumps({"incidences": [], "nodes": listed}))

    graph, notes = samples.noted(hs.read, nodes({"x": 1}, {"y": 2, "given": True}))
    assert (graph.nodes["a"].properties, graph.given) == ({"x": 1, "y": 2}, {"a"})
    assert "merged 1 repeated node: 'a'" in notes
    with pytest.raises(hs.FormatError, match="twice, with different values for 'x'"):
        hs.read(nodes({"x": 1}, {"x": 2}))

"""What the commands say in their less usual cases, one line for each."""

import shlex

import pytest

import hyperstore as hs
from tests.biology.samples import cell
from tests.cli.support import cli
from tests.support import parse

FILES = {
    "one.txt": "r1: starch -> glc\n",
    "two.txt": "r2: glc -> eth\n",
    "met.csv": "who,whom,when\na,b,1\nb,c,2\nd,a,3\n",
    "checks.csv": "name,sources,targets,expect\nworks,a;b,t,yes\nfails,a,t,yes\n",
    "tree.dft": "toplevel top; top or a b; a lambda=0.001; b prob=0.5;",
}
CONTACTS = "met.csv --contacts --column node=who,whom --column time=when"

WRONG = [
    ("-- minss", "The command comes first"),
    ("reach cell.json --surplus --no-flux", "flux cannot be turned off"),
    ("mss g.json -t t --likeliest --count", "takes no --count or --needed"),
    ("cuts g.json", "Name a target with --target."),
    ("add cell.json --tail a --head b --lower 0", "belong to a reaction"),
    ("update cell.json -n glc_e --lower 0", "belong to a reaction"),
    ("update g.json -n a -p nothing", "takes NAME=VALUE"),
    ("remove g.json -n a --dry-run -o out.json", "takes no --dry-run"),
    ("draw g.json out.dot --flux", "needs a target"),
    ("sync g --detach --fresh", "give it alone"),
    ("undo g --ours --theirs", "Choose one of --ours and --theirs"),
    ("index g --drop --budget 1", "takes no --threshold or --budget"),
    ("tag g --delete", "tag NAME TAG"),
    ("log g --limit -1", "--limit"),
    ("check g --save", "need a FILE"),
    ("check g.json", "keeps no checks"),
    ("check g checks.csv --save --given a", "the graph's own roles"),
    ("saved g --remove", "Name the question"),
    ("mag info met.csv --contacts --multiplex", "has the aspects node and time"),
    ("mag info met.csv --day-first", "are for --contacts"),
    ("mag info met.csv --aspects a --multiplex", "Choose one kind"),
    ("mag info met.csv --contacts --column node=who", "node=FROM,TO"),
    (f"mag bfs {CONTACTS} -s node=a,node=b", "names an aspect twice"),
    (f"mag route {CONTACTS} -s a -t c --hops --by w", "Choose one of --hops and --by"),
    ("mag matrix met.csv elimination --no-trivial", "does not apply"),
    ("mag matrix met.csv walk --weighted", "does not apply to the walk matrix"),
]
SAID = [
    ("cuts g.json -t x --of sources", "x: out of reach already."),
    ("cuts g.json -t t --of sources --given a,b,c", "since no source is needed"),
    ("cuts g.json -t t --of sources --limit 1", "the first blocking set; there are more"),
    ("cuts cell.json --objective --max-size 1 --csv --workers 1", '1,1,R_AA,Synthase,"[""M_glc_c'),
    ("cuts cell.json --objective --of genes --limit 1 --csv --workers 1", "1,1,pore,pore"),
    ("bridges cell.json --objective", "M_glc_c + 0.5 M_o2_e -> M_lip_c + M_ac_e"),
    ("bridges g.json -t x --csv", "x is unreachable"),
    ("mss wide.json -t t --limit 1", "source\n0\n1\n"),
    ("mss wide.json -t t", "Each holds:\nsource\n0\n"),
    ("mss tree.dft --likeliest --limit 1 --csv", "There are more sets than --limit."),
    ("probability tree.dft --step 8760 --json", '"curve": [{"hours": 0'),
    ("probability tree.dft --csv", "probability,targets,mission_time\n0.99"),
    ("metapath g.json -t t --hide a", "--hide changes only pictures"),
    ("metapath g.json -t x --draw out.dot", "There is no route to draw."),
    ("metapath cell.json -t GROW --draw out.dot", "Drew out.dot"),
    ("gapfill g.json --from cell.json -t t", "The two graphs share no node"),
    ("gapfill g.json --from g.json -t t", "The draft reaches every target."),
    ("gapfill g.json --from more.json -t x --cheapest", "1 cheapest completion of weight 1."),
    ("gapfill cell.json --from cell.json -s glc_e --objective", "GROW (Growth) cannot run."),
    ("community one.txt two.txt -s starch --forbid one", "without the forbidden members"),
    ("community one.txt two.txt -s starch -t starch", "no member is needed"),
    ("community one.txt two.txt -s starch --given glc -t eth", "have 1 member; there is 1."),
    ("find cell.json Synthase", "search them with --edges"),
    ("info tree.dft", "top gates   top"),
    ("diff g.json more.json --no-effect", "tail: +c -b"),
    ("diff more.json g.json --keep --no-effect", "1 edge changed."),
    ("update cell.json -r AA --weight 3 --dry-run", "Would update 2 edges"),
    ("update cell.json -r GROW --lower 900 --dry-run", "was 4 and is now impossible"),
    ("roles cell.json --startable glc_e=6,o2_e --dry-run", "goes from 4 to 2."),
    ("add cell.json --demand aa_c --objective-coefficient 1 --dry-run", "goes from 4 to 12."),
    (f"mag arrivals {CONTACTS} -s c -t d", "No route leads from c to d."),
    (f"mag ids {CONTACTS.replace('met.csv', 'met.csv node=d')} --json", '{"nodes": ['),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corners")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    graph = parse("ab>t c>t w>x", startable="abc")
    hs.write(graph, folder / "g.json", "hif")
    graph.remove_edge("ab>t")
    graph.add_edge(["a", "c"], ["t"], "ab>t")
    graph.add_edge(["a"], ["w"], "a>w")
    hs.write(graph, folder / "more.json", "hif")
    wide = hs.Hypergraph()
    for last in "pq":
        wide.add_edge([*range(7), last], ["t"])
    hs.write(wide, folder / "wide.json", "hif")
    hs.write(cell(), folder / "cell.json", "hif")
    return folder


def said(words, status=0):
    found = cli(*shlex.split(words), status=status)
    return found.out + found.err


@pytest.mark.parametrize(("words", "message"), WRONG)
def test_wrong_usage_is_named(folder, monkeypatch, words, message):
    monkeypatch.chdir(folder)
    assert message in " ".join(said(words, 2).replace("│", " ").split())


@pytest.mark.parametrize(("words", "text"), SAID)
def test_a_command_says(folder, monkeypatch, words, text):
    monkeypatch.chdir(folder)
    assert text in said(words)


@pytest.mark.slow
def test_what_is_kept_with_a_graph_is_listed_and_removed(folder, monkeypatch, graph_name):
    monkeypatch.chdir(folder)
    for words, status, text in [
        ("load {} g.json", 0, "Stored"),
        ("tag {}", 0, "has no tag"),
        ("check {} checks.csv --save --csv", 1, "\nfails,false,"),
        ("check {} --remove fails", 0, "Removed 1 check."),
        ("check {}", 0, "1 passed, 0 failed."),
        ("saved {} q --ask minss -p targets=w", 0, "answered"),
        ("saved {} other", 1, "no saved question 'other'"),
        ("remove {} -n w", 0, "Removed 1 node"),
        ("log {} --node W", 0, "1 node removed"),
        ("saved {}", 1, "failed"),
        ("saved {} q --remove", 0, "Removed q."),
        ("saved {}", 0, "No question is saved."),
    ]:
        assert text in said(words.format(graph_name), status), words

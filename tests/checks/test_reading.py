import pytest

import hyperstore as hs
from hyperstore.formats.tables.workbooks import write_workbook
from tests.support import data

HEADER = (
    "|ID|DESCRIPTION|SHOULD FAIL|IN|IN LB|IN UB|OUT|OUT LB|OUT UB|"
    "EQU|EQU LB|EQU UB|CHANGED RXN|CHANGED LB|CHANGED UB"
)
TASKS = [
    HEADER,
    "#|Energy, with a remark under a bound||||not a number",
    "|ER|ATP||O2[e]; glucose[e]||2.5|CO2[e]|||ATP[c] => ADP[c]|1",
    "|||||||H2O[e]|0.5||NADH[c] <=> NAD+[c]|||r1;r2|-1|0",
    "",
    "old|ER|Left out||x[e]",
    "|ER|ATP|TRUE||||ALLMETSIN[e]",
]
OWN = "name,sources,targets,expect\n"


def read(tmp_path, text, name="list.txt"):
    (path := tmp_path / name).write_text(text)
    return hs.read_checks(path)


@pytest.mark.parametrize("form", ["text", "excel"])
def test_tasks(tmp_path, form):
    if form == "text":
        found = read(tmp_path, "\n".join(TASKS).replace("|", "\t"))
    else:
        rows = [[cell or None for cell in row.split("|")] for row in TASKS]
        write_workbook(tmp_path / "t.xlsx", {"Notes": [["a"], ["b"]], "TASKS": rows})
        found = hs.read_checks(tmp_path / "t.xlsx")
    assert found == [
        hs.Task(
            "ER: ATP",
            [("O2[e]", 0, 2.5), ("glucose[e]", 0, 2.5)],
            ["CO2[e]", ("H2O[e]", 0.5)],
            [("ATP[c] => ADP[c]", 1), "NADH[c] <=> NAD+[c]"],
            [("r1", -1, 0), ("r2", -1, 0)],
        ),
        hs.Task("ER: ATP (2)", [], ["ALLMETSIN[e]"], expect=False),
    ]


def test_own_table(tmp_path):
    text = (
        "Name;Sources;Targets;Expect;Without;Flux;At least;Comment\n"
        'one;"a=2,5; b";t;Yes;r;surplus;;why\n'
        "two;;objective;;;;0,5;\n"
        'three;None;"t;u";no;;;;\n'
    )
    assert read(tmp_path, text, "c.csv") == [
        hs.Check("one", {"a": 2.5, "b": None}, ["t"], without=["r"], flux="surplus"),
        hs.Check("two", at_least=0.5),
        hs.Check("three", [], ["t", "u"], False),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OWN + "a,s,t,yes\nb,s,t,maybe", "row 3: column 'expect' has 'maybe'"),
        (OWN + "a,s,t,", "row 2: column 'expect' is empty"),
        (OWN + "a,s,,no", "row 2: A check needs a target"),
        (OWN + "a,s,t,no\na,s,u,no", "row 3: an earlier check"),
        (OWN + "a,s=-1,t,no", "row 2: Source 's' has the rate"),
        (OWN, "no check below the header"),
        ("name,targets,expect,witout\na,t,no,r", "Did you mean 'without'"),
        ("name,targets,at_least,at_most\na,t,2,1", "row 2: at_least is above"),
        ("name,targets,at_most\na,t,low", "row 2"),
        ("a,b\n1,2", "no header row of a list of checks"),
        ("\tID\tIN\n\t\ta[c]\n\t1\tb[c]", "row 2: this row begins a task"),
        ("\tID\tIN\tIN LB\n\t1\ta[c]\t2000", "row 2: 'a.c.' has the lower bound 2000"),
        ("\tID\tIN\tIN LB\n\t1\ta[c]\t1\n\t\tA[c]\t2", "row 3: the task has other bounds"),
        ("\tID\tEQU\n\t1\ta[c] + b[c]", "row 2: .* 0 arrows"),
        ("\tID\tCHANGED RXN\tCHANGED LB\n\t1\tr\t0", "row 2: 'r' needs both"),
        ("gene,essential\ng1,yes\ng2,?", "row 3"),
    ],
)
def test_a_malformed_list_names_its_row(tmp_path, text, message):
    with pytest.raises(hs.FormatError, match=message):
        read(tmp_path, text)


@pytest.mark.slow
def test_experiments_are_counted(tmp_path):
    textbook = hs.read(data("cobra/textbook.xml.gz"))
    genes = "gene,essential\nb2779,yes\nb0720,NE\nb0008,E\nb0114,no\nb1241,no\nb9999,no\n"
    media = "nutrient,replaces,growth\nEX_fru_e,glc__D,+\nEX_ac_e,glc__D,-\nco2,glc__D,+\n"
    checks = read(tmp_path, genes) + read(tmp_path, media)
    counts = hs.check(textbook, checks).predictions
    assert list(counts["essentiality"].values()) == [1, 2, 1, 1, 1]
    assert counts["growth"] == {
        "true positive": 1,
        "true negative": 0,
        "false positive": 1,
        "false negative": 1,
        "untested": 0,
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gene,essential,name\n,yes,x\n", "column 'gene' is empty"),
        ("\tID\tDESCRIPTION\tIN\n\tT\tidle\t\n", "nothing under IN"),
        ("\tID\tEQU\n\tT\ta[c] <= b[c]\n", "runs leftwards"),
    ],
)
def test_rows_that_check_nothing(tmp_path, text, words):
    with pytest.raises(hs.FormatError, match=words):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("nutrient,growth\nglc,yes\n", "added to the model's own medium"),
        ("\tID\tSHOULD FAIL\tIN\n\tT\tFALSE\ta[c]\n", "took 'FALSE' under SHOULD FAIL"),
        ("name,targets,expect,owner\nc,t,yes,me\n", "no part in the checks: owner"),
    ],
)
def test_readings_that_may_surprise_are_told(tmp_path, text, words):
    with pytest.warns(hs.FormatWarning, match=words):
        assert len(read(tmp_path, text)) == 1


def test_observations_get_distinct_names(tmp_path):
    found = read(tmp_path, "gene,essential,name\nb1,yes,\nb1,no,\nb1,no,2\nb2,no,thrA\n")
    assert [check.name for check in found] == ["b1", "b1 (3)", "b1 (2)", "b2 (thrA)"]

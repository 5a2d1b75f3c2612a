"""The JSON interface, over a real socket."""

import json
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import pytest

import hyperstore as hs
from hyperstore.cli import run
from hyperstore.declarations.catalog import QUESTIONS
from tests.support import parse


def test_an_answer_is_the_commands_json_with_its_revision(service, store, capsys):
    for question in ("minss", "mss", "reach", "metapath", "shortest", "cuts", "bridges"):
        assert run([question, store.name, "-t", "t", "--json"]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert service.ask(store.name, question, targets=["t"]).json() == printed | {"revision": 1}


def test_the_present_follows_edits_and_the_past_stays(service, store):
    assert service.ask(store.name, "minss", targets=["t"]).json()["sets"] == [["c"]]
    store.tag("first")
    with store.edit(message="no short cut") as edit:
        edit.remove_edge("short")
    now = service.ask(store.name, "minss", targets=["t"]).json()
    assert (now["sets"], now["revision"]) == ([["a", "b"]], 2)
    for past in ("1", "first"):
        then = service.ask(f"{store.name}@{past}", "minss", targets=["t"]).json()
        assert (then["sets"], then["revision"]) == ([["c"]], 1)
    store.query("MATCH (e:Hyperedge {graph: $graph, id: 'join'}) DETACH DELETE e")
    now = service.ask(store.name, "minss", targets=["t"]).json()
    assert (now["sets"], now["revision"]) == ([], 3)

    def log(graph, **asked):
        found = service.client.get(f"/api/graphs/{graph}/log", params=asked).json()
        return [entry["revision"] for entry in found["revisions"]]

    assert log(store.name) == [3, 2, 1]
    assert log(store.name, edge="short") == [2, 1]
    assert log(f"{store.name}@2", limit=1) == [2]


def test_a_name_that_is_stored_anew_is_not_answered_from_the_old_graph(service, store):
    graph = store.snapshot()
    for name in (store.name, f"{store.name}@1"):
        assert service.ask(name, "minss", targets=["t"]).json()["size"] == 1
    graph.remove_edge("short")
    store.drop()
    assert service.ask(store.name, "minss", targets=["t"]).status_code == 404
    store.load(graph)
    for name in (f"{store.name}@1", store.name):
        assert service.ask(name, "minss", targets=["t"]).json()["size"] == 2


def test_look_ups_and_a_what_if(service, store):
    get = service.client.get
    assert store.name in [graph["name"] for graph in get("/api/graphs").json()["graphs"]]
    assert get(f"/api/graphs/{store.name}").json()["roles"]["startable"] == ["a", "b", "c"]
    found = get(f"/api/graphs/{store.name}/find", params={"text": "SHO"}).json()
    assert found["matches"] == [{"kind": "edge", "id": "short", "name": "short"}]
    effect = service.ask(store.name, "what-if", nodes=["a"], edges=["short"]).json()
    assert effect["unreachable"] == ["a", "m", "t"]
    assert effect["removed"] == {"nodes": ["a"], "edges": ["join", "short"]}
    assert service.ask(store.name, "minss", targets=["t"]).json()["sets"] == [["c"]]


def test_gaps_are_filled_from_another_stored_graph_and_never_from_a_file(service, stored, tmp_path):
    draft, reference = stored(parse("s>a b>t", startable="s")), stored(parse("a>c c>b"))

    def shown():
        asked = {"reference": reference.name, "targets": "t"}
        return service.client.get(f"/graphs/{draft.name}/answer/gapfill.html", params=asked).text

    assert "1 smallest completion of 2 reactions" in shown()
    with reference.edit() as edit:
        edit.add_edge(["a"], ["b"], "a>b")
    assert "1 smallest completion of 1 reaction" in shown()
    for name, sets, revision in (("", [["a>b"]], 2), ("@1", [["a>c", "c>b"]], 1)):
        found = service.ask(draft.name, "gapfill", reference=reference.name + name, targets=["t"])
        assert (found.json()["sets"], found.json()["reference_revision"]) == (sets, revision)
    hs.write(reference.snapshot(), file := tmp_path / "reference.hif.json")
    for name, status in ((str(file), 400), ("absent", 404)):
        assert (
            service.ask(draft.name, "gapfill", reference=name, targets=["t"]).status_code == status
        )


def test_an_edit_is_one_transaction_at_the_revision_that_it_expects(service, store):
    remove = {"op": "remove_edge", "id": "short"}
    broken = service.ask(store.name, "edit", changes=[remove, {"op": "remove_edge", "id": "no"}])
    assert broken.status_code == 400 and "Change 2" in broken.json()["error"]
    assert service.ask(store.name, "edit", changes=[remove], revision=7).status_code == 409
    assert service.ask(store.name, "edit", changes=[remove], revison=1).status_code == 400
    assert service.ask(f"{store.name}@1", "edit", changes=[remove]).status_code == 400
    assert len(store.log()) == 1

    def add(number):
        change = {"op": "add_edge", "tail": ["c"], "head": ["new"], "id": f"e{number}"}
        return service.ask(store.name, "edit", changes=[change], revision=1, author="Ada")

    with ThreadPoolExecutor(3) as threads:
        answers = sorted(threads.map(add, range(3)), key=lambda answer: answer.status_code)
    assert [answer.status_code for answer in answers] == [200, 409, 409]
    assert (answers[0].json()["revision"], answers[0].json()["reachable"]) == (2, ["new"])
    assert store.log()[0].author == "Ada"


def test_no_answer_mixes_two_revisions_beside_a_writer(service, store):
    def write():
        for _ in range(4):
            with store.edit() as edit:
                edit.remove_edge("short")
            with store.edit() as edit:
                edit.add_edge(["c"], ["t"], "short")

    with ThreadPoolExecutor(1) as thread:
        writing, revision = thread.submit(write), 0
        while revision < 9 and not (writing.done() and writing.exception()):
            answer = service.ask(store.name, "mss", targets=["t"]).json()
            assert answer["revision"] >= revision
            revision = answer["revision"]
            assert answer["sets"] == [["c"]] * (revision % 2) + [["a", "b"]]
        writing.result()


def test_wrong_requests_name_their_cause(service, store, tmp_path):
    (listed := tmp_path / "ids.txt").write_text("t\n")
    cases = [
        ("minss", '{"targets": ["tt"]}', 400, "no node 'tt'"),
        ("minss", '{"target": ["t"]}', 400, "Did you mean `targets`"),
        ("minss", '{"targets": ["t"], "limit": NaN}', 400, "whole number"),
        ("minss", '{"targets": ["t"], "targets": ["m"]}', 400, "twice"),
        ("minss", '{"targets": ["\\ud800"]}', 400, "no node"),
        ("minss", "targets=t", 400, "JSON object"),
        ("minss", "[" * 100_000, 400, "JSON object"),
        ("minss?revision=1", '{"targets": ["t"]}', 400, "NAME@REVISION"),
        ("minss", '{"targets": ["t"], "timeout": 1e9}', 400, "60 s at most"),
        ("minss", json.dumps({"targets": [f"@{listed}"]}), 400, "Only a command"),
        ("minss", '{"targets": ["cypher:RETURN 1"]}', 400, "Only a command"),
        ("edit", '{"changes": [{"op": "query"}]}', 400, "no operation"),
        ("query", "{}", 404, "minss"),
    ]
    for path, body, status, said in cases:
        answer = service.client.post(f"/api/graphs/{store.name}/{path}", content=body)
        assert (answer.status_code, said in answer.json()["error"]) == (status, True), body[:50]
    for name, status in (("absent", 404), ("model.xml", 400), (f"{store.name}@9", 400)):
        assert service.ask(name, "reach").status_code == status


def test_openapi_describes_every_question(service, private_server):
    description = service.client.get("/openapi.json").json()
    for name, question in QUESTIONS.items():
        body = description["paths"][f"/api/graphs/{{graph}}/{name}"]["post"]["requestBody"]
        schema = body["content"]["application/json"]["schema"]
        assert set(schema["properties"]) == set(question.declared())
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate({"file": "model.xml"}, schema)
    assert description["security"] == [{"token": []}]

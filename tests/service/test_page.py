"""The page, in a real browser."""

import csv
import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import hyperstore as hs
from hyperstore.service.jobs.answers import QUESTIONS
from tests.browser import chromium
from tests.service.support import endless
from tests.support import data

PATIENCE = 45_000  # milliseconds


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE)
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, service, private_server):
    """A tab that has followed the link. It may ask no other host, and run into no script error."""
    context = browser.new_context(base_url=service.url)
    context.set_default_timeout(PATIENCE)
    page, faults = context.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda request: service.url in request.url or faults.append(request.url))
    page.goto(service.link)
    yield page
    context.close()
    assert not faults


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_role("link", name=name).first.click()
    return Path(download.value.path()).read_text(encoding="utf-8-sig")


def test_a_biologist_finds_a_route_by_keyboard_and_tries_a_knock_out(stored, page):
    model = stored(hs.read(data("cobra/textbook.xml.gz")))
    page.reload()
    page.get_by_role("link", name=model.name).click()
    page.get_by_role("link", name="How is it made?").click()
    page.get_by_label("Targets").focus()
    page.keyboard.type("etoh_e")
    expect(page.get_by_role("option", name="M_etoh_e")).to_be_visible()
    for key in ("ArrowDown", "Enter", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("h2")).to_have_text(re.compile(r"A flow of \d+ reactions .* of Ethanol"))
    assert page.url.endswith("/ask/metapath?targets=M_etoh_e&flux=true")
    expect(page.locator("figure img")).to_be_visible()
    assert "Ethanol" in downloaded(page, "Download SVG")
    assert json.loads(downloaded(page, "Download JSON"))["revision"] == 1
    assert "R_PGI,glucose-6-phosphate isomerase,0.5,M_g6p_c → M_f6p_c" in downloaded(
        page, "Download CSV"
    )

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.get_by_role("searchbox").fill("glta")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="gltA").click()
    page.get_by_role("link", name="What if it were missing?").click()
    expect(page.locator("h2")).to_contain_text("from 0.873922 to 0.")

    page.get_by_role("link", name="Growth", exact=True).click()
    page.get_by_label("Change the medium").press_sequentially("o2")
    page.get_by_role("option", name="M_o2_e").first.click()
    page.keyboard.type("0\n")
    expect(page.locator("h2")).to_contain_text("0.211663")
    assert len(model.log()) == 1


def test_a_shared_address_asks_for_the_token_and_shows_the_same_view(service, store, browser):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(address := f"{service.url}/graphs/{store.name}/ask/mss?targets=t&draw=2")
        page.get_by_label("Token").fill(service.token)
        page.keyboard.press("Enter")
        expect(page.locator("h2")).to_have_text("t: 2 minimal source sets.")
        assert page.url == address
        expect(page.locator("tr.drawn")).to_contain_text("a, b")
        page.get_by_role("link", name="Draw row 1").click()
        expect(page.locator("figure h3")).to_have_text("Picture of row 1")
        with page.expect_popup() as opened:
            page.get_by_role("link", name="Zoom and explore").click()
        expect(opened.value.locator("#legend")).to_contain_text("source")


def test_errors_empty_results_and_progress_are_plain(stored, store, page):
    asking = f"/graphs/{store.name}/ask"
    page.goto(f"{asking}/minss")
    page.get_by_role("button", name="Ask").click()
    expect(page.get_by_role("alert")).to_have_text("Choose a target first.")
    page.goto(f"{asking}/shortest?targets=t&sources=a")
    expect(page.locator("#answer")).to_contain_text("t is unreachable.")
    expect(page.locator("#answer")).to_contain_text("finish lacks m")
    page.goto(f"{asking}/minss?targets=t&remove_edges=short")
    expect(page.locator("#answer table")).to_contain_text("a, b")
    page.goto(f"/graphs/{store.name}/find?text=zzz")
    expect(page.locator("h1")).to_contain_text("Nothing found")
    page.goto(f"/graphs/{stored(endless()).name}/ask/metapaths?targets=40&limit=999999999")
    expect(page.get_by_role("status")).to_contain_text("Working")
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("alert")).to_have_text("Stopped.")


def test_the_history_and_the_checks(store, page):
    store.add_checks([hs.Check("short cut", ["c"], ["t"])])
    with store.edit(message="close it", author="Ada") as edit:
        edit.remove_edge("short")
    page.goto(f"/graphs/{store.name}/checks")
    expect(page.locator("h2")).to_have_text("1 of 1 check fails.")
    page.get_by_role("link", name="History").click()
    expect(page.get_by_role("row", name="close it")).to_contain_text("1 edge removed")
    page.get_by_role("link", name="Revision 2", exact=True).click()
    expect(page.get_by_role("row", name="removed")).to_contain_text("c → t")
    page.goto(f"/graphs/{store.name}@1/checks")
    expect(page.locator("h2")).to_have_text("Every check holds.")


def test_users_text_stays_text(stored, page):
    name = '=<img src=x onerror="alert(1)">{{ 7 * 7 }}'
    graph = hs.Hypergraph()
    graph.add_node(odd := "../a?b#c&\"'", properties={"name": name, name: name}, startable=True)
    graph.add_edge([odd], ["t"], "<b>e</b>")
    store = stored(graph, message=name)
    page.goto(f"/graphs/{store.name}/ask/minss?targets=t")
    page.get_by_text("More options").click()
    page.get_by_label("Always include").press_sequentially("img")
    page.get_by_role("option", name=name).click()
    page.get_by_role("button", name="Ask").click()
    expect(page.locator(".chip", has_text=name)).to_be_visible()
    expect(page.locator("figure img")).to_be_visible()
    _, row = csv.reader(downloaded(page, "Download CSV").splitlines())
    assert row[2:] == [odd, f"'{name}"]
    page.get_by_role("link", name=name).click()
    expect(page.locator("h1")).to_have_text(name)
    page.get_by_role("link", name="Its history").click()
    expect(page.locator("table")).to_contain_text(name)
    assert page.locator("main img[src=x], main b").count() == 0


@pytest.mark.parametrize("file", ["aralia/chinese.xml", "cobra/textbook.xml.gz"])
def test_every_question_has_a_form_and_shows_its_answer(service, stored, file):
    graph = hs.read(data(file))
    store, tree = stored(graph), bool(hs.top_gates(graph))
    source, edge = sorted(graph.startable)[0], next(iter(graph.edges))
    target = hs.top_gates(graph)[0] if tree else "M_etoh_e"
    typed = {"targets": target, "limit": 2, "onto": [source, target], "sets": source}
    typed["reference"] = store.name
    typed |= {"edges": edge} | ({} if tree else {"flux": "true", "of": "genes"})
    unsuited = {"community", *([] if tree else ["probability", "importance"])}
    for name, question in QUESTIONS.items():
        asked = {key: value for key, value in typed.items() if key in question.declared()}
        form = service.client.get(f"/graphs/{store.name}/ask/{name}", params=asked)
        assert all(f'name="{key}"' in form.text for key in asked), name
        answer = service.client.get(f"/graphs/{store.name}/answer/{name}.html", params=asked)
        assert answer.status_code == (400 if name in unsuited else 200), (name, answer.text)

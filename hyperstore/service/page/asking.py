"""The jobs behind a question's page: its form, and its answer in each format."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import hyperstore as hs
from hyperstore.declarations.question import BaseAnswer, Question
from hyperstore.formats.io.notes import held
from hyperstore.service.jobs import answers
from hyperstore.service.jobs.finding import subject
from hyperstore.service.jobs.shelf import Copy, Place, Shelf
from hyperstore.service.page import forms, pictures
from hyperstore.service.page.cells import Linker, to_csv
from hyperstore.service.page.forms import Values
from hyperstore.service.page.html import Content, render
from hyperstore.service.page.sheets import sheet
from hyperstore.service.page.views import download, frame, picture, topic
from hyperstore.service.page.words import words_for
from hyperstore.service.settings import Refused

FORMATS = ("html", "csv", "json", "svg", "png", "explore")


class _Answered(NamedTuple):
    answer: BaseAnswer
    link: Linker
    notes: list[str]


def page(place: Place, declared: type[Question], values: Values, shelf: Shelf) -> Content:
    copy = shelf.copy(place)
    words = words_for(copy.graph)
    about = topic(declared, words)
    shown = values or {name: [value] for name, value in about.preset.items()}
    return render(
        "ask",
        **frame(place, copy, shelf),
        name=declared.name,
        topic=about,
        form=forms.form(declared, shown, subject(copy), words),
        values=values,
    )


def answer(
    place: Place, declared: type[Question], values: Values, format: str, shelf: Shelf
) -> Content:
    copy = shelf.copy(place)
    asked = {name: tuple(typed) for name, typed in values.items() if name not in ("draw", "table")}
    try:
        other = answers.other_copy(forms.question_of(declared, asked)[0], shelf)
        found, link, notes = _answered(copy, other, declared, tuple(asked.items()))
    except hs.InvalidInput as error:
        raise Refused(400, forms.plain(str(error), words_for(copy.graph))) from None
    file = f"{copy.name}-{copy.revision}-{declared.name}"
    if format == "json":
        shelf.notes += notes
        return download(answers.document(found, copy, other, shelf), file, format)
    if format == "csv":
        for table in sheet(found, link).tables[_number(values, "table") :]:
            return download(to_csv(table), file, format)
        raise Refused(404, "The answer has no such table.")
    if format != "html":
        return picture(lambda: pictures.illustrate(found, _number(values, "draw")), file, format)
    shown, basis = sheet(found, link), found.basis()
    limit = int(values["limit"][0]) if "limit" in values else 10
    return render(
        "answer",
        place=place,
        pinned=Place(place.name, str(copy.revision)),
        name=declared.name,
        values=asked,
        fixed=asked | ({"reference": f"{other.name}@{other.revision}"} if other else {}),
        sheet=shown,
        basis=basis and basis.text.replace("B-visit", "connectivity"),
        notes=dict.fromkeys([*notes, *shelf.notes]),
        draw=any(found.illustrations()) and _number(values, "draw") + 1,
        more={**asked, "limit": max(limit * 10, 10)} if "limit" in declared.declared() else None,
        what_if=any(name.startswith(forms.REMOVE) for name in values),
    )


@lru_cache(2)  # a picture or a download need not search again
def _answered(
    copy: Copy,
    other: Copy | None,
    declared: type[Question],
    values: tuple[tuple[str, tuple[str, ...]], ...],
) -> _Answered:
    question, removal = forms.question_of(declared, dict(values))
    graph = subject(copy, other)
    with held() as notes:
        asked = graph.holding(removal.applied(graph)) if removal else graph
        return _Answered(question.asked(asked, brief=True), Linker(graph), notes)


def _number(values: Values, name: str) -> int:
    """The row or table that an address counts from 1, from 0."""
    typed = values.get(name, ["1"])[0]
    if not (typed.isascii() and typed.isdecimal() and len(typed) < 7 and int(typed)):
        raise Refused(400, f"In the address, {name} must be a number from 1 to 999,999.")
    return int(typed) - 1

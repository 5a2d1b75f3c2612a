"""The page's addresses. All are read with GET, and none changes anything."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Literal

from fastapi import APIRouter, Request, Response

from hyperstore.service.desk import Desk
from hyperstore.service.jobs.shelf import Place
from hyperstore.service.page import asking, views
from hyperstore.service.page.html import Content, render
from hyperstore.service.settings import Refused
from hyperstore.service.workers import Job

Drawing = Literal["svg", "png", "explore"]


def router(desk: Desk) -> APIRouter:
    page = APIRouter(include_in_schema=False)

    async def made(job: Job[Content]) -> Response:
        return _response(await desk.look_up(job))

    @page.get("/")
    async def graphs() -> Response:
        return await made(views.graphs)

    @page.get("/graphs/{graph}")
    async def overview(graph: str) -> Response:
        return await made(partial(views.overview, Place.of(graph)))

    @page.get("/graphs/{graph}/find")
    async def find(graph: str, text: str = "") -> Response:
        return await made(partial(views.find, Place.of(graph), text))

    @page.get("/graphs/{graph}/suggest")
    async def suggest(graph: str, text: str, kinds: str) -> Response:
        return await made(partial(views.suggest, Place.of(graph), text, kinds))

    @page.get("/graphs/{graph}/history")
    async def history(request: Request, graph: str) -> Response:
        about = {k: v[0] for k, v in _values(request).items() if k in ("node", "edge", "gene")}
        return await made(partial(views.history, Place.of(graph), about))

    @page.get("/graphs/{graph}/change")
    async def change(graph: str) -> Response:
        return await made(partial(views.change, Place.of(graph)))

    @page.get("/graphs/{graph}/checks")
    async def checks(graph: str) -> Response:
        return await made(partial(views.checks, Place.of(graph)))

    @page.get("/graphs/{graph}/verdicts.{format}")
    async def verdicts(request: Request, graph: str, format: Literal["html", "csv"]) -> Response:
        job = partial(views.verdicts, place := Place.of(graph), format)
        return _response(await desk.search(request, place, job, None))

    @page.get("/graphs/{graph}/ask/{name}")
    async def ask(request: Request, graph: str, name: str) -> Response:
        job = partial(asking.page, Place.of(graph), desk.question(name), _values(request))
        return await made(job)

    @page.get("/graphs/{graph}/answer/{name}.{format}")
    async def answer(request: Request, graph: str, name: str, format: str) -> Response:
        if format not in asking.FORMATS:
            raise Refused(404, f"An answer comes as one of: {', '.join(asking.FORMATS)}.")
        place, values, timeout = Place.of(graph), _values(request), None
        with suppress(KeyError, ValueError):  # the question's own check refuses that
            timeout = float(values["timeout"][0])
        job = partial(asking.answer, place, desk.question(name), values, format)
        return _response(await desk.search(request, place, job, timeout))

    @page.get("/graphs/{graph}/picture.{format}")
    async def picture(
        graph: str,
        format: Drawing,
        kind: Literal["", "node", "edge"] = "",
        id: str = "",
    ) -> Response:
        return await made(partial(views.record, Place.of(graph), kind, id, format))

    @page.get("/graphs/{graph}/{kind}")
    async def record(graph: str, kind: str, id: str = "") -> Response:
        if kind not in ("node", "edge", "gene"):
            raise Refused(404, "There is no such page.")
        return await made(partial(views.record, Place.of(graph), kind, id, "html"))

    return page


def _response(content: Content) -> Response:
    return Response(content.body, headers=content.headers, media_type=content.type)


def _values(request: Request) -> dict[str, list[str]]:
    """The address's query, less a form's empty fields."""
    found: dict[str, list[str]] = {}
    for name, value in request.query_params.multi_items():
        if value:
            found.setdefault(name, []).append(value)
    return found


def error_page(request: Request, refused: Refused) -> bytes:
    """The refusal in words. For a missing token, a form that leads back to the same view."""
    kept = [pair for pair in request.query_params.multi_items() if pair[0] != "token"]
    return render("error", status=refused.status, message=refused.message, kept=kept).body

"""The JSON interface under ``/api``, and what OpenAPI says about it."""

from __future__ import annotations

import json
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from hyperstore.declarations.question import Question
from hyperstore.formats.changes import parse_change
from hyperstore.formats.io.notes import short
from hyperstore.service.desk import Desk
from hyperstore.service.jobs import answers
from hyperstore.service.jobs.answers import QUESTIONS
from hyperstore.service.jobs.shelf import Place
from hyperstore.service.settings import Refused

_GRAPH = "A stored graph's name. NAME@12, NAME@TAG and NAME@DATE are its past versions."
_MOST_DEPTH = 50  # of a request's JSON

Handler = Callable[..., Awaitable[Response]]
GraphName = Annotated[str, Path(description=_GRAPH)]


class ErrorBody(BaseModel):
    """Why there is no answer."""

    error: str = Field(description="The cause and the fix.")


class Revised(BaseModel):
    """What the command of the same name prints with --json, and the revision."""

    model_config = ConfigDict(extra="allow")

    revision: int = Field(description="The revision of the graph that the answer is true of.")
    notes: list[str] = Field([], description="What the search assumed or left out.")


class EditRequest(BaseModel):
    """Changes that are made together or not at all."""

    model_config = ConfigDict(extra="forbid", strict=True)

    changes: list[dict[str, Any]] = Field(
        description="Each is an op and its arguments, as for `hyperstore apply`.",
        examples=[[{"op": "remove_edge", "id": "R_PFK"}]],
    )
    revision: int | None = Field(None, description="Refuse unless the graph is at this revision.")
    message: str | None = Field(None, description="Why, for the log.")
    author: str | None = Field(None, description="Who, for the log.")
    force: bool = Field(False, description="Go ahead although a required check breaks.")


def router(desk: Desk) -> APIRouter:
    failures: dict[int | str, dict[str, Any]] = {s: {"model": ErrorBody} for s in ("4XX", "5XX")}
    api = APIRouter(prefix="/api/graphs", responses=failures)

    @api.get("", operation_id="graphs", dependencies=[_taking()])
    async def graphs() -> Response:
        """List the stored graphs with their counts."""
        return _json(await desk.look_up(answers.graphs))

    def route(path: str, *taken: str) -> Callable[[Handler], Handler]:
        return api.get(
            f"/{{graph}}{path}",
            operation_id=path[1:] or "info",
            response_model=Revised,
            dependencies=[_taking(*taken)],
        )

    @route("")
    async def info(graph: GraphName) -> Response:
        """Give a graph's counts, its roles and its revision."""
        return _json(await desk.look_up(partial(answers.info, Place.of(graph))))

    @route("/find", "text")
    async def find(graph: GraphName, text: Annotated[str, Query(min_length=1)]) -> Response:
        """List the nodes, reactions or edges, and genes whose id or name has these words."""
        return _json(await desk.look_up(partial(answers.find, Place.of(graph), text)))

    @route("/log", "node", "edge", "gene", "limit")
    async def log(
        graph: GraphName,
        node: str | None = None,
        edge: str | None = None,
        gene: str | None = None,
        limit: Annotated[int | None, Query(ge=0, le=2**31)] = None,
    ) -> Response:
        """List the revisions, newest first, or those that changed a node, an edge or a gene."""
        about = {k: v for k, v in {"node": node, "edge": edge, "gene": gene}.items() if v}
        return _json(await desk.look_up(partial(answers.log, Place.of(graph), about, limit)))

    @route("/checks")
    async def checks(request: Request, graph: GraphName) -> Response:
        """Give the verdicts of the stored checks."""
        place = Place.of(graph)
        return _json(await desk.search(request, place, partial(answers.checks, place), None))

    @api.get("/{graph}/questions", operation_id="questions", dependencies=[_taking()])
    async def saved(request: Request, graph: GraphName) -> Response:
        """List the saved questions, each with its answer and that answer's revision."""
        if (place := Place.of(graph)).at is not None:
            raise Refused(400, "Saved questions are answered for the present. Leave out the @.")
        return _json(await desk.search(request, place, partial(answers.saved, graph), None))

    @api.post(
        "/{graph}/edit",
        operation_id="edit",
        response_model=Revised,
        dependencies=[_taking()],
        openapi_extra=_body(EditRequest.model_json_schema(), True),
    )
    async def edit(request: Request, graph: GraphName) -> Response:
        """Make changes as one revision. The service must have been started with --allow-edits."""
        if not desk.settings.allow_edits:
            raise Refused(403, "This service makes no edits. Start it with --allow-edits.")
        if Place.of(graph).at is not None:
            raise Refused(400, "A past version cannot be edited. Leave out the @ and what follows.")
        asked = EditRequest.model_validate(_parsed(request))
        changes = [parse_change(c, f"Change {n}") for n, c in enumerate(asked.changes, 1)]
        made = answers.EditOrder(
            changes, asked.revision, asked.message, asked.author or "http", asked.force
        )
        return _json(await desk.look_up(partial(answers.edit, graph, made)))

    for name, question in QUESTIONS.items():
        schema = question.schema()
        api.post(
            f"/{{graph}}/{name}",
            operation_id=name,
            summary=str(schema["description"]).partition("\n")[0],
            description=str(schema["description"]),
            response_model=Revised,
            openapi_extra=_body(schema, bool(schema["required"])),
        )(_asking(desk, question))
    return api


def _asking(desk: Desk, declared: type[Question]) -> Handler:
    async def ask(request: Request, graph: GraphName) -> Response:
        _check_query(request, ())
        question = declared.from_json(_parsed(request))
        place, timeout = Place.of(graph), question.parameters().get("timeout")
        job = partial(answers.ask, place, question)
        return _json(await desk.search(request, place, job, timeout))

    return ask


def _taking(*names: str) -> Any:
    async def check(request: Request) -> None:
        _check_query(request, names)

    return Depends(check)


def _check_query(request: Request, taken: Sequence[str]) -> None:
    """An option that was ignored, such as a revision, would give a wrong answer in silence."""
    for name in request.query_params:
        if name not in taken:
            raise Refused(
                400,
                f"The address takes no {short(name)!r}. A question's parameters go in the JSON "
                "body, and a past version is /api/graphs/NAME@REVISION.",
            )


def _parsed(request: Request) -> object:
    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError("a name appears twice in one object")
        return found

    try:
        data = json.loads(request.state.body or b"{}", object_pairs_hook=unique)
        _check_depth(data)
    except (ValueError, RecursionError) as error:
        raise Refused(
            400, f'The body must be a JSON object, such as {{"targets": ["a"]}}: {error}.'
        ) from None
    return data


def _check_depth(data: object) -> None:
    level = [data]
    for _ in range(_MOST_DEPTH):
        inner = (v.values() if isinstance(v, dict) else v for v in level if type(v) in (dict, list))
        if not (level := [item for items in inner for item in items]):  # type: ignore[attr-defined]
            return
    raise ValueError(f"it is nested more than {_MOST_DEPTH} deep")


def _body(schema: object, required: bool) -> dict[str, object]:
    content = {"application/json": {"schema": schema}}
    return {"requestBody": {"required": required, "content": content}}


def _json(content: bytes) -> Response:
    return Response(content, media_type="application/json")

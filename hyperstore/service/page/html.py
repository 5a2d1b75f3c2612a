"""The templates, and the addresses that they link to."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from itertools import islice
from typing import NamedTuple
from urllib.parse import quote, urlencode

import jinja2

from hyperstore.declarations.wording import rate_text
from hyperstore.formats.io.notes import plural
from hyperstore.service.jobs.shelf import Place

ROWS = 200  # of a table; its CSV has all


class Content(NamedTuple):
    """What a worker has made for a browser."""

    body: bytes
    type: str = "text/html"
    headers: Mapping[str, str] = {}


def address(place: Place, path: str = "", query: Mapping[str, object] | None = None) -> str:
    graph = place.name if place.at is None else f"{place.name}@{place.at}"
    asked = urlencode({k: v for k, v in (query or {}).items() if v is not None}, doseq=True)
    return f"/graphs/{quote(graph, safe='@')}{path}{'?' * bool(asked)}{asked}"


def render(template: str, **context: object) -> Content:
    text = _templates().get_template(f"{template}.html").render(context)
    return Content(text.encode(errors="backslashreplace"))


def _number(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else rate_text(value)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("hyperstore.service.page"),
        autoescape=True,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals |= {"address": address, "Place": Place, "plural": plural, "ROWS": ROWS}
    templates.filters |= {"number": _number, "head": lambda rows: islice(rows, ROWS)}
    return templates

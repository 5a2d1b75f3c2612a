"""``serve``: the process that stays."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from hyperstore.cli.driver import import_without_pandas
from hyperstore.cli.output import note, print_json, say
from hyperstore.declarations.parameters import About
from hyperstore.service.settings import PORT, TIMEOUT, WORKERS, Settings

if TYPE_CHECKING:
    from hyperstore.service.server import Listening


def serve(
    port: Annotated[int, About("0 takes a free one.", "N", maximum=65535)] = PORT,
    host: Annotated[str, About("0.0.0.0 lets other machines connect.", "ADDRESS")] = Settings.host,
    names: Annotated[
        list[str] | None,
        typer.Option("--allow-host", metavar="NAME", help="Answer under this host name too."),
    ] = None,
    allow_edits: Annotated[bool, About("Let programs with the token change graphs.")] = False,
    timeout: Annotated[
        float,
        typer.Option("--timeout", metavar="SECONDS", help="The most that a request may take."),
    ] = TIMEOUT,
    workers: Annotated[int, About("The most searches at once.", "N", minimum=1)] = WORKERS,
    json: Annotated[bool, About("Print the address and the token as JSON.")] = False,
) -> None:
    """Keep the stored graphs current after Cypher edits, and answer over HTTP and on a page.

    It prints a link to the page, and runs until Ctrl-C. The link holds a token, which every
    request needs. That is new at each start, unless you set HYPERSTORE_TOKEN.
    """
    settings = Settings(
        host=host,
        port=port,
        names=tuple(names or ()),
        allow_edits=allow_edits,
        timeout=timeout,
        workers=workers,
    )
    if token := os.environ.get("HYPERSTORE_TOKEN"):
        settings = replace(settings, token=token)
    import_without_pandas()
    from hyperstore.service import server

    def ready(where: Listening) -> None:
        if json:
            print_json(where._asdict())
        else:
            for line in ("Open this link in a browser:", "", f"  {where.link}", ""):
                say(line)
            say(f"Programs send Authorization: Bearer {where.token}")
            say(f"to {where.url}/api/graphs. Edits are {'on' if allow_edits else 'off'}.")
            say("Cypher edits are followed until you press Ctrl-C.")
        sys.stdout.flush()
        if host not in ("127.0.0.1", "::1", "localhost"):
            note("Other machines can connect, and HTTP is not encrypted. Put HTTPS in front.")

    with suppress(KeyboardInterrupt):
        server.serve(settings, ready, note)

"""Commands for the local Neo4j."""

from __future__ import annotations

import os
from typing import Annotated
from urllib.parse import urlencode

import typer

from hyperstore.cli.arguments.graphs import open_store
from hyperstore.cli.driver import import_without_pandas
from hyperstore.cli.output import Output, note, say
from hyperstore.errors import InvalidInput
from hyperstore.store.local import Health, LocalServer

WithBrowser = Annotated[bool, typer.Option("--browser", help="Include Neo4j Browser.")]


def start(output: Output, browser: WithBrowser = False) -> None:
    """Start the local Neo4j. Every command that needs it does this by itself."""
    server = LocalServer()
    address = server.start(browser)
    if not (health := _health(server)).running:
        server.restart(address.pid)
        health = _health(server)
    _show(server, health, output)


def stop(output: Output) -> None:
    """Stop the local Neo4j. Its data stays."""
    stopped = LocalServer().stop()
    if output.for_people:
        say("Stopped the local Neo4j." if stopped else "The local Neo4j was not running.")
    else:
        output.show({"running": False, "stopped": stopped}, ["stopped"], [[stopped]])


def status(output: Output) -> None:
    """Show whether the local Neo4j is running, where, and what is wrong with it."""
    server = LocalServer()
    _show(server, _health(server), output)


def reset_password(output: Output) -> None:
    """Give the local Neo4j a new password, as after losing its file. All graphs stay.

    Accounts that you added with `CREATE USER` must be added again.
    """
    server = LocalServer()
    server.reset_password()
    note(f"The new password is in {server.password_file}.")
    _show(server, _health(server), output)


def fetch(browser: WithBrowser = False) -> None:
    """Download and check Neo4j's jars without starting it, as for an offline machine."""
    say(f"Neo4j's jars are complete in {LocalServer().fetch(browser)}")


COMMANDS = {
    "start": start,
    "stop": stop,
    "status": status,
    "fetch": fetch,
    "reset-password": reset_password,
}


def _health(server: LocalServer) -> Health:
    import_without_pandas()
    return server.health()


def _show(server: LocalServer, health: Health, output: Output) -> None:
    address = health.address
    facts = {
        "running": health.running,
        "pid": address and address.pid,
        "uri": address and address.uri,
        "browser": address and address.browser,
        "user": address and address.auth[0],
        "password_file": str(server.password_file),
        "home": str(server.home),
        "cache": str(server.cache),
        "log": str(server.log),
        "problem": health.problem,
    }
    if os.environ.get("NEO4J_URI"):
        note("NEO4J_URI is set, so other commands use that server and not this one.")
    if output.for_people:
        condition = (
            "is running" if health.running else "has failed" if address else "is not running"
        )
        say(f"The local Neo4j {condition}.")
        if health.problem:
            say(health.problem)
        for name, value in facts.items():
            if value and name not in ("running", "problem"):
                say(f"  {name.replace('_', ' '):<15}{value}")
    else:
        output.record(facts)


def browse(
    output: Output,
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A stored graph to begin with.")
    ] = None,
    show: Annotated[
        bool, typer.Option("--open/--no-open", help="Open the page in your web browser.")
    ] = True,
) -> None:
    """Open Neo4j Browser on the local server, and print the password to type there.

    The first use restarts the server. The page asks outside hosts for fonts and analytics, which
    is why it is served only after this command, until the server stops.
    """
    if os.environ.get("NEO4J_URI"):
        raise InvalidInput(
            "browse works on the local server, but NEO4J_URI selects another. Open that server's "
            "own Neo4j Browser (usually on port 7474), or unset NEO4J_URI."
        )
    address = LocalServer().start(browser=True)
    user, password = address.auth
    settings = {"dbms": address.uri.replace("//", f"//{user}@")}
    if name is not None:
        with open_store(name) as store:
            store.info()  # refuses an unknown name, and any that would need quoting
        query = (
            f"MATCH (e:Hyperedge {{graph: '{name}'}}) WHERE e.arity < 9 WITH e LIMIT 10 "
            "MATCH p = (e)--() RETURN p"
        )
        settings |= {"cmd": "edit", "arg": query}
    url = f"{address.browser}?{urlencode(settings)}"
    if output.for_people:
        say(f"Neo4j Browser: {url}")
        say(f"Connect as {user} with the password {password}")
    else:
        facts = {"url": url, "uri": address.uri, "user": user, "password": password}
        output.record(facts)
    if show:
        import webbrowser

        if not webbrowser.open(url):
            note("Found no web browser to open. Paste the address into one on this machine.")

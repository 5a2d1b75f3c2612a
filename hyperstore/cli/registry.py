"""Every command, by section: ``name: (module:function, summary)``.

Only the module of the command that runs is imported. A command with subcommands names a dict of
functions instead of a function. Each declared question is a command too, and names its class.
"""

from collections.abc import Iterator

from hyperstore.declarations.questions import DECLARED

# The declared questions whose commands take further options.
_VARIANTS = {
    "dead-ends": "questions.variants:dead_ends",
    "probability": "questions.variants:probability",
    "reach-each": "questions.variants:reach_each",
    "gapfill": "questions.variants:gapfill",
    "community": "questions.community:community",
    "project": "questions.projections:project",
}

_OTHERS: dict[str, dict[str, tuple[str, str]]] = {
    "Start here": {
        "demo": ("demo:demo", "Ask a real E. coli model about growth, media, genes and routes."),
        "serve": ("upkeep.serve:serve", "Follow Cypher edits, and answer on a page and over HTTP."),
    },
    "Graphs": {
        "load": ("graphs.storage:load", "Store a file as a named graph, and index it."),
        "adopt": ("graphs.adopt:adopt", "Store and index a graph that is already in Neo4j."),
        "list": ("graphs.storage:list_graphs", "List the stored graphs."),
        "info": ("graphs.storage:info", "Show a graph's counts and settings."),
        "find": ("graphs.inspection:find", "Search the ids and names of nodes and edges."),
        "export": ("graphs.storage:export", "Write a graph to a file."),
        "index": ("graphs.storage:index", "Build or remove a stored graph's source-set index."),
        "drop": ("graphs.storage:drop", "Delete a stored graph."),
    },
    "Questions": {
        "query": ("graphs.inspection:query", "Run Cypher."),
    },
    "Reliability": {},
    "Batches": {},
    "Routes and pictures": {
        "behind": (
            "questions.projections:behind",
            "List the routes behind an edge of a stored projection.",
        ),
        "refresh": ("questions.projections:refresh", "Bring a stored projection up to date."),
        "draw": ("graphs.draw:draw", "Draw a graph, a route, or the edges around some nodes."),
    },
    "Edits": {
        "add": ("edits.changes:add", "Add a reaction, an exchange, an edge or nodes."),
        "remove": ("edits.changes:remove", "Remove reactions, genes, edges or nodes."),
        "update": (
            "edits.changes:update",
            "Change bounds, gene rules, names and other properties.",
        ),
        "medium": ("edits.changes:medium", "Show or set what a model takes up."),
        "roles": (
            "edits.changes:roles",
            "Show or change the startable, targetable and given nodes.",
        ),
        "apply": ("edits.changes:apply", "Apply a file of changes as one transaction."),
        "diff": ("edits.releases:diff", "Show how two graphs differ."),
        "sync": ("edits.releases:sync", "Take in a new release of a file, and keep your changes."),
    },
    "History": {
        "log": ("upkeep.history:log", "List a stored graph's revisions."),
        "undo": ("upkeep.history:undo", "Take back the last revision, or a named one."),
        "tag": ("upkeep.history:tag", "Give a revision a name, or list those names."),
        "branch": ("upkeep.history:branch", "Copy a stored graph, to change it apart."),
        "merge": ("upkeep.history:merge", "Bring in what a branch has changed."),
        "forget": ("upkeep.history:forget", "Delete old revisions for good."),
    },
    "Checks": {
        "check": ("questions.checks:check", "Test what must hold, or keep it true under edits."),
        "saved": ("questions.checks:saved", "Keep a question and its answer with a graph."),
    },
    "Time-varying and multilayer networks": {
        "mag": ("graphs.multiaspect:COMMANDS", "Store, search, edit and draw MultiAspect Graphs."),
    },
    "Upkeep": {
        "verify": ("upkeep.backups:verify", "Check a stored graph and its index, or repair them."),
        "backup": ("upkeep.backups:backup", "Save a stored graph with its history."),
        "restore": ("upkeep.backups:restore", "Store a graph from a backup."),
        "server": ("upkeep.server:COMMANDS", "Start, stop or inspect the local Neo4j."),
        "browse": ("upkeep.server:browse", "Open Neo4j Browser on the local server."),
    },
}


def _commands(section: str) -> Iterator[tuple[str, tuple[str, str]]]:
    for name, (place, summary) in DECLARED.get(section, {}).items():
        own = _VARIANTS.get(name)
        yield name, (f"cli.commands.{own}" if own else f"declarations.questions.{place}", summary)
    for name, (place, summary) in _OTHERS[section].items():
        yield name, (f"cli.commands.{place}", summary)


SECTIONS = {section: dict(_commands(section)) for section in _OTHERS}
COMMANDS = {name: entry for section in SECTIONS.values() for name, entry in section.items()}

"""MkDocs hooks: write the two references from the code, and keep the site off the network."""

import inspect
import re

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

import hyperstore as hs
from hyperstore.cli import app
from hyperstore.cli.registry import SECTIONS
from hyperstore.store.read.askable import Askable

MARK = "<!-- generated -->"

# The API's pages, each with the modules that define its names. The longest match decides.
API = {
    "Graphs": "model",
    "Visits": "search questions.visits routes.missing",
    "Source sets": "sourcesets questions.sources questions.index questions.completions",
    "Routes and projections": "routes projection questions.routes questions.cuts "
    "questions.dominance questions.projections",
    "Batches": "questions.batches",
    "Biology and flux": "biology flux questions.targets questions.flux questions.edits",
    "Reliability": "reliability questions.reliability",
    "Checks": "checks",
    "Stored graphs": "store",
    "Files": "formats",
    "Conversions": "convert",
    "Pictures": "drawing",
    "MultiAspect Graphs": "multiaspect formats.temporal",
    "Errors": "errors",
}
OTHER = "Other questions"


def on_config(config):
    pages = [{title: _api_path(title)} for title in _api_names()]
    for section in config.nav:
        for entry in section.get("Reference", []):
            if entry.get("Python API") == "api.md":
                entry["Python API"] = [{"All names": "api.md"}, *pages]


def on_files(files, config):
    for title, names in _api_names().items():
        text = "\n".join([f"# {title}\n", *map(_api_entry, names)])
        files.append(File.generated(config, _api_path(title), content=text))


def on_page_markdown(markdown, page, **_):
    write = {"api.md": _api_index, "commands.md": _commands}.get(page.file.src_uri)
    return markdown.replace(MARK, "\n".join(write())) if write else markdown


def on_post_page(output, page, **_):
    if found := re.search(
        r'<(?:script|link|img|iframe)\b[^>]*(?:src|href)="(?:\w+:)?//[^"]*', output
    ):
        raise PluginError(f"{page.file.src_uri} would need the network: {found[0]}")


def _api_names():
    homes = {f"hyperstore.{m}.": title for title, text in API.items() for m in text.split()}
    pages = {title: [] for title in [*API, OTHER]}
    for name in sorted(hs.__all__, key=lambda name: (name != "errors", name[0].isupper(), name)):
        fitting = [module for module in homes if f"{_path(name)}.".startswith(module)]
        pages[homes[max(fitting, key=len)] if fitting else OTHER].append(name)
    return {title: names for title, names in pages.items() if names}


def _path(name):
    found = getattr(hs, name)
    return found.__name__ if inspect.ismodule(found) else f"{found.__module__}.{found.__name__}"


def _api_path(title):
    return f"api/{title.lower().replace(' ', '-')}.md"


def _api_entry(name):
    found, options = getattr(hs, name), f"heading: hs.{name}, toc_label: {name}"
    if inspect.ismodule(found):
        options += ", members: false"
    elif inspect.isclass(found) and "Args:" in f"{found.__doc__}{found.__init__.__doc__}":
        options += ", merge_init_into_class: true"  # only a result's constructor is private
    if inspect.isclass(found) and issubclass(found, Askable):
        options += ", inherited_members: true"
    return f"::: {_path(name)}\n    options: {{{options}}}\n"


def _api_index():
    for title, names in _api_names().items():
        yield from (f"\n## {title}\n", "| Name | Summary |", "|---|---|")
        for name in names:
            summary = inspect.getdoc(getattr(hs, name)).split("\n\n")[0].replace("``", "`")
            yield f"| [`hs.{name}`]({_api_path(title)}#{_path(name)}) | {_cell(summary)} |"


def _commands():
    """Every command. Options that several share under one heading stand once, at the end."""
    sections = {
        section: [leaf for name in names for leaf in app.leaves(name).items()]
        for section, names in SECTIONS.items()
    }
    shared = {}
    for section, leaves in sections.items():
        yield f"\n## {section}"
        for words, leaf in leaves:
            arguments = [p for p in leaf.params if p.param_type_name == "argument"]
            usage = " ".join(["hyperstore", words, *map(_argument, arguments), "[OPTIONS]"])
            yield f"\n### {words}\n\n```text\n{usage}\n```\n\n{inspect.cleandoc(leaf.help)}\n"
            own, panels = [], {}
            for parameter in leaf.params:
                if not getattr(parameter, "hidden", False):
                    panel = parameter.rich_help_panel
                    (panels.setdefault(panel, []) if panel else own).append(_row(parameter))
            for panel, rows in list(panels.items()):
                if shared.setdefault(panel, rows) != rows:
                    own += panels.pop(panel)
            yield from _table(own)
            if panels:
                links = (f"[{panel}](#{_anchor(panel)})" for panel in panels)
                yield f"\nIt also takes the options for: {', '.join(links)}."
    yield "\n## Groups of options"
    for panel, rows in shared.items():
        yield from (f"\n### {panel} {{#{_anchor(panel)}}}\n", *_table(rows))


def _anchor(panel):
    return "options-" + re.sub(r"\W+", "-", panel.lower())


def _table(rows):
    return ["| Argument or option | Meaning |", "|---|---|", *rows] if rows else []


def _argument(parameter):
    return parameter.metavar or parameter.name.upper()


def _row(parameter):
    if parameter.param_type_name == "argument":
        typed = _argument(parameter)
    else:
        flags = sorted(parameter.opts, key=len, reverse=True) + parameter.secondary_opts
        typed = ", ".join(flags) + ("" if parameter.is_flag else f" {parameter.metavar or 'VALUE'}")
    meaning = _cell(parameter.help or "").replace("<", "&lt;")
    if parameter.required and parameter.param_type_name == "option":
        meaning += " Required."
    elif parameter.default not in (None, "") and not isinstance(parameter.default, bool):
        meaning += f" Default: `{getattr(parameter.default, 'value', parameter.default)}`."
    return f"| `{typed}` | {meaning} |"


def _cell(text):
    return " ".join(text.split()).replace("|", "&#124;")

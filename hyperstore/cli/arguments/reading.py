"""The options that say how to read a file."""

from __future__ import annotations

import os
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, fields
from functools import partial
from typing import Annotated, Any

import typer

import hyperstore.formats
from hyperstore.cli.arguments.options import option_in
from hyperstore.errors import InvalidInput
from hyperstore.formats.arguments import cell_separator, cofactor_pairs, read_arguments
from hyperstore.formats.io.text import Saved, saved_as
from hyperstore.model import Hypergraph

_option = partial(option_in, "Reading files")


def _choice(flag: str, value: str | None, *choices: str) -> None:
    if value not in (None, *choices):
        raise typer.BadParameter(f"{flag} takes {' or '.join(choices)}, not {value!r}.")


def _absolute(path: str) -> str:
    """A later sync may run in another folder."""
    return os.path.abspath(os.path.expanduser(path))


Encoding = Annotated[
    str | None, _option("--encoding", "NAME", "For text that is not UTF-8, such as cp1251.")
]
MaxMegabytes = Annotated[
    int | None, _option("--max-megabytes", "N", "The most that a file may unpack to.", min=1)
]


@dataclass(frozen=True)
class Text:
    """How the files of a command that reads no graph file were saved."""

    encoding: Encoding = None
    max_megabytes: MaxMegabytes = None

    def applied(self) -> AbstractContextManager[None]:
        return saved_as(**asdict(self))


@dataclass(frozen=True)
class Reading:
    """The options of ``hs.read``. A stored graph keeps them, so each value is plain JSON."""

    format: Annotated[
        str | None,
        _option(
            "--format",
            "NAME",
            "sbml, cobra-json, cobra-yaml, matlab, biopax, kgml, equations, open-psa, galileo, "
            "mulval, hif, csv, tsv, excel, edge-list or sif; by default it is detected.",
        ),
    ] = None
    regulators: Annotated[
        str | None,
        _option(
            "--regulators",
            "WHICH",
            "Those that a reaction needs: positive, catalysts, none or all.",
        ),
    ] = None
    medium: Annotated[
        str | None,
        _option("--medium", "WHICH", "Startable: all exchanged species, or the open medium."),
    ] = None
    cofactors: Annotated[
        str | None,
        _option("--cofactors", "PAIRS", "Let cofactors help: bigg, nad/nadh,atp/adp or a file."),
    ] = None
    annotations: Annotated[
        bool, _option("--annotations", None, "Keep database references, as the property xrefs.")
    ] = False
    nodes: Annotated[
        str | None, _option("--node-table", "FILE", "A table of the nodes' roles and properties.")
    ] = None
    both_ways: Annotated[
        list[str] | None,
        _option("--both-ways", "TYPE", "Also reverse an edge list's edges of this type, or all."),
    ] = None
    columns: Annotated[
        list[str] | None,
        _option("--column", "OURS=YOURS", "A table's own name for a column, as in tail=Needs."),
    ] = None
    sheet: Annotated[str | None, _option("--sheet", "NAME", "The sheet of a workbook.")] = None
    encoding: Encoding = None
    separator: Annotated[
        str | None, _option("--separator", "MARK", "What separates a table's cells, or tab.")
    ] = None
    member_separator: Annotated[
        str | None, _option("--member-separator", "MARK", "What separates a set's members (;).")
    ] = None
    decimal: Annotated[
        str | None, _option("--decimal", "MARK", "The decimal mark, where it is not clear.")
    ] = None
    literal: Annotated[
        bool, _option("--literal", None, "Take doubtful names and rows, such as n/a, as they are.")
    ] = False
    max_megabytes: MaxMegabytes = None
    others: Annotated[
        list[str] | None,
        _option("--with", "FILE", "Another file of the same fault tree or attack graph."),
    ] = None
    mission_time: Annotated[
        float | None,
        _option("--mission-time", "HOURS", "When a fault tree's failure rates are read off; 8760."),
    ] = None
    tree_only: Annotated[
        bool, _option("--tree-only", None, "Leave out a fault tree's substitutions and alignments.")
    ] = False

    def __post_init__(self) -> None:
        _choice("--regulators", self.regulators, "positive", "catalysts", "none", "all")
        if self.format is not None:
            from hyperstore.formats.reading import FORMATS, check_format

            try:
                check_format(self.format, FORMATS)
            except InvalidInput as error:
                raise typer.BadParameter(f"--{error}") from None
        _choice("--medium", self.medium, "all", "open")
        _choice("--decimal", self.decimal, ".", ",")
        for pair in self.columns or ():
            if not all(pair.partition("=")):
                raise typer.BadParameter(
                    f"--column takes OURS=YOURS, as in tail=Needs, not {pair}."
                )
        if self.nodes:
            object.__setattr__(self, "nodes", _absolute(self.nodes))
        object.__setattr__(self, "others", list(map(_absolute, self.others or ())) or None)
        if (
            self.cofactors
            and self.cofactors.lower() != "bigg"
            and not cofactor_pairs(self.cofactors)
        ):
            object.__setattr__(self, "cofactors", _absolute(self.cofactors.removeprefix("@")))

    def _saved(self) -> dict[str, Any]:
        settings = {field.name: getattr(self, field.name) for field in fields(Saved)}
        return settings | {"separator": cell_separator(self.separator)}

    def applied(self) -> AbstractContextManager[None]:
        """The scope, a whole command, in which lists, changes and queries are read like this."""
        return saved_as(**self._saved())

    @property
    def needs_graph_file(self) -> bool:
        """Whether an option is set that no list, query or file of changes has a use for."""
        return self != Reading(**{name: getattr(self, name) for name in self._saved()})

    def read(self, path: str) -> Hypergraph:
        return hyperstore.formats.read(**read_arguments(path, asdict(self)))

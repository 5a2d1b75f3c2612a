"""What a declaration is made of: a question, whose fields are its parameters, and its answer."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeAlias

from hyperstore.declarations.ids import resolve_sources
from hyperstore.declarations.parameters import (
    About,
    Ids,
    InvalidParameters,
    JsonObject,
    Parameter,
    parameters_of,
)
from hyperstore.declarations.report import Grid, Nouns, Remarks, Report, SetRows
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held
from hyperstore.formats.io.notes import short
from hyperstore.model.ids import near_ids

BRIEF = 10  # answers that a person gets of a costly list


class Illustration(NamedTuple):
    """A picture that is yet to be drawn.

    Attributes:
        marks: The keywords for `hs.draw`.
        smaller: Makes what the page shows instead if it is too large.
    """

    graph: Subject
    marks: dict[str, Any]
    smaller: Callable[[], Illustration] | None = None


Illustrations: TypeAlias = Iterable[Callable[[], Illustration | None]]


class Basis(NamedTuple):
    """An answer's method and medium, for programs and in a sentence."""

    json: JsonObject
    text: str


class BaseAnswer(ABC):
    """A question's result, in each of its forms."""

    @abstractmethod
    def subject(self) -> Subject:
        """The graph that has the names of its ids."""

    @abstractmethod
    def json(self) -> JsonObject:
        """The answer for programs. Its keys are public."""

    @abstractmethod
    def held(self) -> Held:
        """Its nodes and edges, perhaps with repeats, and with those that stand for reactions."""

    @abstractmethod
    def report(self, nouns: Nouns) -> Report:
        """The answer for people, on a terminal and on the page. A headline comes first."""

    def csv(self) -> Grid | SetRows:
        """The answer as one table for programs. Its columns are public."""
        return next(part for part in self.report(Nouns()) if isinstance(part, Grid))

    def remarks(self, nouns: Nouns) -> Remarks:
        """What follows the report, and is also said beside the CSV."""
        return ()

    def illustrations(self) -> Illustrations:
        """What makes each of its pictures. A command draws the first."""
        return ()

    def basis(self) -> Basis | None:
        """How it was found, where a graph can be asked in more than one way."""
        return None

    def document(self) -> JsonObject:
        """What a program gets: the answer with its basis."""
        return self.json() | (basis.json if (basis := self.basis()) else {})


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Some parameters as they were typed, which are checked when they are set."""

    def __post_init__(self) -> None:
        for name, parameter in self.declared().items():
            if (value := vars(self)[name]) is not None:
                object.__setattr__(self, name, parameter.checked(value))
        self.check()

    def check(self) -> None:
        """Refuse parameters that do not go together."""

    @classmethod
    def declared(cls) -> dict[str, Parameter]:
        """The parameters, by name."""
        declaration: type = cls
        return parameters_of(declaration)


@dataclass(frozen=True, kw_only=True)
class Question(Parameters, ABC):
    """A question, whose fields are its parameters and whose docstring is its command's help.

    Attributes:
        draws: Whether its command takes ``--draw``.
        batch: Whether its command takes ``--workers``.
    """

    name: ClassVar[str]
    draws: ClassVar[bool] = False
    batch: ClassVar[bool] = False

    given: Annotated[
        Ids | None,
        About("The nodes that are always available, in place of the graph's.", names="sources"),
    ] = None

    @property
    def uses_startable(self) -> bool:
        """Whether the answer depends on which nodes are startable."""
        return vars(self).get("sources") is None

    @property
    def other_graph(self) -> str | None:
        """The name of a second graph, which must be opened as the subject's `other`."""
        return None

    @abstractmethod
    def answer(self, graph: Subject, brief: bool = False) -> BaseAnswer:
        """Resolve the names, apply the defaults and search.

        Args:
            graph: What is asked about.
            brief: A person reads the answer, so a costly list with no `limit` stops early.
        """

    def asked(self, graph: Subject, brief: bool = False) -> BaseAnswer:
        """As `answer`, with `given` in place of the graph's given nodes."""
        if self.given is not None:
            graph = graph.with_roles({"given": resolve_sources(graph, self.given)})
        return self.answer(graph, brief)

    @classmethod
    def from_json(cls, parameters: object) -> Self:
        """The question with the parameters in a JSON object, where null stands for the default."""
        if not isinstance(parameters, Mapping):
            raise InvalidParameters(f"The parameters of {cls.name} must be a JSON object.")
        declared = cls.declared()
        for name in parameters:
            if name not in declared:
                near = "".join(f" Did you mean `{n}`?" for n in near_ids(str(name), declared, 1))
                takes = ", ".join(f"`{known}`" for known in declared) or "none"
                raise InvalidParameters(
                    f"{cls.name} has no parameter {short(repr(name))}.{near} It takes {takes}."
                )
        given = {name: value for name, value in parameters.items() if value is not None}
        for name, parameter in declared.items():
            if parameter.required and name not in given:
                raise InvalidParameters(f"{cls.name} needs `{name}`. {parameter.about.help}")
        return cls(**given)

    def parameters(self) -> JsonObject:
        """The parameters that differ from their defaults, as `from_json` takes them."""
        declared = self.declared()
        return {name: v for name, v in vars(self).items() if v != declared[name].default}

    @classmethod
    def schema(cls) -> JsonObject:
        """The JSON Schema of the parameters."""
        declared = cls.declared()
        return {
            "title": cls.name,
            "description": inspect.getdoc(cls),
            "type": "object",
            "properties": {name: parameter.schema() for name, parameter in declared.items()},
            "required": [name for name, parameter in declared.items() if parameter.required],
            "additionalProperties": False,
        }


def at_most_one(**given: object) -> None:
    """Refuse more than one of these parameters."""
    if sum(value is not None and value is not False for value in given.values()) > 1:
        *first, last = (f"`{name}`" for name in given)
        raise InvalidParameters(f"Choose one of {', '.join(first)} and {last}.")

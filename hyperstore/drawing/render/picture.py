"""A diagram as a file, as bytes, or inline in a notebook."""

from __future__ import annotations

import os
from pathlib import Path

from hyperstore.drawing.render import graphviz
from hyperstore.drawing.render.diagram import DotGraph, printable
from hyperstore.drawing.render.page import page
from hyperstore.errors import FormatError, InvalidInput, WrongType
from hyperstore.formats.io.files import replacing

FORMATS = ("svg", "png", "pdf", "dot", "html")

_SUFFIXES = {f".{format}": format for format in FORMATS} | {".gv": "dot", ".htm": "html"}
_SVG = "{http://www.w3.org/2000/svg}"


class Picture:
    """A drawing. It shows itself in a notebook, and ``save`` writes it to a file.

    `hs.draw` makes one. Each format is laid out once, when it is first asked for.

    Args:
        diagram: The shapes and lines.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["b"])
        >>> hs.draw(g).render("dot").startswith(b"digraph")
        True
    """

    def __init__(self, diagram: DotGraph) -> None:
        self._diagram = diagram
        self._rendered: dict[str, bytes] = {}

    @property
    def notes(self) -> list[str]:
        """What the picture says about itself, such as what it leaves out."""
        return list(self._diagram.notes)

    def render(self, format: str = "svg") -> bytes:
        """The picture as the bytes of a file.

        Args:
            format: ``svg``, ``png``, ``pdf``, ``dot`` or ``html``.

        Raises:
            BudgetExceeded: The layout took more than two minutes.
        """
        if format not in FORMATS:
            raise InvalidInput(f"There is no picture format {format!r}. Choose from {FORMATS}.")
        if format not in self._rendered:
            self._rendered[format] = self._render(format)
        return self._rendered[format]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture to a file. A failure leaves an older file as it was.

        Args:
            path: The file, whose suffix names the format.

        Raises:
            FormatError: The suffix names no format, or the file cannot be written.
        """
        content = self.render(check_path(path))
        with replacing(path) as file:
            file.write(content)

    def _render(self, format: str) -> bytes:
        diagram = self._diagram
        if format == "dot":
            return diagram.source().encode()
        if format == "svg":
            return _svg(diagram, caption=True).encode()
        if format == "html":
            return page(diagram, _svg(diagram, caption=False)).encode()
        return graphviz.run(diagram.source(), format, diagram.engine)

    def _repr_svg_(self) -> str:
        return self.render("svg").decode()

    def __repr__(self) -> str:
        return f"<Picture: {len(self._diagram.shapes):,} shapes; save() writes it to a file>"


def pictured(diagram: DotGraph, path: str | os.PathLike[str] | None) -> Picture:
    """The diagram's picture, which is also saved if there is a path."""
    picture = Picture(diagram)
    if path is not None:
        picture.save(path)
    return picture


def check_path(path: str | os.PathLike[str]) -> str:
    """Return the format that a file's name asks for, or say why no picture can go there."""
    if not isinstance(path, str | os.PathLike):
        raise WrongType(f"A picture's path must be a file name, not {path!r}.")
    file = Path(path).expanduser()
    if file.suffix.lower() not in _SUFFIXES:
        raise FormatError(
            f"Cannot tell which kind of picture {str(path)!r} should be. End the name with "
            ".svg, .png, .pdf, .dot or .html."
        )
    if os.path.isdir(file):
        raise FormatError(f"Cannot write {path}: it is a folder. Name a file.")
    if not os.path.isdir(file.parent):
        raise FormatError(f"Cannot write {path}: there is no folder {file.parent}. Create it.")
    return _SUFFIXES[file.suffix.lower()]


def _svg(diagram: DotGraph, caption: bool) -> str:
    """Graphviz's SVG, with tooltips that give full names in place of its internal keys."""
    from lxml import etree

    drawn = graphviz.run(diagram.source(caption), "svg", diagram.engine)
    root = etree.fromstring(drawn, etree.XMLParser(remove_comments=True, resolve_entities=False))
    for group in root.iter(f"{_SVG}g"):
        title = group.find(f"{_SVG}title")
        if title is None:
            continue
        if shape := diagram.shapes.get(group.get("id", "")):
            names = (str(shape.details[key]) for key in ("name", "id") if key in shape.details)
            title.text = printable("\n".join(dict.fromkeys(names)) or shape.label)
        else:
            group.remove(title)
    return etree.tostring(root, encoding="unicode") + "\n"

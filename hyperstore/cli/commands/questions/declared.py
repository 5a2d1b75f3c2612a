"""The command for any declared question."""

from __future__ import annotations

from collections.abc import Callable

from hyperstore.cli.arguments.asking import Asking, Workers
from hyperstore.cli.render.pictures import Sketch, save_answer
from hyperstore.declarations.question import Question


def command_for(declared: type[Question]) -> Callable[..., None]:
    """A function whose annotations name the groups of options that suit the question."""

    def command(
        question: Question,
        asking: Asking,
        where: Workers | None = None,
        sketch: Sketch | None = None,
    ) -> None:
        with asking.answered(question, where) as answer:
            if sketch:
                save_answer(answer, sketch)

    groups: dict[str, type] = {"question": declared}
    groups |= {"where": Workers} if declared.batch else {}
    groups |= {"asking": Asking}
    groups |= {"sketch": Sketch} if declared.draws else {}
    command.__annotations__ = groups
    return command

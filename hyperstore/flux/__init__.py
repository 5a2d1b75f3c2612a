"""The questions with amounts: whether a steady flow exists, in a cell that is already running.

Each reaction runs within its bounds. Only sources and given nodes may be used up. Only targets,
given nodes and nodes with an outlet may be left over; with ``surplus``, or in a graph with no
outlet, every node may. Every function here takes a whole graph, since by-products matter too.
The public function of the same name, in `questions`, describes the arguments.

Start with `conditions`, which applies a medium, and then `network` and `balance`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

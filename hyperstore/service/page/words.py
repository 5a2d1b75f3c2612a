"""What the page calls things in a metabolic model, a fault tree and any other network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import hyperstore as hs
from hyperstore.declarations.report import Nouns
from hyperstore.model import Hypergraph


class Topic(NamedTuple):
    """A question as the page offers it. ``preset`` is what its empty form begins with."""

    tab: str
    title: str
    about: str
    preset: Mapping[str, str] = {}


@dataclass(frozen=True, kw_only=True)
class Words(Nouns):
    tail: str = "needs"
    head: str = "gives"
    kind: str
    topics: dict[str, Topic]
    labels: dict[str, tuple[str, str]]  # of a form's fields, each with its hint


_FLUX = {"flux": "true"}
_WHAT_IF = "Try a removal. It is made on a copy, so the stored graph does not change."

LABELS = {
    "objective": "Use the model's objective, such as growth, as the target",
    "flux": "Method",
    "of": "What to take out",
    "only": "Choose only among",
    "limit": "Most answers",
    "max_size": "Largest set",
    "force": "Always include",
    "forbid": "Never include",
    "uptake": "Change the medium",
    "given": "Always available",
    "timeout": "Time limit in seconds",
    "memory": "Memory limit in MB",
    "onto": "Keep",
    "reference": "Stored graph to take reactions from",
    "csv": "Download CSV",
    "json": "Download JSON",
}

MODEL = Words(
    kind="metabolic model",
    node="metabolite",
    edge="reaction",
    source="nutrient",
    source_set="nutrient set",
    reached="made",
    topics={
        "optimize": Topic(
            "Growth",
            "How fast does it grow?",
            "The best rate of growth, with what is taken up and given off.",
        ),
        "reach": Topic(
            "Reach", "What can be made?", "What the nutrients can be turned into.", _FLUX
        ),
        "minss": Topic(
            "Smallest sources",
            "Which nutrients are enough?",
            "The smallest sets of nutrients from which the targets can be made.",
            _FLUX,
        ),
        "metapath": Topic(
            "Route",
            "How is it made?",
            "One route from the nutrients to the targets, with no spare reaction.",
            _FLUX,
        ),
        "cuts": Topic(
            "Cuts",
            "What would block it?",
            "The smallest sets of reactions or genes whose loss stops a target.",
            _FLUX,
        ),
        "knockouts": Topic(
            "Knock-outs",
            "What is essential?",
            "Every reaction or gene whose loss alone stops a target.",
            _FLUX | {"of": "genes", "objective": "true"},
        ),
        "what-if": Topic("What if", "What if something were missing?", _WHAT_IF),
    },
    labels={
        "targets": ("Targets", "Metabolites to make, or reactions to run."),
        "sources": ("Nutrients", "Leave it empty for the model's own medium."),
        "uptake": (
            "Change the medium",
            "Pick a nutrient and type its most uptake, or 0 to take it away. "
            "Put commas between several.",
        ),
        "nodes": ("Metabolites", "Each goes with every reaction that has it."),
    },
)
TREE = Words(
    kind="fault tree",
    node="event",
    source="basic event",
    source_set="cut set",
    reached="caused",
    topics={
        "probability": Topic(
            "Probability", "How likely is it?", "The exact probability of the top event."
        ),
        "mss": Topic(
            "Cut sets",
            "What are the minimal cut sets?",
            "Every combination of failures that causes the top event, the smallest first.",
        ),
        "importance": Topic(
            "Importance",
            "Which failures matter most?",
            "Birnbaum is how far an event's occurring raises the probability, and criticality the "
            "share of it that would go with the event.",
        ),
        "reach": Topic(
            "Reach", "What do these failures cause?", "The gates that some basic events set off."
        ),
        "cuts": Topic(
            "Protection",
            "What would prevent it?",
            "The smallest sets of basic events that rule out the top event if none occurs.",
            {"of": "sources", "limit": "100"},
        ),
        "what-if": Topic("What if", "What if an event could not occur?", _WHAT_IF),
    },
    labels={
        "targets": ("Target events", "Leave it empty for the top event."),
        "sources": ("Failures", "Leave it empty for all the basic events."),
        "force": ("Has occurred", "Basic events that are taken as having occurred."),
        "forbid": ("Cannot occur", "Basic events that are ruled out."),
        "nodes": ("Events", "Events that can no longer occur."),
    },
)
NETWORK = Words(
    kind="network",
    topics={
        "reach": Topic(
            "Reach", "What is reached?", "An edge gives its outputs once it has all of its inputs."
        ),
        "minss": Topic(
            "Smallest sources",
            "Which sources are enough?",
            "The smallest sets of sources that reach the targets.",
        ),
        "shortest": Topic(
            "Route", "How is it reached?", "The shortest route from the sources to the targets."
        ),
        "cuts": Topic(
            "Cuts",
            "What would block it?",
            "The smallest sets of edges or sources whose loss stops a target.",
        ),
        "what-if": Topic("What if", "What if something were missing?", _WHAT_IF),
    },
    labels={
        "targets": ("Targets", "The nodes to reach."),
        "sources": ("Sources", "Leave it empty for the graph's own sources."),
    },
)


def words_for(graph: Hypergraph) -> Words:
    return MODEL if "exchanges" in graph.properties else TREE if hs.top_gates(graph) else NETWORK

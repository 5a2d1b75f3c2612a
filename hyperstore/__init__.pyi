"""The public names. ``__init__.py`` reads this file and imports each on first use."""

from . import errors
from .biology.edges import reaction_edges
from .biology.editing.reactions import add_boundary, set_medium, set_reaction
from .biology.editing.removal import removal_changes, remove_reactions
from .biology.genes import Gene, Genes
from .biology.metabolites.cofactors import with_cofactors
from .biology.metabolites.deadends import DeadEnds
from .biology.targets import Runs
from .checks.blame import Blame, Culprit
from .checks.kinds import Check, Task
from .checks.reading import read_checks
from .checks.results import CheckReport, CheckResult, CheckResults
from .checks.running import check
from .convert import (
    PropertyGraph,
    Tables,
    dual,
    from_adjacency,
    from_bipartite,
    from_cobra,
    from_networkx,
    from_pandas,
    from_py2neo,
    from_xgi,
    to_adjacency,
    to_bipartite,
    to_cobra,
    to_networkx,
    to_pandas,
    to_py2neo,
    to_xgi,
)
from .drawing import draw, draw_curve
from .errors import (
    AuthFailed,
    BudgetExceeded,
    CheckFailed,
    ConnectionFailed,
    DuplicateId,
    FormatError,
    FormatTooNew,
    GraphExists,
    GraphNotFound,
    HyperstoreError,
    InvalidInput,
    MergeConflict,
    MissingDependency,
    NotDirected,
    QueryError,
    ServerError,
    StoreError,
    UndecidedWarning,
    UnknownId,
    Unverified,
    WorkerError,
    WrongType,
)
from .flux import Flow, FluxObstacle, FluxReach, Media, NutrientClass, Optimum, Uptakes
from .formats import FormatWarning, read, read_ids, write
from .formats.changes import add_reaction
from .formats.id_lists import read_medium
from .formats.temporal.contacts import read_contacts
from .formats.temporal.edge_tables import read_multiaspect, write_multiaspect
from .formats.temporal.multiplex import read_multiplex
from .model import Edge, Hypergraph, Incidence, Node
from .model.changes import Change, Diff, Difference, apply_changes, diff
from .model.merge import Conflict
from .multiaspect import Arrivals, Degrees, Forest, MultiAspectEdge, MultiAspectGraph, Route, Search
from .questions.arguments.targets import method, objective
from .questions.batches.each import minss_each, optimize_each, reach_each
from .questions.batches.knockouts import knockouts
from .questions.batches.results import Answers, Effect, Knockouts
from .questions.communities import communities, joint_products
from .questions.completions import completions
from .questions.cuts import blocking_sets, bridges, cut_sets
from .questions.dominance import is_dominant, is_edge_dominant, is_input_dominant, is_metapath
from .questions.edits import FluxReport, Growth, GrowthRates
from .questions.index import MSSIndex
from .questions.projections import lacking_sources, metapaths_behind, project
from .questions.rates import medium, optimize, unmet_bounds
from .questions.reliability import (
    importance,
    likeliest_sets,
    probability,
    probability_curve,
    top_gates,
)
from .questions.routes import (
    metapath,
    metapaths,
    shortest_hyperpath,
    shortest_hyperpaths,
    superpath,
)
from .questions.sources import minss, mss
from .questions.visits import (
    backward_slice,
    dead_ends,
    forward_slice,
    missing_inputs,
    missing_nutrients,
    reach,
    recycled,
    upstream,
)
from .reliability.results import Curve, Importance, Importances, LikeliestSets
from .routes.cuts import CutSets
from .routes.missing import Obstacle, Obstacles
from .routes.paths import EdgeSet, Metapath, Metapaths
from .search.visit.reach import Reach
from .sourcesets.families import SourceSets
from .sourcesets.query.completions import Completions
from .sourcesets.update.edit import Edit
from .sourcesets.update.report import Comparison, EditReport
from .store import Store, list_graphs, open
from .store.checks.questions import SavedQuestion
from .store.edit.transaction import StoredEdit
from .store.freshness.notices import ChangedWarning, StaleWarning
from .store.freshness.survey import Problem
from .store.history.revisions import Log, Revision
from .store.projections import Origin
from .store.read.catalog import Catalog, Info
from .store.read.version import Version
from .store.read.view import View
from .store.session.attachments import Attachments
from .store.session.user_cypher import Answer
from .store.upkeep.verify import Verification

__version__: str

__all__ = [
    "Answer",
    "Answers",
    "Arrivals",
    "Attachments",
    "AuthFailed",
    "Blame",
    "BudgetExceeded",
    "Catalog",
    "Change",
    "ChangedWarning",
    "Check",
    "CheckFailed",
    "CheckReport",
    "CheckResult",
    "CheckResults",
    "Comparison",
    "Completions",
    "Conflict",
    "ConnectionFailed",
    "Culprit",
    "Curve",
    "CutSets",
    "DeadEnds",
    "Degrees",
    "Diff",
    "Difference",
    "DuplicateId",
    "Edge",
    "EdgeSet",
    "Edit",
    "EditReport",
    "Effect",
    "Flow",
    "FluxObstacle",
    "FluxReach",
    "FluxReport",
    "Forest",
    "FormatError",
    "FormatTooNew",
    "FormatWarning",
    "Gene",
    "Genes",
    "GraphExists",
    "GraphNotFound",
    "Growth",
    "GrowthRates",
    "Hypergraph",
    "HyperstoreError",
    "Importance",
    "Importances",
    "Incidence",
    "Info",
    "InvalidInput",
    "Knockouts",
    "LikeliestSets",
    "Log",
    "MSSIndex",
    "Media",
    "MergeConflict",
    "Metapath",
    "Metapaths",
    "MissingDependency",
    "MultiAspectEdge",
    "MultiAspectGraph",
    "Node",
    "NotDirected",
    "NutrientClass",
    "Obstacle",
    "Obstacles",
    "Optimum",
    "Origin",
    "Problem",
    "PropertyGraph",
    "QueryError",
    "Reach",
    "Revision",
    "Route",
    "Runs",
    "SavedQuestion",
    "Search",
    "ServerError",
    "SourceSets",
    "StaleWarning",
    "Store",
    "StoreError",
    "StoredEdit",
    "Tables",
    "Task",
    "UndecidedWarning",
    "UnknownId",
    "Unverified",
    "Uptakes",
    "Verification",
    "Version",
    "View",
    "WorkerError",
    "WrongType",
    "add_boundary",
    "add_reaction",
    "apply_changes",
    "backward_slice",
    "blocking_sets",
    "bridges",
    "check",
    "communities",
    "completions",
    "cut_sets",
    "dead_ends",
    "diff",
    "draw",
    "draw_curve",
    "dual",
    "errors",
    "forward_slice",
    "from_adjacency",
    "from_bipartite",
    "from_cobra",
    "from_networkx",
    "from_pandas",
    "from_py2neo",
    "from_xgi",
    "importance",
    "is_dominant",
    "is_edge_dominant",
    "is_input_dominant",
    "is_metapath",
    "joint_products",
    "knockouts",
    "lacking_sources",
    "likeliest_sets",
    "list_graphs",
    "medium",
    "metapath",
    "metapaths",
    "metapaths_behind",
    "method",
    "minss",
    "minss_each",
    "missing_inputs",
    "missing_nutrients",
    "mss",
    "objective",
    "open",
    "optimize",
    "optimize_each",
    "probability",
    "probability_curve",
    "project",
    "reach",
    "reach_each",
    "reaction_edges",
    "read",
    "read_checks",
    "read_contacts",
    "read_ids",
    "read_medium",
    "read_multiaspect",
    "read_multiplex",
    "recycled",
    "removal_changes",
    "remove_reactions",
    "set_medium",
    "set_reaction",
    "shortest_hyperpath",
    "shortest_hyperpaths",
    "superpath",
    "to_adjacency",
    "to_bipartite",
    "to_cobra",
    "to_networkx",
    "to_pandas",
    "to_py2neo",
    "to_xgi",
    "top_gates",
    "unmet_bounds",
    "upstream",
    "with_cofactors",
    "write",
    "write_multiaspect",
]

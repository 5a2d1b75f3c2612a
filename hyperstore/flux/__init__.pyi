from .balance import Optimum, optimize_each
from .conditions import Uptakes
from .explanations import FluxObstacle, obstacles, recycled
from .flows import Flow, metapath
from .lethal.cuts import bridges, cut_sets, knockouts
from .media import Media, minss, minss_each, mss
from .nutrients import NutrientClass
from .producible import FluxChanges, FluxReach, changes, makes, reach, reach_each

__all__ = [
    "Flow",
    "FluxChanges",
    "FluxObstacle",
    "FluxReach",
    "Media",
    "NutrientClass",
    "Optimum",
    "Uptakes",
    "bridges",
    "changes",
    "cut_sets",
    "knockouts",
    "makes",
    "metapath",
    "minss",
    "minss_each",
    "mss",
    "obstacles",
    "optimize_each",
    "reach",
    "reach_each",
    "recycled",
]

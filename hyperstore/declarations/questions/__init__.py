"""The declarations, by subject. Each is a `Question` beside its answer.

Start with `visits`. `families` and `obstacles` have what several answers share.
"""

# By the sections of the command line's help: ``name: (module:class, summary)``. A question that
# is named here is a command, can be saved with a graph, and is asked over HTTP and on the page.
DECLARED: dict[str, dict[str, tuple[str, str]]] = {
    "Questions": {
        "reach": ("visits:ReachQuestion", "Show what some sources reach."),
        "optimize": ("rates:OptimizeQuestion", "Give a model's growth rate, or a target's best."),
        "minss": (
            "sources:MinssQuestion",
            "Show the smallest sets of sources that reach the targets.",
        ),
        "mss": ("sources:MssQuestion", "List or count every minimal source set of a target."),
        "gapfill": ("gaps:GapfillQuestion", "Show the fewest reactions that fill a draft's gaps."),
        "community": (
            "communities:CommunityQuestion",
            "Show the fewest organisms that together reach the targets.",
        ),
        "dead-ends": ("visits:DeadEndsQuestion", "List the nodes through which nothing can flow."),
    },
    "Reliability": {
        "probability": (
            "reliability:ProbabilityQuestion",
            "Give the exact probability that the targets are reached.",
        ),
        "importance": (
            "reliability:ImportanceQuestion",
            "Rank the sources by their effect on that.",
        ),
    },
    "Batches": {
        "minss-each": (
            "batches:MinssEachQuestion",
            "Find the smallest source sets of each of many targets.",
        ),
        "reach-each": ("batches:ReachEachQuestion", "Show what each of many source sets reaches."),
        "knockouts": ("batches:KnockoutsQuestion", "Try every single knock-out."),
    },
    "Routes and pictures": {
        "metapath": ("routes:MetapathQuestion", "Show one route from sources to targets."),
        "metapaths": ("routes:MetapathsQuestion", "List the routes that have no spare edge."),
        "shortest": ("routes:ShortestQuestion", "Show the lightest route, or the K lightest."),
        "superpath": (
            "routes:SuperpathQuestion",
            "List the edges that fire and lead to the targets.",
        ),
        "dominance": (
            "routes:DominanceQuestion",
            "Test a route for spare edges and spare sources.",
        ),
        "cuts": ("cuts:CutsQuestion", "List the smallest or cheapest sets that block a target."),
        "bridges": ("cuts:BridgesQuestion", "List the edges that every route uses."),
        "project": ("projections:ProjectQuestion", "Show a graph as seen from a few of its nodes."),
    },
}

"""The questions that a store, a view of it and a past version all have as methods."""

from hyperstore.questions import cuts, dominance, routes, sources, visits


class Askable:
    """Each method is the public function of its name. Subclasses supply ``ask``."""

    reach = visits.reach
    backward_slice = visits.backward_slice
    forward_slice = visits.forward_slice
    mss = sources.mss
    minss = sources.minss
    metapath = routes.metapath
    metapaths = routes.metapaths
    superpath = routes.superpath
    shortest_hyperpath = routes.shortest_hyperpath
    shortest_hyperpaths = routes.shortest_hyperpaths
    cut_sets = cuts.cut_sets
    bridges = cuts.bridges
    is_metapath = dominance.is_metapath
    is_edge_dominant = dominance.is_edge_dominant
    is_input_dominant = dominance.is_input_dominant
    is_dominant = dominance.is_dominant

"""Many questions about one graph, on every core or on a Dask cluster.

Start with `each`. `workers` shares out the work. `knockouts` without flux rests on `losses`,
and then on `minima`.
"""

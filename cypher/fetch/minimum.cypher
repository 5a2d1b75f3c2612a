// One property cannot be half written, so this answer needs no check of the version.
MATCH (m:Hypergraph {graph: $graph, format: 2})
WHERE m.threshold IS NOT NULL AND m.undirected = 0 AND m.hs_pending IS NULL
  AND m.hs_shape IS NOT NULL
MATCH (v:Vertex {graph: $graph, id: $id}) WHERE v.hs_order IS NOT NULL
RETURN [
  coalesce(v.minimum, CASE v.mss WHEN [] THEN [] END), m.uid, m.version, m.hs_commit
] AS found

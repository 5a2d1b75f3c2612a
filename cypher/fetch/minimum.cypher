// One property cannot be half written, so this answer needs no check of the version.
MATCH (m:Hypergraph {graph: $graph, format: 3})
WHERE m.threshold IS NOT NULL AND m.undirected = 0 AND m.hs_pending IS NULL
  AND m.hs_content IS NOT NULL
MATCH (v:Vertex {graph: $graph, id: $id})
WHERE v.hs_order IS NOT NULL AND ([] + v.hs_seal)[3..] = coalesce(v.minimum, v.mss)
  // A fault tree takes the long way, which checks its negated house events.
  AND NOT coalesce(v.kind, '') IN ['gate', 'auxiliary']
RETURN [
  coalesce(v.minimum, CASE v.mss WHEN [] THEN [] END), m.uid, m.version, m.hs_commit
] AS found

// Whether `others` may find a node that has an id. This reads one graph's part of the indexes,
// where `others` scans the labels across all graphs for the sake of nodes with no id.
RETURN
  EXISTS { (v:Vertex {graph: $graph}) WHERE v.id IS NOT NULL AND v.hs_order IS NULL }
    OR EXISTS { (e:Hyperedge {graph: $graph}) WHERE e.id IS NOT NULL AND e.hs_order IS NULL }
    OR EXISTS {
      (m:Hypergraph {graph: $graph})
      WHERE m.hs_next IS NULL AND m.hs_operations IS NULL AND m.hs_new IS NULL
    } AS suspects

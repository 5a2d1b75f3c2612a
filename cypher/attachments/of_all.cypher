CALL () {
  MATCH (n:Vertex {graph: $graph}) WHERE n.id IS NOT NULL RETURN n, 'Vertex' AS kind
  UNION ALL
  MATCH (n:Hyperedge {graph: $graph}) WHERE n.id IS NOT NULL RETURN n, 'Hyperedge' AS kind
}
WITH n, kind WHERE n.hs_order IS NOT NULL
// include attachments/of_rows

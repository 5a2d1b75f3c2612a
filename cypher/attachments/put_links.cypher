// Makes each relationship that is not there yet, and counts those whose ends are.
UNWIND $in.rows AS row
CALL (row) {
  MATCH (a:Vertex {graph: $graph, id: row.id}) WHERE row.kind = 'Vertex' RETURN a
  UNION ALL
  MATCH (a:Hyperedge {graph: $graph, id: row.id}) WHERE row.kind = 'Hyperedge' RETURN a
  UNION ALL
  MATCH (a) WHERE elementId(a) = CASE row.kind WHEN 'Other' THEN row.id[0] END RETURN a
}
CALL (row) {
  MATCH (b:Vertex {graph: $graph, id: row.to}) WHERE row.to_kind = 'Vertex' RETURN b
  UNION ALL
  MATCH (b:Hyperedge {graph: $graph, id: row.to}) WHERE row.to_kind = 'Hyperedge' RETURN b
  UNION ALL
  MATCH (b) WHERE elementId(b) = CASE row.to_kind WHEN 'Other' THEN row.to[0] END RETURN b
}
WITH a, b, row, EXISTS { (a)-[r]->(b) WHERE type(r) = row.type AND properties(r) = row.properties } AS there
FOREACH (_ IN CASE WHEN NOT there THEN [1] END | CREATE (a)-[r:$(row.type)]->(b) SET r = row.properties)
RETURN count(*) AS joined

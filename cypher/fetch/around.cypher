// Vertices and edges by id, and the edges into and out of some vertices, with all their members.
// Links are as in all_edges. No collected list enters a subquery: Neo4j would count its memory
// again for every row.
// An edit can ask ahead: for the proofs, or for the edges at the heads of `edges`, at the vertices
// `near`, and up to four steps down narrow chains from those, on each side that has at most `few`.
CALL () {
  UNWIND $in.edges AS id MATCH (e:Hyperedge {graph: $graph, id: id}) WHERE e.hs_order IS NOT NULL
  RETURN e, null AS asked
  UNION
  UNWIND $in.incoming AS id MATCH (:Vertex {graph: $graph, id: id})<-[:HEAD]-(e) RETURN e, null AS asked
  UNION
  UNWIND $in.outgoing AS id MATCH (:Vertex {graph: $graph, id: id})-[:TAIL]->(e) RETURN e, null AS asked
  UNION
  UNWIND $in.nodes AS id MATCH (v:Vertex {graph: $graph, id: id})
  WHERE (v.hs_order IS NOT NULL OR NOT EXISTS { (v)--() })
  RETURN null AS e, v AS asked
  UNION
  CALL () {
    UNWIND CASE WHEN $in.few > 0 THEN $in.edges END AS id
    MATCH (e:Hyperedge {graph: $graph, id: id}) WHERE e.hs_order IS NOT NULL AND COUNT { (e)--() } <= $in.few
    MATCH (e)-[:HEAD]->(v) RETURN v
    UNION
    UNWIND $in.near AS id
    MATCH (v:Vertex {graph: $graph, id: id}) WHERE v.hs_order IS NOT NULL RETURN v
  }
  WITH v AS first
  MATCH (first) ((a)-[:TAIL]->(x)-[:HEAD]->()
    WHERE COUNT { (a)-[:TAIL]->() } <= 2 AND COUNT { (x)-[:HEAD]->() } <= 2){0,4} (v)
  WITH DISTINCT v LIMIT 24
  UNWIND CASE WHEN COUNT { (v)<-[:HEAD]-() } <= $in.few THEN [(v)<-[:HEAD]-(e) | e] ELSE [] END
    + CASE WHEN COUNT { (v)-[:TAIL]->() } <= $in.few THEN [(v)-[:TAIL]->(e) | e] ELSE [] END AS near
  RETURN near AS e, null AS asked
}
OPTIONAL MATCH (e)-[r:TAIL|HEAD|UNDIRECTED]-(v)
WITH e, collect(coalesce(v, asked)) AS members, collect(CASE WHEN r IS NOT NULL THEN [
  CASE WHEN (startNode(r) = e) <> (r:HEAD) THEN null WHEN r:TAIL THEN 0 WHEN r:HEAD THEN 1 ELSE 2 END,
  id(v),
  properties(r)
] END) AS links
UNWIND [null] + members AS v
WITH
  collect(CASE WHEN v IS NULL AND e IS NOT NULL THEN [properties(e), links] END) AS edges,
  collect(DISTINCT v) AS vertices
RETURN
  [v IN vertices | [id(v), properties(v), COUNT { (v)<-[:HEAD]-() }, COUNT { (v)-[:TAIL]->() }]] AS nodes,
  edges,
  CASE WHEN $in.proofs THEN COLLECT {
    MATCH (p:HyperstorePage {of: $graph}) WHERE p.page >= '' RETURN [p.page, p.content]
  } END AS proofs

// Vertices and edges by id, and some of what a walk from there will ask for: the edges at the heads
// of `edges`, at the vertices `near` and down narrow chains, on each side that has at most `few`.
// It is apart from `around`, whose planning it would make twice as long for every question.
CALL () {
// include fetch/named
  UNION
  CALL () {
    UNWIND $in.edges AS id MATCH (:Hyperedge {graph: $graph, id: id})-[:HEAD]->(v) RETURN v
    UNION ALL
    UNWIND $in.near AS id MATCH (v:Vertex {graph: $graph, id: id}) RETURN v
  }
  WITH v AS first WHERE v.hs_order IS NOT NULL
  MATCH (first) ((a)-[:TAIL]->(x)-[:HEAD]->()
    WHERE COUNT { (a)-[:TAIL]->() } <= 2 AND COUNT { (x)-[:HEAD]->() } <= 2){0,4} (v)
  WITH DISTINCT v LIMIT 24
  UNWIND CASE WHEN COUNT { (v)<-[:HEAD]-() } <= $in.few THEN [(v)<-[:HEAD]-(e) | e] ELSE [] END
    + CASE WHEN COUNT { (v)-[:TAIL]->() } <= $in.few THEN [(v)-[:TAIL]->(e) | e] ELSE [] END AS near
  RETURN near AS e, null AS asked
}
// include fetch/members

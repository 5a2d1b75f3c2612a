// Vertices and edges by id, and the parts of the index's proofs. With the heads of `edges` and the
// vertices `near` come their groups' leaders, which hold their families, if those have plain ids.
CALL () {
// include fetch/named
  UNION
  CALL () {
    UNWIND $in.edges AS id MATCH (:Hyperedge {graph: $graph, id: id})-[:HEAD]->(v) RETURN v
    UNION ALL
    UNWIND $in.near AS id MATCH (v:Vertex {graph: $graph, id: id}) RETURN v
  }
  MATCH (leader:Vertex {graph: $graph, id: v.hs_twin}) WHERE leader.hs_order IS NOT NULL
  RETURN null AS e, leader AS asked
}
// include fetch/members
, COLLECT { MATCH (p:HyperstorePage {of: $graph}) WHERE p.page >= '' RETURN [p.page, p.content] } AS proofs

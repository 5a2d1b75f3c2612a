// Vertices and edges by id, and the edges into and out of some vertices.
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
}
// include fetch/members

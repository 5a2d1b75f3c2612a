// Vertices and edges by id, and the edges into and out of some vertices.
CALL () {
// include fetch/named
  UNION
  UNWIND $in.incoming AS id MATCH (:Vertex {graph: $graph, id: id})<-[:HEAD]-(e) RETURN e, null AS asked
  UNION
  UNWIND $in.outgoing AS id MATCH (:Vertex {graph: $graph, id: id})-[:TAIL]->(e) RETURN e, null AS asked
}
// include fetch/members

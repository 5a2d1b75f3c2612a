CALL () {
  UNWIND $in.nodes AS id MATCH (n:Vertex {graph: $graph, id: id}) RETURN n, 'Vertex' AS kind
  UNION ALL
  UNWIND $in.edges AS id MATCH (n:Hyperedge {graph: $graph, id: id}) RETURN n, 'Hyperedge' AS kind
}
// include attachments/of_rows

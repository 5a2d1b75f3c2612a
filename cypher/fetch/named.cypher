// The rows for `members` of the edges and vertices that are named by id.
  UNWIND $in.edges AS id MATCH (e:Hyperedge {graph: $graph, id: id}) WHERE e.hs_order IS NOT NULL
  RETURN e, null AS asked
  UNION
  UNWIND $in.nodes AS id MATCH (v:Vertex {graph: $graph, id: id})
  WHERE (v.hs_order IS NOT NULL OR NOT EXISTS { (v)--() })
  RETURN null AS e, v AS asked

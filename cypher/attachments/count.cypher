// Users' own labels and relationships on the graph's rows, and with $meta on its meta node.
CALL () {
  MATCH (n:Vertex {graph: $graph})
  WHERE n.id IS NOT NULL AND (n.hs_order IS NOT NULL
    OR true IN [n.startable, n.targetable, n.given]
    OR EXISTS { (n)-[:TAIL|HEAD|UNDIRECTED]-(:Hyperedge) })
  RETURN n
  UNION ALL
  MATCH (n:Hyperedge {graph: $graph})
  WHERE n.id IS NOT NULL AND (n.hs_order IS NOT NULL
    OR n.arity IS NOT NULL OR EXISTS { (n)-[:TAIL|HEAD|UNDIRECTED]-(:Vertex) })
  RETURN n
  UNION ALL
  MATCH (n:Hypergraph {graph: $graph}) WHERE $meta
  RETURN n
}
WITH n, size(labels(n)) - 1 AS labels,
  [(n)-[r:!TAIL&!HEAD&!UNDIRECTED]-(other) WHERE NOT (r:ANSWER AND other:HyperstoreQuestion) | id(r)] AS links
WHERE labels > 0 OR size(links) > 0
UNWIND [null] + links AS link
RETURN sum(CASE WHEN link IS NULL THEN labels ELSE 0 END) AS labels, count(DISTINCT link) AS links

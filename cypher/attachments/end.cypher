// The node `other` as [kind, id, labels, properties]. A row of another graph is known by its id.
CASE
  WHEN other.hs_order IS NULL THEN ['Other', elementId(other), labels(other), properties(other)]
  WHEN other.graph = $graph THEN [CASE WHEN other:Vertex THEN 'Vertex' ELSE 'Hyperedge' END, other.id, [], {}]
  ELSE ['Other', elementId(other), [], other {.graph, .id}]
END

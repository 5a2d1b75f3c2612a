// The end of a fetch. Its rows are an edge `e` or a vertex `asked`; each edge brings its members.
// Links are as in all_edges. No collected list enters a subquery: Neo4j would count its memory
// again for every row.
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
  edges

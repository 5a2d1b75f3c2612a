// One edit, or a piece of a large one. `found` counts the changes and links that met their nodes,
// less the members that another client has meanwhile given to the vertices that go.
//   change  [id, properties to set or, if null, remove]
//   link    [edge id, vertex id, type, properties]
//   part    [name, content]
CALL () {
  UNWIND $in.old_links AS link
  MATCH (:Hyperedge {graph: $graph, id: link[0]})-[r:TAIL|HEAD|UNDIRECTED]-(v)
  WHERE v.id = link[1] AND type(r) = link[2]
  DELETE r
}
FOREACH (part IN $in.parts | MERGE (p:HyperstorePage {of: $graph, page: part[0]}) SET p.content = part[1])
FOREACH (row IN $in.new_nodes | CREATE (v:Vertex) SET v = row)
FOREACH (row IN $in.new_edges | CREATE (e:Hyperedge) SET e = row)
WITH 1 AS made
CALL () {
  UNWIND $in.nodes AS change
  MATCH (v:Vertex {graph: $graph, id: change[0]})
  WHERE v.hs_order IS NOT NULL OR NOT EXISTS { (v)--() }
  SET v += change[1]
  RETURN count(*) AS nodes
}
CALL () {
  UNWIND $in.edges AS change
  MATCH (e:Hyperedge {graph: $graph, id: change[0]}) WHERE e.hs_order IS NOT NULL
  SET e += change[1]
  RETURN count(*) AS edges
}
CALL () {
  UNWIND $in.new_links AS link
  MATCH (e:Hyperedge {graph: $graph, id: link[0]}) WHERE e.hs_order IS NOT NULL
  MATCH (v:Vertex {graph: $graph, id: link[1]}) WHERE v.hs_order IS NOT NULL
  FOREACH (_ IN CASE link[2] WHEN 'TAIL' THEN [1] END | CREATE (v)-[r:TAIL]->(e) SET r = link[3])
  FOREACH (_ IN CASE link[2] WHEN 'HEAD' THEN [1] END | CREATE (e)-[r:HEAD]->(v) SET r = link[3])
  FOREACH (_ IN CASE link[2] WHEN 'UNDIRECTED' THEN [1] END | CREATE (v)-[r:UNDIRECTED]->(e) SET r = link[3])
  RETURN count(*) AS links
}
// All is found before any node is deleted, since each later search of an index would copy the set
// of the deleted ones.
MATCH (m:Hypergraph {graph: $graph})
WITH m, nodes + edges + links AS met, COLLECT {
  UNWIND $in.old_edges AS id
  MATCH (e:Hyperedge {graph: $graph, id: id}) WHERE e.hs_order IS NOT NULL
  RETURN e
} AS old_edges, COLLECT {
  UNWIND $in.old_nodes AS id
  MATCH (v:Vertex {graph: $graph, id: id}) WHERE v.hs_order IS NOT NULL OR NOT EXISTS { (v)--() }
  RETURN v
} AS old_nodes
FOREACH (e IN old_edges | DETACH DELETE e)
WITH m, met, old_nodes,
  reduce(sum = 0, v IN old_nodes | sum + COUNT { (v)-[:TAIL|HEAD|UNDIRECTED]-() }) AS unknown
FOREACH (v IN old_nodes | DETACH DELETE v)
SET m += $in.meta,
    m.version = $in.version,
    m.hs_operations = (coalesce(m.hs_operations, []) + $in.operation)[-$in.kept..]
RETURN met - unknown AS found

// A row is [id, name, arity, weight, other properties or null]. A member is [its edge's place in
// $in.rows, its vertex's address, the relationship's properties or null].
UNWIND range(0, size($in.rows) - 1) AS place
WITH place, $in.rows[place] AS row
CREATE (e:Hyperedge)
// Set together, the properties cost a tenth less than as a map in the CREATE.
SET e.graph = $key, e.id = row[0], e.name = row[1], e.arity = row[2], e.weight = row[3],
  e.hs_order = $in.first + place
FOREACH (_ IN CASE WHEN row[4] IS NOT NULL THEN [1] END | SET e += row[4])
WITH collect(e) AS edges
CALL (edges) {
  UNWIND $in.tails AS member
  WITH member, edges[member[0]] AS e
  MATCH (v) WHERE id(v) = member[1]
  CREATE (v)-[r:TAIL]->(e)
  WITH r, member WHERE member[2] IS NOT NULL
  SET r = member[2]
}
CALL (edges) {
  UNWIND $in.heads AS member
  WITH member, edges[member[0]] AS e
  MATCH (v) WHERE id(v) = member[1]
  CREATE (e)-[r:HEAD]->(v)
  WITH r, member WHERE member[2] IS NOT NULL
  SET r = member[2]
}
CALL (edges) {
  UNWIND $in.others AS member
  WITH member, edges[member[0]] AS e
  MATCH (v) WHERE id(v) = member[1]
  CREATE (v)-[r:UNDIRECTED]->(e)
  WITH r, member WHERE member[2] IS NOT NULL
  SET r = member[2]
}
RETURN size(edges) AS edges

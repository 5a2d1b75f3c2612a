// The lists are flat, since a list for each row would take twice as long to send.
//   an edge is five items    id, name, arity, weight, other properties or null
//   a member is four         its edge's place, its vertex's address, hs_order or null, other
//                            properties or null
UNWIND range(0, size($in.rows) - 1, 5) AS at
CREATE (e:Hyperedge)
SET e.graph = $key, e.id = $in.rows[at], e.name = $in.rows[at + 1], e.arity = $in.rows[at + 2],
  e.weight = $in.rows[at + 3], e.hs_order = $in.first + at / 5
FOREACH (_ IN CASE WHEN $in.rows[at + 4] IS NOT NULL THEN [1] END | SET e += $in.rows[at + 4])
WITH collect(e) AS edges
CALL (edges) {
  UNWIND range(0, size($in.tails) - 1, 4) AS at
  WITH edges[$in.tails[at]] AS e, $in.tails[at + 1] AS address, $in.tails[at + 2] AS order,
    $in.tails[at + 3] AS more
  MATCH (v) WHERE id(v) = address
  CREATE (v)-[r:TAIL {hs_order: order}]->(e)
  WITH r, more WHERE more IS NOT NULL
  SET r += more
}
CALL (edges) {
  UNWIND range(0, size($in.heads) - 1, 4) AS at
  WITH edges[$in.heads[at]] AS e, $in.heads[at + 1] AS address, $in.heads[at + 2] AS order,
    $in.heads[at + 3] AS more
  MATCH (v) WHERE id(v) = address
  CREATE (e)-[r:HEAD {hs_order: order}]->(v)
  WITH r, more WHERE more IS NOT NULL
  SET r += more
}
CALL (edges) {
  UNWIND range(0, size($in.others) - 1, 4) AS at
  WITH edges[$in.others[at]] AS e, $in.others[at + 1] AS address, $in.others[at + 2] AS order,
    $in.others[at + 3] AS more
  MATCH (v) WHERE id(v) = address
  CREATE (v)-[r:UNDIRECTED {hs_order: order}]->(e)
  WITH r, more WHERE more IS NOT NULL
  SET r += more
}
RETURN size(edges) AS edges

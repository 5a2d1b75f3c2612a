// Frees the ids of a graph's rows, and gives their addresses, by which to delete them last. After a
// deletion, each search of an index in the same transaction would copy the set of deleted nodes.
MATCH (n:Vertex|Hyperedge {graph: $graph}) WHERE n.hs_order IS NOT NULL
REMOVE n.id
RETURN collect(id(n)) AS addresses

// How many vertices and h-nodes, of any graph or none, the indexes on (graph, id) lack. Counting an
// index takes a third of the time in which `others` reads the nodes.
CALL () { MATCH (n:Vertex) WHERE n.graph IS NOT NULL AND n.id IS NOT NULL RETURN count(*) AS vertices }
CALL () { MATCH (n:Hyperedge) WHERE n.graph IS NOT NULL AND n.id IS NOT NULL RETURN count(*) AS edges }
RETURN COUNT { (:Vertex) } + COUNT { (:Hyperedge) } - vertices - edges AS idless

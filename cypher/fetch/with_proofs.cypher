// Vertices and edges by id, and the parts of the index's proofs.
CALL () {
// include fetch/named
}
// include fetch/members
, COLLECT { MATCH (p:HyperstorePage {of: $graph}) WHERE p.page >= '' RETURN [p.page, p.content] } AS proofs

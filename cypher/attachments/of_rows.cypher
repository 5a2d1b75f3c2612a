// Users' own labels on each row `n`, its dates and points, and their own relationships there.
WITH n, kind, [label IN labels(n) WHERE label <> kind] AS labels,
  [key IN keys(n) WHERE NOT n[key] IS :: STRING | INTEGER | FLOAT | BOOLEAN
    AND valueType(n[key]) =~ '(LIST<)?(DATE|ZONED|LOCAL|DURATION|POINT).*' | [key, n[key]]] AS typed,
  [(n)-[r:!TAIL&!HEAD&!UNDIRECTED]-(other) WHERE NOT (r:ANSWER AND other:HyperstoreQuestion) | [
    id(r), type(r), properties(r), startNode(r) = n,
// include attachments/end
  ]] AS links
WHERE size(labels) + size(typed) + size(links) > 0
RETURN kind, n.id AS id, labels, typed, links
ORDER BY n.hs_order, kind

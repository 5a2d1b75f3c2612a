CALL db.createLabel('HyperstoreQuestion')
UNWIND ['TAIL', 'HEAD', 'UNDIRECTED', 'ANSWER'] AS type
CALL db.createRelationshipType(type)

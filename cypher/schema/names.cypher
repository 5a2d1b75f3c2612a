// Makes the property names that are new, each by one commit, and counts them. For very many, so
// many commits would cost more than the one check of the graph that they save.
WITH COLLECT { CALL db.propertyKeys() YIELD propertyKey RETURN propertyKey } AS known
WITH [name IN $in.names WHERE NOT name IN known] AS new
UNWIND CASE WHEN size(new) <= 500 THEN new END AS name
CALL db.createProperty(name)
RETURN count(*) AS made

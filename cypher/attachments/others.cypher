UNWIND $in.addresses AS address
MATCH (other) WHERE elementId(other) = address
RETURN
// include attachments/end
AS found

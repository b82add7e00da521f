"""Each family's decoder, in the file of its name, and the parts that families share."""

"""The least scalar-linear download over a given field."""

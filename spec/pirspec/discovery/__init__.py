"""Finding protocols and settings, by name or in a file."""

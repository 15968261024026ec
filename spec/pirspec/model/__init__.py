"""The problem as the paper sets it up (its Section II), and one retrieval."""

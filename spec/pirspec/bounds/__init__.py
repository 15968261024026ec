"""Finding converses and writing them out. The checker trusts nothing in this folder."""

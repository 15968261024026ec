"""Unknown field elements and their exact laws, for both symbolic engines."""

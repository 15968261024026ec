"""The bundled protocols. Every module here is scanned through the entry point."""

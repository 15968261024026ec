"""Small pieces of text shared by every rendering."""


def printable(text: str) -> str:
    """The text with control characters, other than line ends, spelt out as escapes."""
    return "".join(
        c if c.isprintable() or c == "\n" else c.encode("unicode_escape").decode() for c in text
    )

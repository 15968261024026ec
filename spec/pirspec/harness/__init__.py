"""Running an author's code: loading it, keeping its steps apart, and knowing what it can do."""

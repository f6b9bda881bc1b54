"""Files and other libraries' objects, to and from plain arrays."""

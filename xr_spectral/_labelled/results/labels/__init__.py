"""The names, attributes and coordinates of results."""

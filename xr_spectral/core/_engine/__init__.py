"""The way of a tile from raw arrays to results."""

"""Infers the layout of a table that no layout reads, from its arithmetic, its values and its names."""

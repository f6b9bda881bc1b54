"""Curves, pictures and text tables, from plain arrays."""

"""Errors, checks, progress, safe writing and labels. Nothing here knows of graphs."""

from unknit import _core as core

__all__ = ["core"]

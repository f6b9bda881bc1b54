"""Importing what an optional extra provides."""

from __future__ import annotations

import importlib
from typing import Any


def require(module: str, purpose: str, extra: str | None = None) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        how = f"unknit's '{extra}' extra, or run: " if extra else "it with: "
        raise ImportError(
            f"{purpose} needs {package}; install {how}pip install {package}"
        ) from error

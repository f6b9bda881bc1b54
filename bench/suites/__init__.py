"""Each module lists its suites in `SUITES`. A suite takes a `Context` and yields `Row`s."""

import importlib
import pkgutil
from collections.abc import Callable


def available() -> dict[str, Callable]:
    modules = (
        importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)
    )
    return {suite.__name__.replace("_", "-"): suite for m in modules for suite in m.SUITES}

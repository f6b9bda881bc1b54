"""A suite's rows on disk, with the code and the machine that they came from."""

import json
import os
import platform
import re
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from bench.harness import Row

ROOT = Path(__file__).parent.parent
MEASURED = ("cpp", "python", "CMakeLists.txt")


def commit() -> str:
    """The last that changed the product, which must be installed from this checkout."""

    def git(*words: str) -> str:
        return subprocess.check_output(
            ["git", *words, "--", *MEASURED], cwd=ROOT, text=True
        ).strip()

    if git("status", "--porcelain"):
        sys.exit("figures are saved under their commit, so commit the changes first")
    return git("log", "-1", "--format=%h")


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor()
    return f"{os.cpu_count()} cores of {processor}, under {platform.system()}"


@dataclass(frozen=True)
class Saved:
    about: str
    commit: str
    machine: str
    rows: list[Row]

    def save(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(asdict(self), indent=1, default=float), "utf-8")

    @classmethod
    def load(cls, path: Path) -> "Saved":
        fields = json.loads(path.read_text("utf-8"))
        return cls(**fields | {"rows": [Row(**row) for row in fields["rows"]]})

"""Runs the manual's examples, and holds the headers to the layout that it describes."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import unknit

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """A block marked `console` installs, benchmarks or needs a cluster, and is not run.

    One marked `text` is what the examples print.
    """
    return re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("sh"), reason="the examples need a Unix shell")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path):
    tools = str(Path(sys.executable).parent)
    environment = os.environ | {
        "PATH": tools + os.pathsep + os.environ["PATH"],
        "MPLBACKEND": "agg",
        "PYTHONIOENCODING": "utf-8",
    }
    shell, python = ("".join(c for kind, c in blocks(page) if kind == k) for k in ("sh", "python"))
    (tmp_path / "example.py").write_text(python, "utf-8")
    shutil.copytree(ROOT / "docs/data", tmp_path / "data")
    printed = ""
    for command in (["sh", "-ec", shell], [sys.executable, "example.py"]):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == 0, done.stderr
        printed += done.stdout
    for shown in re.findall(r"^```text\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        assert shown in printed


def test_every_link_has_its_page_and_heading():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in unknit.__all__ if not re.search(rf"[`.]{name}\b", manual)] == []


def test_the_architecture_page_names_every_folder():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    files = (
        file for top in ("bench", "cpp", "python", "tests") for file in (ROOT / top).rglob("*")
    )
    folders = {file.parent.name for file in files if file.suffix in (".py", ".hpp", ".cpp")}
    assert [name for name in folders if not re.search(rf"[`/]{name}[`/]", page)] == []


def test_includes_point_one_way():
    layers = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
    for header in (ROOT / "cpp/include/unknit").glob("*/*.hpp"):
        used = re.findall(r'#include "unknit/(\w+)/', header.read_text("utf-8"))
        assert all(layers.index(folder) <= layers.index(header.parent.name) for folder in used), (
            header
        )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="the flags are those of GCC and Clang")
def test_the_cpp_example_runs(tmp_path):
    (code,) = re.findall(
        r"^```cpp\n(.*?)^```", (ROOT / "docs/cpp.md").read_text("utf-8"), re.M | re.S
    )
    (tmp_path / "example.cpp").write_text(code)
    graph = unknit.generate.scale_free(500, 3)
    graph.save(tmp_path / "edges.txt")
    flags = ["-std=c++20", "-pthread", "-ffp-contract=off", f"-I{unknit.get_include()}"]
    subprocess.run([os.environ.get("CXX", "c++"), *flags, "example.cpp"], cwd=tmp_path, check=True)
    nodes = subprocess.check_output(["./a.out"], cwd=tmp_path).split()
    assert list(map(int, nodes)) == unknit.dismantle(graph, method="corehd", seed=1).nodes.tolist()


def test_the_citation_has_the_version():
    assert f"\nversion: {unknit.__version__}\n" in (ROOT / "CITATION.cff").read_text()

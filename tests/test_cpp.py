"""The core's own tests, and a project that uses the headers."""

from pathlib import Path

import pytest

import unknit
from cpp_builds import ROOT


@pytest.mark.slow
def test_the_core_under_sanitizers(printed_by):
    assert " 0 failed" in printed_by("core")


@pytest.mark.slow
def test_a_cpp_program_gets_pythons_answer(printed_by):
    expected = unknit.dismantle(unknit.generate.erdos_renyi(300, 3.5, seed=1), 0.05)
    printed = printed_by("find_package")
    assert list(map(int, printed.split())) == expected.nodes.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("way", ["add_subdirectory", "FetchContent"])
def test_a_cpp_project_can_use_the_sources(printed_by, way):
    assert printed_by(way) == "525\n"


def test_the_wheel_carries_every_header():
    def headers(folder):
        return {path.relative_to(folder) for path in Path(folder).rglob("*.hpp")}

    assert headers(unknit.get_include()) == headers(ROOT / "cpp/include")

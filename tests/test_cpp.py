"""Builds and runs the core's own tests, and a project that uses the headers."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import unknit

ROOT = Path(__file__).parent.parent
# The search is slow to compile, so only one way of using the headers builds it.
WAYS = {"find_package": "main.cpp", "add_subdirectory": "small.cpp", "FetchContent": "small.cpp"}


def run(*command):
    tools = str(Path(sys.executable).parent)  # where pip put cmake and ninja
    environment = os.environ | {"PATH": tools + os.pathsep + os.environ["PATH"]}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(folder, source, *definitions):
    run("cmake", "-G", "Ninja", "-S", source, "-B", folder, *definitions)
    run("cmake", "--build", folder)
    return folder


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Gives the folder of a finished build. They are slow, so two run at a time."""
    places = [f"-DUNKNIT_SOURCE={ROOT}", f"-Dunknit_DIR={unknit.get_cmake_dir()}"]
    projects = {"core": [ROOT / "tests/cpp"]}
    for way, program in WAYS.items():
        projects[way] = [ROOT / "tests/cpp/consumer", f"-DWAY={way}", f"-DPROGRAM={program}"]
        projects[way] += places
    with ThreadPoolExecutor(2) as pool:
        builds = {
            name: pool.submit(build, tmp_path_factory.mktemp(name), *project)
            for name, project in projects.items()
        }
        yield lambda name: builds[name].result()


def test_the_core_under_sanitizers(built):
    assert " 0 failed" in run(built("core") / "core_tests")


def test_a_cpp_program_gets_pythons_answer(built):
    expected = unknit.dismantle(unknit.generate.erdos_renyi(300, 3.5, seed=1), 0.05)
    printed = run(built("find_package") / "consumer")
    assert list(map(int, printed.split())) == expected.nodes.tolist()


@pytest.mark.parametrize("way", ["add_subdirectory", "FetchContent"])
def test_a_cpp_project_can_use_the_sources(built, way):
    assert run(built(way) / "consumer") == "525\n"


def test_the_wheel_carries_every_header():
    def headers(folder):
        return {path.relative_to(folder) for path in Path(folder).rglob("*.hpp")}

    assert headers(unknit.get_include()) == headers(ROOT / "cpp/include")

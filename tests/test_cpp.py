"""Builds and runs the core's own tests, and a project that uses the headers."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import unknit

ROOT = Path(__file__).parent.parent


def run(*command):
    tools = str(Path(sys.executable).parent)  # where pip put cmake and ninja
    environment = os.environ | {"PATH": tools + os.pathsep + os.environ["PATH"]}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(source, folder, *definitions):
    run("cmake", "-G", "Ninja", "-S", source, "-B", folder, *definitions)
    run("cmake", "--build", folder)


def test_the_core_under_sanitizers(tmp_path):
    build(ROOT / "tests/cpp", tmp_path)
    assert " 0 failed" in run(tmp_path / "core_tests")


@pytest.mark.parametrize("way", ["add_subdirectory", "FetchContent", "find_package"])
def test_a_cpp_program_gets_pythons_answer(tmp_path, way):
    places = [f"-DUNKNIT_SOURCE={ROOT}", f"-Dunknit_DIR={unknit.get_cmake_dir()}"]
    build(ROOT / "tests/cpp/consumer", tmp_path, f"-DWAY={way}", *places)
    expected = unknit.dismantle(unknit.generate.erdos_renyi(300, 3.5, seed=1), 0.05)
    assert list(map(int, run(tmp_path / "consumer").split())) == expected.nodes.tolist()


def test_the_wheel_carries_every_header():
    def headers(folder):
        return {path.relative_to(folder) for path in Path(folder).rglob("*.hpp")}

    assert headers(unknit.get_include()) == headers(ROOT / "cpp/include")

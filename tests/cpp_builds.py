"""The C++ projects. They are slow to build, so that goes on behind the other tests."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import unknit

ROOT = Path(__file__).parent.parent
# The search is slow to compile, so only one way of using the headers builds it.
WAYS = {"find_package": "main.cpp", "add_subdirectory": "small.cpp", "FetchContent": "small.cpp"}
TOOLS = str(Path(sys.executable).parent)  # where pip put cmake and ninja
ENVIRONMENT = os.environ | {"PATH": TOOLS + os.pathsep + os.environ["PATH"]}


def run(*command):
    polite = ["nice"] if shutil.which("nice") else []
    done = subprocess.run(
        [*polite, *command], env=ENVIRONMENT, cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build_and_run(folder, program, source, *definitions):
    run("cmake", "-G", "Ninja", "-S", source, "-B", folder, *definitions)
    run("cmake", "--build", folder)
    return run(folder / program)


@pytest.fixture(scope="session")
def printed_by(tmp_path_factory):
    """Gives the output of a project's program, once there is any."""
    places = [f"-DUNKNIT_SOURCE={ROOT}", f"-Dunknit_DIR={unknit.get_cmake_dir()}"]
    projects = {"core": ["core_tests", ROOT / "tests/cpp"]}
    for way, program in WAYS.items():
        choices = [f"-DWAY={way}", f"-DPROGRAM={program}"]
        projects[way] = ["consumer", ROOT / "tests/cpp/consumer", *choices, *places]
    pool = ThreadPoolExecutor(2)
    outputs = {
        name: pool.submit(build_and_run, tmp_path_factory.mktemp(name), *project)
        for name, project in projects.items()
    }
    yield lambda name: outputs[name].result()
    pool.shutdown(cancel_futures=True)


@pytest.fixture(scope="session", autouse=True)
def _start_building(request):
    if any("printed_by" in item.fixturenames for item in request.session.items):
        request.getfixturevalue("printed_by")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: "printed_by" in item.fixturenames)

"""What was released keeps working, and what is public is documented."""

import doctest
import inspect
import json
import re
from pathlib import Path

import griffe
import pytest

import public_api
import unknit

ROOT = Path(__file__).parent.parent
RELEASED = public_api.SAVED_API.read_text("utf-8")


def breaks(old, new):
    with (
        griffe.temporary_visited_module(old) as before,
        griffe.temporary_visited_module(new) as after,
    ):
        return [
            f"{b.obj.path}: {b.kind.value}" for b in griffe.find_breaking_changes(before, after)
        ]


def test_no_released_name_or_argument_has_changed():
    assert breaks(RELEASED, public_api.stub()) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("def decycle(", "def other("),
        ("max_size=0.01", "max_size=0.1"),
        ("graph, k=2", "k, graph=2"),
    ],
)
def test_a_break_would_be_noticed(old, new):
    assert breaks(RELEASED, public_api.stub().replace(old, new))


def test_no_released_command_or_flag_has_changed():
    released, now = json.loads(public_api.SAVED_COMMANDS.read_text("utf-8")), public_api.commands()
    assert released.keys() <= now.keys()
    old_commands = {word.split()[0] for word in released}
    for word, how in now.items():
        before = released.get(word, how | {"required": word.split()[0] not in old_commands})
        assert bool(before["takes"]) == bool(how["takes"]), word
        assert how["takes"] == ["a value"] or set(before["takes"]) <= set(how["takes"]), word
        assert before["required"] or not how["required"], word


def public_cpp_names():
    """What the headers declare outside `detail`, by how clang-format lays them out."""
    for header in (ROOT / "cpp/include").rglob("*.hpp"):
        text = header.read_text("utf-8")
        text = re.sub(
            r"^namespace (\S*detail\S*) \{.*?^\}  // namespace \1$", "", text, flags=re.M | re.S
        )
        yield from re.findall(r"^(?:struct|class|enum class|using) (\w+) ", text, re.M)
        yield from re.findall(r"^inline [^(=\n]*?(\w+)(?:\(| =)", text, re.M)


def test_every_public_cpp_name_is_documented_and_compiled():
    names = set(public_cpp_names())
    assert {"Amount", "dismantle", "max_nodes", "Hook", "Remove"} <= names
    page = (ROOT / "docs/cpp.md").read_text("utf-8").partition("## Reference")[2]
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    program = "".join(path.read_text("utf-8") for path in (ROOT / "tests/cpp/consumer").glob("*pp"))
    assert names - documented == set()
    assert names - set(re.findall(r"\w+", program)) == set()


def callables(owner=unknit, prefix=""):
    for name, value in public_api.public(owner).items():
        if inspect.isfunction(value) and name != "__init__":
            yield prefix + name, value
        elif inspect.ismodule(value) or inspect.isclass(value):
            yield from callables(value, f"{name}.")
            if value in (unknit.Graph, unknit.Recipe) or unknit.Method in getattr(
                value, "__mro__", ()
            ):
                yield name, value


@pytest.mark.parametrize("name", dict(callables()))
def test_help_has_the_arguments_and_a_working_example(name, tmp_path, monkeypatch):
    function = dict(callables())[name]
    text = inspect.getdoc(function)
    arguments = inspect.signature(function).parameters.keys() - {"self", "cls"}
    assert {a for a in arguments if not re.search(rf"^ +\**{a}: ", text, re.M)} == set()
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {"unknit": unknit}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert not failed
    assert tried or (inspect.isclass(function) and issubclass(function, unknit.Method))

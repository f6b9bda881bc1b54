"""The installed package's public names, commands and flags, as text.

At a release, `python tests/public_api.py` saves them for `test_api.py` to hold later code to.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import unknit
from unknit._cli import cli

SAVED_API = Path(__file__).parent / "data/released-api.txt"
SAVED_COMMANDS = Path(__file__).parent / "data/released-commands.json"


def public(owner):
    if inspect.ismodule(owner):
        return {name: getattr(owner, name) for name in owner.__all__}
    fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
    found = {field.name: None for field in fields}
    for kind in reversed(owner.__mro__):
        found |= vars(kind) if kind.__module__.startswith("unknit") else {}
    return {
        name: getattr(value, "__func__", value)
        for name, value in sorted(found.items())
        if not name.startswith("_") or name == "__init__"
    }


def stub(owner=unknit, indent=""):
    """Python source with no bodies. A module within it is written as a class."""
    lines = []
    for name, value in public(owner).items():
        if inspect.isfunction(value):
            parameters = inspect.signature(value).parameters.values()
            kept = [p.replace(annotation=p.empty) for p in parameters if p.name[0] != "_"]
            lines.append(f"{indent}def {name}{inspect.Signature(kept)}: ...")
        elif inspect.isclass(value) or inspect.ismodule(value):
            bases = [b.__name__ for b in getattr(value, "__mro__", ())[1:] if b.__name__[0] != "_"]
            lines += [f"{indent}class {name}({', '.join(bases)}):", stub(value, indent + "    ")]
        else:
            lines.append(f"{indent}{name}: object")
    return "\n".join(lines or [f"{indent}pass"])


def commands():
    """Each command's arguments by place, and its flags with what they take."""
    found = {}
    for name, command in sorted(cli.commands.items()):
        places = iter(range(len(command.params)))
        for given in command.params:
            is_option = given.param_type_name == "option"
            for word in [*given.opts, *given.secondary_opts] if is_option else [next(places)]:
                takes = list(getattr(given.type, "choices", ["a value"]))
                found[f"{name} {word}"] = {
                    "takes": [] if getattr(given, "is_flag", False) else takes,
                    "required": given.required,
                }
    return found


if __name__ == "__main__":
    SAVED_API.write_text(stub() + "\n", "utf-8")
    entries = (f"{json.dumps(word)}: {json.dumps(how)}" for word, how in commands().items())
    SAVED_COMMANDS.write_text("{\n" + ",\n".join(entries) + "\n}\n", "utf-8")

"""Lists what a program or a flowgraph can be written against: names, arguments, flags, GRC ids."""

import argparse
import ast
import importlib
import inspect
from pathlib import Path

import yaml
from gnuradio import neuraldec as blocks

import neuraldec
from neuraldec.cli import COMMANDS

# Programs of their own, and the blocks' internals, which say that they are not public.
NOT_PUBLIC = ("__main__", "examples", "sionna_peer", "support")
# The manual, the examples or the GRC entries use these modules, so all that they define is public.
DOCUMENTED = ("neuraldec.sync", "gnuradio.neuraldec.grc", "gnuradio.neuraldec.radios")


def arguments_of(function):
    """Like "a b= * c=": = marks a default, and what follows * is given by keyword."""
    words = []
    for p in inspect.signature(function).parameters.values():
        if p.kind == p.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        variadic = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind)
        words.append(variadic or p.name + "=" * (p.default is not p.empty))
    return " ".join(words)


def _members(name, value):
    if inspect.isfunction(value):
        yield name, arguments_of(value)
    elif not inspect.isclass(value) or "neuraldec" not in value.__module__:
        yield name, None
    else:
        own_constructor = {"__init__", "__new__"} & vars(value).keys()
        is_enum = hasattr(value, "__members__")
        yield name, arguments_of(value) if own_constructor and not is_enum else None
        for member, described in vars(value).items():
            if not member.startswith("_") and inspect.isfunction(described):
                yield f"{name}.{member}", arguments_of(described)
            elif not member.startswith("_") and isinstance(described, property):
                yield f"{name}.{member}", None


def _defined_in(path):
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_"):
            yield node.name
        elif isinstance(node, ast.Assign):
            stored = (n.id for n in ast.walk(node.targets[0]) if isinstance(n, ast.Name))
            yield from (name for name in stored if not name.startswith("_"))


def names():
    """Every module's path, all that a package exports, and what a documented module defines."""
    found = {}
    for package in (neuraldec, blocks):
        folder = Path(package.__file__).parent
        for path in sorted(folder.rglob("*.py")):
            parts = path.relative_to(folder).with_suffix("").parts
            if set(parts) & set(NOT_PUBLIC):
                continue
            dotted = ".".join([package.__name__, *parts]).removesuffix(".__init__")
            module = importlib.import_module(dotted)
            defined = _defined_in(path) if dotted in DOCUMENTED else ()
            public = [*defined, *getattr(module, "__all__", ())]
            found[dotted] = dict(
                m for name in public for m in _members(name, getattr(module, name))
            )
    return found


def flags():
    """Each command's positional arguments in order, and its flags, with their choices."""
    found = {}
    for command, (module, _) in COMMANDS.items():
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"neuraldec.cli.{module}").add_arguments(parser)
        places = enumerate(parser._get_positional_actions())
        named = ((flag, action) for action in parser._actions for flag in action.option_strings)
        found[command] = {str(key): list(action.choices or ()) for key, action in (*places, *named)}
    return found


def entries():
    """Each GRC block's parameters with their choices, and its ports."""
    found = {}
    for path in sorted((Path(neuraldec.__file__).parent / "grc").glob("*.block.yml")):
        entry = yaml.safe_load(path.read_text())
        found[entry["id"]] = {p["id"]: p.get("options", []) for p in entry["parameters"]}
        for side in ("inputs", "outputs"):
            streams = sum(port["domain"] == "stream" for port in entry[side])
            messages = [port["id"] for port in entry[side] if port["domain"] == "message"]
            found[entry["id"]][f"<{side}>"] = [*map(str, range(streams)), *messages]
    return found

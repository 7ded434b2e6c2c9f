"""Describes the public interface as data. Run it to record a release's: see test_interface.py."""

import dataclasses
import inspect
import json

import click

import engine
import engine.distributed
from engine.cli import main


def parameters_of(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_")
    ]


def members_of(name, kind):
    yield name, [base.__name__ for base in kind.__mro__ if base.__module__ == "builtins"]
    is_record = dataclasses.is_dataclass(kind) or issubclass(kind, tuple)
    if is_record:
        yield f"{name}()", parameters_of(kind)
    for member in dir(kind):
        value = getattr(kind, member)
        if not member.startswith("_"):
            is_method = inspect.isroutine(value) and callable(value)  # and no lazy attribute
            is_ours = is_method and "engine" in str(inspect.getmodule(value))
            yield (
                (f"{name}.{member}()", parameters_of(value))
                if is_ours
                else (f"{name}.{member}", [])
            )


def python_interface():
    for module in engine, engine.generate, engine.distributed:
        for short_name in module.__all__:
            name, value = f"{module.__name__}.{short_name}", getattr(module, short_name)
            if inspect.isclass(value):
                yield from members_of(name, value)
            elif callable(value):
                yield f"{name}()", parameters_of(value)


def command_line():
    context = click.Context(main)
    for name in main.list_commands(context):
        parameters = main.get_command(context, name).params
        for number, each in enumerate(p for p in parameters if isinstance(p, click.Argument)):
            yield f"bfs-engine {name} argument {number}", [f"takes {each.nargs}"]
        for each in (p for p in parameters if isinstance(p, click.Option)):
            traits = ["flag" if each.is_flag else f"takes {each.nargs}"]
            traits += ["repeats"] * each.multiple + ["optional"] * (not each.required)
            traits += [f"choice {choice}" for choice in getattr(each.type, "choices", [])]
            for flag in each.opts + each.secondary_opts:
                yield f"bfs-engine {name} {flag}", traits


def describe():
    return dict([*python_interface(), *command_line()])


if __name__ == "__main__":
    rows = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in describe().items())
    print("{\n" + ",\n".join(rows) + "\n}")

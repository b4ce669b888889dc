"""A program written against a release still finds every name, argument and flag."""

import inspect
import pkgutil
from pathlib import Path

import typer

from irp_agents.cli import app

LINES = Path(__file__).with_name("released-names.txt").read_text("utf-8").splitlines()
NAMES = [line for line in LINES if line.startswith("irp_")]
COMMANDS = [line.split()[1:] for line in LINES if line.startswith("irp ")]


def fault(line):
    """What is wrong with a released name, or None."""
    address, is_callable, arguments = line.removesuffix(")").partition("(")
    try:
        found = pkgutil.resolve_name(address)
    except (AttributeError, ImportError):
        return None if is_field(address) else "it is gone"
    return argument_fault(found, arguments.replace(",", " ").split()) if is_callable else None


def is_field(address):
    """Whether the name is an attribute that a class declares, and only its objects have."""
    module, _, path = address.partition(":")
    owner, _, name = path.rpartition(".")
    kinds = pkgutil.resolve_name(f"{module}:{owner}").__mro__ if owner else ()
    return any(name in inspect.get_annotations(kind) for kind in kinds)


def argument_fault(function, released):
    parameters = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    current = {each.name: each for each in parameters if each.name != "self"}
    names = [name.removesuffix("=") for name in released]
    positional = names[: names.index("*")] if "*" in names else names
    by_position = [
        name for name, each in current.items() if each.kind == each.POSITIONAL_OR_KEYWORD
    ]
    if missing := set(names) - set(current) - {"*"}:
        return f"it no longer takes {sorted(missing)}"
    if by_position[: len(positional)] != positional:
        return "its arguments have moved"
    for name, each in current.items():
        is_open_ended = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        if each.default is each.empty and not is_open_ended and name not in released:
            return f"it requires {name}"
    return None


def test_every_released_name_is_where_it_was_with_its_arguments():
    assert len(NAMES) > 500
    assert {line: fault(line) for line in NAMES if fault(line)} == {}


def test_the_check_notices_each_kind_of_break():
    broken = [
        "irp_env:Missing",
        "irp_env:State.missing",
        "irp_env:Decision(quantities, missing=)",
        "irp_env:Decision(quantities, routes=)",
        "irp_env:read_instance(path=)",
    ]
    assert all(map(fault, broken))


def test_every_released_flag_is_still_taken():
    commands = typer.main.get_command(app).commands
    assert len(COMMANDS) >= 5
    for name, *flags in COMMANDS:
        taken = {flag for each in commands[name].params for flag in each.opts + each.secondary_opts}
        assert set(flags) <= taken

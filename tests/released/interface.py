"""The public interface as lists of words: names, arguments, commands, flags and columns.

Under a key that starts with "ordered", a release's list must stay at the front, in its order.
Under any other, its items must stay somewhere. It reads the demo's store in the working folder.
"""

import csv
import dataclasses
import inspect
import json
import shlex

import typer
from typer.testing import CliRunner

import workbench
from tests.released.answers import EXPORTS, VIEWS
from workbench.cli import app

RESULTS = (
    *("status", "list", "fields", "fields Kingdom", "history", "history teasel", "diff", "run"),
    *("show teasel", "show thlaspi", "show oilseed_rape", "loops teasel", "loops thlaspi"),
    *("loops oilseed_rape", "bounds teasel", "bounds teasel --loops 4-6", "decompose teasel"),
    *("tradeoffs teasel", "vertices teasel", "incidence teasel", "r0 teasel", "queries"),
    *("reversals oilseed_rape", "sweep oilseed_rape --points 2", "regenerate", "demo"),
    *("compare", "compare --measure r0", "compare --by Kingdom --by stages"),
    *(
        f"compare --part {part}"
        for part in ("species", "models", "left_out", "excluded", "studies")
    ),
    *("compare --provenance", "contrast Plantae Animalia --by Kingdom"),
    *("find --loops length>1", "find --nearest 'Orcinus orca'", "find --same-graph poa_annua_a"),
    *("analyze teasel.toml", "import teasel.toml --dry-run", "environment --all"),
    *(f"export {table}" for table in EXPORTS),
    *(f"sql 'SELECT * FROM {view}'" for view in VIEWS),
)


def interface():
    return _library() | dict(_commands("workbench", typer.main.get_command(app))) | _columns()


def _library():
    found = {"names": list(workbench.__all__)}
    for name in workbench.__all__:
        value = getattr(workbench, name)
        if inspect.isfunction(value):
            found |= _arguments(name, value)
        elif inspect.isclass(value) and not issubclass(value, Exception):
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            members = [each for each in dir(value) if not each.startswith("_")]
            found[f"members of {name}"] = sorted({*members, *(each.name for each in fields)})
            found |= _arguments(name, value)
            for member in members:
                if inspect.isfunction(getattr(value, member)):
                    found |= _arguments(f"{name}.{member}", getattr(value, member))
    return found


def _arguments(name, function):
    every = inspect.signature(function).parameters.values()
    named = [each for each in every if each.kind is not each.VAR_KEYWORD]
    optional = [each for each in named if each.default is not each.empty]
    plain = [
        each for each in optional if isinstance(each.default, str | int | float | tuple | None)
    ]
    positional = [each.name for each in named if each.kind is not each.KEYWORD_ONLY]
    return {
        f"ordered arguments of {name}": positional,
        f"keywords of {name}": [each.name for each in named],
        f"defaults of {name}": [f"{each.name}={each.default!r}" for each in plain],
        f"required by {name}": [each.name for each in named if each not in optional],
    }


def _commands(line, command):
    options = [each for each in command.params if each.param_type_name == "option"]
    flags = [flag for each in options for flag in (*each.opts, *each.secondary_opts)]
    defaults = [f"{each.opts[0]}={each.default}" for each in options if each.default is not None]
    yield f"flags of {line}", flags + defaults
    yield f"ordered arguments of {line}", [p.name for p in command.params if p not in options]
    yield f"required by {line}", [each.name for each in command.params if each.required]
    for name, each in sorted(getattr(command, "commands", {}).items()):
        yield from _commands(f"{line} {name}", each)


def _columns():
    bench = workbench.Workbench()
    workbench.write_models(bench.model("teasel"), "teasel.toml")
    found = {"fields": bench.fields()["field"]}
    for line in RESULTS:
        printed = {}
        for format in ("csv", "json"):
            done = CliRunner().invoke(app, [*shlex.split(line), "--format", format])
            assert done.exit_code == 0, f"{line}\n{done.output}"
            printed[format] = done.stdout
        found[f"ordered columns of {line}"] = next(csv.reader(printed["csv"].splitlines()))
        found[f"JSON keys of {line}"] = list(dict.fromkeys(_keys(json.loads(printed["json"]))))
    return found


def _keys(value, place=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield place + key
            yield from _keys(inner, f"{place}{key}.")
    elif isinstance(value, list) and value:
        yield from _keys(value[0], f"{place}[].")

"""Lists the public interfaces of whichever plint is imported, as one line for each promise.

The current folder must be a copy of `project`.
"""

import asyncio
import contextlib
import dataclasses
import enum
import inspect
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import plint
from harness.editor import editing
from plint.cli.main import COMMANDS, main
from plint.cli.parsing import parser_of

HAZARD = "p(a).\np(X) :- q(X).\nq(X) :- p(X), r(X).\nr(a).\ns(X) :- X <= 1.\n%? r(X).\n%= X = b.\n"
JSON_COMMANDS = [
    "check hazard.pl --format json",
    "check hazard.pl --format sarif",
    "check hazard.pl --format gitlab",
    "query pins.pl above(ceo,X) --format json",
    "query pins.pl --format json",
    "test hazard.pl --format json",
    "model game.dl --format json",
    "model graph.dl --format json",
    "model graph.dl --count --format json",
    "tree pins.pl above(ceo,X) --format json",
    "why pins.pl above(ceo,dev) --format json",
    "why graph.dl path(1,3) --format json",
    "graph pins.pl --format json",
    "rules --format json",
]
XML_COMMANDS = ["check hazard.pl --format junit", "test hazard.pl --format junit"]


def run(command):
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
        status = main(command.split())
    return status, output.getvalue()


def fields(value, path=""):
    """The path and the type of each value inside a JSON value. A null says only that its field is there."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield f"{path}.{name}"
            yield from fields(inner, f"{path}.{name}")
    elif isinstance(value, list):
        for inner in value:
            yield from fields(inner, f"{path}[]")
    elif value is not None:
        yield f"{path}: {type(value).__name__}"


def flags():
    for command in COMMANDS:
        actions = parser_of(command).actions
        for action in actions:
            for name in action.option_strings:
                yield f"flag {command} {name} {'alone' if action.nargs == 0 else 'VALUE'}"
            for choice in action.choices or ():
                yield f"flag {command} {'|'.join(action.option_strings[-1:]) or 'ARGUMENT'} = {choice}"


def reports():
    for command in JSON_COMMANDS:
        status, output = run(command)
        yield f"status {command}: {status}"
        yield from (f"json {command}: {field}" for field in fields(json.loads(output)))
    for command in XML_COMMANDS:
        for element in ElementTree.fromstring(run(command)[1]).iter():
            yield from (f"xml {command}: {element.tag} {attribute}" for attribute in element.attrib)
    for rule in json.loads(run("rules --format json")[1]):
        yield from (f"rule {rule['name']} {dialect}" for dialect in rule["dialects"])


def settings(schema, path="setting "):
    for name, inner in schema.get("properties", {}).items():
        yield path + name
        yield from (f"{path}{name} = {value}" for value in inner.get("enum", ()) if path != "setting severity.")
        yield from settings(inner, f"{path}{name}.")


def attributes(value, path):
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            yield f"python {path}.{field.name}"
            yield from attributes(getattr(value, field.name), f"{path}.{field.name}")
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from attributes(inner, f"{path}[]")
    elif value is not None:
        yield f"python {path}: {type(value).__name__}"


def python_api():
    for name in plint.__all__:
        value = getattr(plint, name)
        yield f"python {name}"
        if isinstance(value, enum.EnumType):
            yield from (f"python {name}.{member.name} = {member.value}" for member in value)
        elif value is not plint.Error:
            for number, each in enumerate(inspect.signature(value).parameters.values()):
                place = "keyword" if each.kind is each.KEYWORD_ONLY else number
                yield f"python {name}({each.name}) {place}"
                if each.default is not each.empty:
                    yield f"python {name}({each.name}) is optional"
    yield from attributes(plint.lint("hazard.pl"), "lint()")
    yield from attributes(plint.query("pins.pl", "above(ceo, X), dif(_Y, X), write(X)"), "query()")
    yield from attributes(plint.model("game.dl"), "model()")


async def server():
    async with editing(Path.cwd(), options={"showsExplanations": True}) as editor:
        offered = editor.capabilities
        # Whether findings are pulled depends on the client.
        names = [name for name in dir(offered) if name.endswith("_provider") and name != "diagnostic_provider"]
        found = [f"lsp {name}" for name in names if getattr(offered, name)]
        found += [f"lsp command {name}" for name in offered.execute_command_provider.commands]
        found += [f"lsp modifier {name}" for name in offered.semantic_tokens_provider.legend.token_modifiers]
        file = editor.open("asked.pl", "n(0).\nn(s(X)) :- n(X).\n%? n(X).\n")
        found += [f"lsp lens {lens.command}" for lens in (await file.lenses()).values()]
        query = {"uri": file.uri, "line": 2}
        for command in ("plint.tree", "plint.why"):
            reply = await editor.execute(command, query | {"format": "text", "goal": "n(s(0))"})
            reply["files"] = list(reply["files"].values())
            found += [f"lsp {command}: {field}" for field in fields(reply)]
        before = await file.answers()
        await editor.execute("plint.moreAnswers", query)
        await editor.execute("plint.pinAnswers", query)
        found.append(f"lsp pins more answers: {file.text.count('X = ') > max(10, before[0].count('X = '))}")
        file = editor.open("broken.pl", "small(X) :- X <= 1.\n")
        await file.finding("syntax-error")
        for only in (None, ["source.fixAll"]):
            actions = (await file.actions("<=", only)).values()
            found += [f"lsp action {action.kind}" for action in actions if hasattr(action, "kind")]
        await editor.execute("plint.fixAll", {"uri": file.uri})
        found.append(f"lsp fixes all: {file.text.strip()}")
    return found


def surface():
    Path("hazard.pl").write_text(HAZARD)
    schema = json.loads(run("schema")[1])
    return sorted({*flags(), *reports(), *settings(schema), *python_api(), *asyncio.run(server())})

"""Writes engine/systems/scryer.json from a checkout of Scryer Prolog. Nothing in the checkout is run.

Usage: python scripts/systems/scryer.py CHECKOUT

Names, operators and meta-arguments come from the directives of its libraries, and modes from their PlDoc lines. The
predicates and functions that are written in Rust are named in two of its Rust files.
"""

import re
import sys
from pathlib import Path

from generate import EXPANSION, documented, entry, write

from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.syntax import to_term
from plint.grammar.terms import NIL

DIRECTIVES = (
    "dynamic/1 discontiguous/1 multifile/1 initialization/1 module/2 meta_predicate/1 non_counted_backtracking/1"
)
# No library exports these: its term expansion takes them as directives, or makes them from one.
EXPANDED = {"tabling": "table/1", "atts": "attribute/1 get_atts/2 put_atts/2 get_atts/3 put_atts/3"}
# SWI-Prolog's predicates of these names take other arguments.
NAMESAKES = {"chain/2", "process_create/3"}
HOOKS = "term_expansion/2 goal_expansion/2"
# The compiler knows these by name, so their `meta_predicate` directives are missing or say too little.
CONTROL = {",/2": "0 0", ";/2": "0 0", "->/2": "0 0", "\\+/1": "0", "bagof/3": "? ^ ?", "setof/3": "? ^ ?"}
CONTROL |= {"phrase/2": "// ?", "phrase/3": "// ? ?", "phrase_from_file/2": "// ?", "phrase_from_file/3": "// ? ?"}
CONTROL |= {"phrase_to_file/2": "// ?", "phrase_to_file/3": "// ? ?"}
CONTROL |= {"phrase_from_stream/2": "// ?", "phrase_to_stream/2": "// ?"}


def elements(term):
    while term is not NIL:
        _, element, term = term
        yield element


def conjuncts(term):
    match term:
        case [",", left, right]:
            return [*conjuncts(left), *conjuncts(right)]
    return [term] if type(term) is list else []


def read(path):
    """The module's name, its operators, and the entry of each of its exports."""
    # SWI-Prolog's syntax is lenient enough for the directives, whatever the operators of the clauses are.
    parsed = Document(str(path), Dialect.SWI).read(path.read_text("utf-8"))
    terms = [to_term(clause.term, {}) for clause in parsed.clauses if clause.term and clause.text.startswith(":-")]
    directives = [term[1] for term in terms if type(term[1]) is list]
    metas = {
        f"{head[0]}/{len(head) - 1}": list(map(str, head[1:]))
        for directive in directives
        if directive[0] == "meta_predicate"
        for head in conjuncts(directive[1])
    }
    _, module, listed = next((each for each in directives if each[0] == "module"), (None, None, NIL))
    operators, exports, modes = [], {}, documented(parsed.text)[0]
    for export in elements(listed):
        if export[0] == "op":
            operators.append(export[1:])
            continue
        name, arity = export[1], export[2] + 2 * (export[0] == "//")
        key = f"{name}/{arity}"
        flags = "n" * (export[0] == "//") + "x" * (key in NAMESAKES)
        exports[key] = (flags, CONTROL.get(key, "").split() or metas.get(key, ()), modes.get(key, ()))
    return module, operators, exports


def rust_indicators(source):
    listed = re.search(r"fn import_builtin_impls.*?\];", source, re.DOTALL)[0]
    pairs = re.findall(r'\(atom!\("([^$"][^"]*)"\), (\d+)\)', listed)
    return [f"{name.encode().decode('unicode_escape')}/{arity}" for name, arity in pairs]


def evaluables(source):
    found = {"e/0", "pi/0", "epsilon/0"}
    for arity, function in ((1, "get_unary_instr"), (2, "get_binary_instr")):
        body = re.search(rf"fn {function}.*?\n    }}", source, re.DOTALL)[0]
        found |= {f"{n.encode().decode('unicode_escape')}/{arity}" for n in re.findall(r'atom!\("([^"]+)"\)', body)}
    return sorted(found)


def main(checkout):
    source, libraries = checkout / "src", {}
    builtins = dict.fromkeys(DIRECTIVES.split(), "") | dict.fromkeys(HOOKS.split(), entry("ud"))
    builtins |= dict.fromkeys(rust_indicators((source / "machine/mod.rs").read_text("utf-8")), entry("p"))
    builtins |= {key: entry(*parts) for key, parts in read(source / "loader.pl")[2].items()}
    for path in sorted((source / "lib").rglob("*.pl")):
        module, operators, exports = read(path)
        name = path.relative_to(source / "lib").with_suffix("").as_posix()
        exports |= dict.fromkeys(EXPANDED.get(name, "").split(), ())
        if name == "builtins":
            builtins |= {key: entry("p" + flags, *rest) for key, (flags, *rest) in exports.items()}
        record = {"module": module, "file": f"{name}.pl", "exports": {k: entry(*v) for k, v in exports.items()}}
        record |= {"operators": operators} if operators else {}
        libraries[name] = record | ({"expands": True} if EXPANSION.search(path.read_text("utf-8")) else {})
    builtins |= {f"call/{n + 1}": entry("p", [str(n), *"?" * n]) for n in range(10)}
    table = {
        "name": "Scryer Prolog",
        "versions": re.findall(r'(?m)^version = "(.*)"', (checkout / "Cargo.toml").read_text("utf-8"))[:1],
        "builtins": builtins,
        "libraries": libraries,
        "evaluables": evaluables((source / "arithmetic.rs").read_text("utf-8")),
    }
    write("scryer", table)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

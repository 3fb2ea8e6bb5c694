"""Writes engine/systems/*.json from the `swipl` and `gprolog` that are installed.

Usage: python scripts/systems/generate.py [LATER_SWIPL...]

Each further `swipl` adds the names that its version has gained. Argument modes are read from the `%!` lines of
SWI-Prolog's sources, and from the templates in GNU Prolog's HTML manual if that is installed.
"""

import html
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from plint.analysis.program.pldoc import documentation, documented_modes
from plint.grammar.dialects import Dialect
from plint.grammar.document import Document

HERE = Path(__file__).resolve().parent
TABLES = HERE.parents[1] / "engine" / "systems"
GNU_MANUAL = Path("/usr/share/doc/gprolog-doc")

# The loaders handle these themselves, so no predicate stands for them.
ISO_DIRECTIVES = "dynamic/1 discontiguous/1 multifile/1 initialization/1 include/1 ensure_loaded/1"
COMMON_DIRECTIVES = f"{ISO_DIRECTIVES} if/1 elif/1 else/0 endif/0 module/2 use_module/1 use_module/2 meta_predicate/1"
SWI_DIRECTIVES = f"{COMMON_DIRECTIVES} module/3 encoding/1"
GNU_DIRECTIVES = (
    f"{COMMON_DIRECTIVES} public/1 built_in/0 built_in/1 built_in_fd/0 built_in_fd/1 foreign/1 foreign/2"
    " ensure_linked/1 fd_tell/1"
)
# ISO/IEC 13211-1 with its corrigenda.
ISO_FUNCTIONS = (
    "+/2 -/2 */2 //2 ///2 rem/2 mod/2 div/2 -/1 +/1 abs/1 sign/1 min/2 max/2 float_integer_part/1"
    " float_fractional_part/1 float/1 floor/1 truncate/1 round/1 ceiling/1 **/2 ^/2 sin/1 cos/1 tan/1 asin/1 acos/1"
    " atan/1 atan/2 atan2/2 exp/1 log/1 sqrt/1 pi/0 >>/2 <</2 /\\/2 \\//2 \\/1 xor/2"
)
DATALOG_GOALS = "true/0 fail/0 false/0 not/1 \\+/1 =/2 \\=/2 ==/2 \\==/2 </2 >/2 =</2 >=/2 =:=/2 =\\=/2 is/2"
CALLED = {*"0123456789", "^", "//"}

SIGNS = {"++", "--", *"+-?@:!"}
DEPRECATION = re.compile(r"@deprecated((?:.|\n[ \t]+[^@\s])*)")
INDICATOR = re.compile(r"\b[a-z]\w*//?\d+")
EXPANSION = re.compile(r"^(?:system|user):(?:term|goal)_expansion\(", re.MULTILINE)


def run(command):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", timeout=300)
    return done.stdout + done.stderr


def entry(flags="", meta=(), modes=(), successor=""):
    specifiers = [each if each in CALLED or each == ":" else "?" for each in meta]
    return "|".join(
        [flags, " ".join(specifiers) * any(each != "?" for each in specifiers), " ".join(modes), successor]
    ).rstrip("|")


def documented(source):
    """Modes and successors by indicator. Where several modes are given, an argument that differs gets `?`."""
    parsed = Document("library.pl", Dialect.SWI).read(source)
    modes, successors = {}, {}
    for (name, arity), found in documented_modes(parsed).items():
        indicator, lines = f"{name}/{arity}", [mode.arguments for mode in found if mode.is_structured]
        modes[indicator] = [_merged(column) for column in zip(*lines, strict=False)]
        prose = "\n".join(documentation(parsed, name, arity, None).lines) if "@deprecated" in source else ""
        deprecation = DEPRECATION.search(prose)
        others = [each for each in INDICATOR.findall(deprecation[1]) if each != indicator] if deprecation else []
        # Where a comment is for several predicates and names one of them, it may not mean this one.
        if others and not any(_has_prose(parsed, other, prose) for other in others):
            successors[indicator] = others[0]
    return modes, successors


def _merged(arguments):
    signs = {argument.sign for argument in arguments}
    return (signs.pop() if len(signs) == 1 and signs <= SIGNS else "?") + arguments[0].name


def _has_prose(parsed, indicator, prose):
    name, _, arity = indicator.rpartition("/")
    return "\n".join(documentation(parsed, name, int(arity), None).lines) == prose


def swi_table(swipl, fallback_modes):
    rows = {}
    for line in run([swipl, str(HERE / "swi.pl")]).splitlines():
        if line.startswith("["):
            kind, *row = json.loads(line)
            rows.setdefault(kind, []).append(row)
    home = Path(rows["home"][0][0])
    boot = "\n".join(path.read_text("utf-8", "replace") for path in sorted(home.glob("boot/*.pl")))
    modes = fallback_modes | documented(boot)[0]
    builtins = dict.fromkeys(SWI_DIRECTIVES.split(), "")
    for indicator, meta, flags in rows["builtin"]:
        letters = "".join(flag[0] for flag in flags if flag != "iso")
        if "u" not in builtins.get(indicator, "").split("|")[0]:
            builtins[indicator] = entry(letters, meta, modes.get(indicator, ()))
    # The compiler takes call/N of any arity, though only the first eight are predicates.
    builtins |= {f"call/{n + 1}": entry("", [str(n), *"?" * n]) for n in (8, 9)}
    libraries, aliases, names_by_file = {}, {}, {}
    for file, names, module, operators, exports, metas in rows["library"]:
        name = names_by_file[file] = min(names, key=len)
        aliases |= {other: name for other in names if other != name}
        source = Path(file).read_text("utf-8", "replace")
        (modes, successors), metas = documented(source), dict(metas)
        record = libraries[name] = {"module": module, "file": file.rpartition("/library/")[2], "exports": {}}
        record |= {"operators": operators} if operators else {}
        record |= {"expands": True} if EXPANSION.search(source) else {}
        for functor, arity, kind in exports:
            key = f"{functor}/{arity}"
            flags = "n" * (kind == "nonterminal")
            record["exports"][key] = entry(flags, metas.get(key, ()), modes.get(key, ()), successors.get(key, ""))
    autoload = {}
    for name, arity, file in rows["autoload"]:
        library = names_by_file.get(file) or names_by_file.get(file + ".pl")
        if library and f"{name}/{arity}" not in builtins:
            autoload.setdefault(f"{name}/{arity}", library)
    table = {
        "name": "SWI-Prolog",
        "versions": [run([swipl, "--version"]).split()[2]],
        "builtins": builtins,
        "autoload": autoload,
        "libraries": libraries,
        "aliases": aliases,
        "evaluables": sorted({indicator for (indicator,) in rows["evaluable"]}),
    }
    return table, {indicator for indicator, _, flags in rows["builtin"] if "iso" in flags}


def add_later_version(table, later):
    table["versions"] += later["versions"]
    table["evaluables"] = sorted({*table["evaluables"], *later["evaluables"]})
    for indicator, described in later["builtins"].items():
        if indicator not in table["autoload"]:
            # A clause is refused only if every version refuses it.
            table["builtins"].setdefault(indicator, described.removeprefix("p"))
    for name, record in later["libraries"].items():
        known = table["libraries"].setdefault(table["aliases"].get(name, name), record)
        known["exports"] = record["exports"] | known["exports"]
    added = {key: name for key, name in later["autoload"].items() if key not in table["builtins"]}
    table["autoload"] = added | table["autoload"]


def gnu_modes():
    text = "".join(path.read_text("latin-1") for path in sorted(GNU_MANUAL.glob("**/gprolog*.html")))
    modes = {}
    for name, listed in re.findall(
        r"\b([a-z]\w*)\(((?:[-+?@]\w+,?\s*)+)\)", html.unescape(re.sub("<[^>]*>", "", text))
    ):
        found = [each.strip() for each in listed.split(",")]
        earlier = modes.get(f"{name}/{len(found)}", found)
        signs = [a[0] if a[0] == b[0] else "?" for a, b in zip(earlier, found, strict=True)]
        modes[f"{name}/{len(found)}"] = [
            sign + each[1:].title().replace("_", "") for sign, each in zip(signs, earlier, strict=True)
        ]
    return modes


def gnu_table(modes, candidate_functions):
    with tempfile.TemporaryDirectory() as folder:
        candidates, clauses = Path(folder, "candidates.pl"), Path(folder, "clauses.pl")
        candidates.write_text("".join(f"candidate({_quoted(each)}).\n" for each in candidate_functions))
        command = ["gprolog", "--consult-file", str(candidates), "--consult-file", str(HERE / "gnu.pl")]
        rows = [line.split("\t") for line in run([*command, "--query-goal", "report,halt"]).splitlines()]
        metas = {row[1]: row[2].split() for row in rows if row[0] == "builtin"}
        # One clause a line for each built-in: the lines that it complains of are those that it refuses.
        heads = [(_quoted(key).rpartition(",")[0], int(key.rpartition("/")[2])) for key in metas]
        refused = set()
        for key, (name, arity) in zip(metas, heads, strict=True):
            clauses.write_text(f"{name}({','.join('_' * arity)}) :- true.\n" if arity else f"({name}) :- true.\n")
            if "error" in run(["gprolog", "--consult-file", str(clauses), "--query-goal", "halt"]):
                refused.add(key)
    builtins = dict.fromkeys(GNU_DIRECTIVES.split(), "")
    builtins |= {key: entry("p" * (key in refused), meta, modes.get(key, ())) for key, meta in metas.items()}
    builtins["seek/4"] = "x" + builtins["seek/4"]  # Its arguments are in another order than SWI-Prolog's.
    builtins |= {key: entry("ud") for key in ("portray/1", "term_expansion/2")}
    return {
        "name": "GNU Prolog",
        "versions": [re.search(r"\d[\d.]+", run(["gprolog", "--version"]))[0]],
        "builtins": builtins,
        "evaluables": sorted(row[1] for row in rows if row[0] == "evaluable"),
    }


def _quoted(indicator):
    name, _, arity = indicator.rpartition("/")
    return "'" + name.replace("\\", "\\\\").replace("'", "\\'") + f"',{arity}"


def write(stem, table):
    """One entry a line, so that a new version gives a readable difference."""
    text = json.dumps(table, indent=0, sort_keys=True, separators=(",", ":"))
    text = re.sub(r'\[\n(\d+),\n("\w+"),\n(".*")\n\]', r"[\1,\2,\3]", text)
    (TABLES / f"{stem}.json").write_text(text + "\n", "utf-8")


def main():
    modes = gnu_modes()
    swi, flagged_iso = swi_table("swipl", {})
    gnu = gnu_table(
        modes, sorted({*swi["evaluables"], "inc/1", "dec/1", "rnd/1", "log/2", "log10/1", "lsb/1", "popcount/1"})
    )
    # What SWI-Prolog marks as ISO and GNU Prolog has too, less the few that the standard does not list.
    core = flagged_iso & gnu["builtins"].keys() - {"length/2", "numbervars/3", "predicate_property/2"}
    iso = {key: swi["builtins"][key].split("|")[:2] for key in core}
    iso = {key: entry("p", fields[-1].split() * (len(fields) > 1), modes.get(key, ())) for key, fields in iso.items()}
    swi["builtins"] |= {key: described for key, described in iso.items() if swi["builtins"][key].count("|") < 2}
    for swipl in sys.argv[1:]:
        add_later_version(swi, swi_table(swipl, {})[0])
    write("swi", swi)
    write("gnu", gnu)
    directives = dict.fromkeys(COMMON_DIRECTIVES.split(), "")
    write("iso", {"name": "ISO Prolog", "builtins": directives | iso, "evaluables": sorted(ISO_FUNCTIONS.split())})
    datalog = dict.fromkeys([*DATALOG_GOALS.split(), *ISO_DIRECTIVES.split(), "table/1", "op/3", "consult/1"], "")
    write("datalog", {"name": "Datalog", "builtins": datalog, "evaluables": sorted(ISO_FUNCTIONS.split())})


if __name__ == "__main__":
    main()

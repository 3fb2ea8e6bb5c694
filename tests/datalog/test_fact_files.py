import gzip
import sqlite3
from contextlib import closing

import pytest

from plint.analysis.program.workspace import Workspace
from plint.datalog.facts.inputs import FactOptions, load_facts
from plint.datalog.lowered import Refusal

TEXTBOOK = "far(X, Y) :- road(X, Y, Km), Km > 100.\n"
SOUFFLE = ".decl road(from: symbol, to: symbol, km: number)\n.input road{}\n"
ROADS = [("Oslo", "Ålesund", 540), ("Ålesund", "Molde", 80)]
CLEAN = "Oslo\tÅlesund\t540\nÅlesund\tMolde\t80\n"


@pytest.fixture
def load(tmp_path):
    def load(program, name, content, key=("road", 3)):
        (tmp_path / "main.dl").write_text(program)
        if content is not None:
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        found = Workspace([str(tmp_path)]).datalog_program(str(tmp_path / "main.dl"))
        loaded = load_facts(found, FactOptions(str(tmp_path)), [key])
        return list(loaded.rules.facts[key]), loaded.notes

    return load


@pytest.mark.parametrize("program", [TEXTBOOK, SOUFFLE.format("")], ids=["textbook", "souffle"])
@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        "\n" + CLEAN.replace("\n", "\n \n"),
        "from\tto\tkm\n" + CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "latin-1")),
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
    ids=range(10),
)
def test_however_a_file_is_saved_it_has_the_same_tuples(load, program, content):
    assert load(program, "road.facts", content)[0] == ROADS


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("road.csv", "Oslo,Ålesund,540\nÅlesund,Molde,80\n"),
        ("road.csv", "Oslo , Ålesund , +540\nÅlesund , Molde , 080\n"),
        ("road.csv", '"Start","Goal","Length"\n"Oslo","Ålesund","540"\n"Ålesund","Molde","80"\n'),
        ("road.csv", "Oslo;Ålesund;540\n;;\nÅlesund;Molde;80\n"),
        ("road.csv", "sep=|\nOslo|Ålesund|540\nÅlesund|Molde|80\n"),
        ("Road.TSV", CLEAN.replace("Oslo", '"Oslo"')),
    ],
)
def test_spreadsheets(load, name, content):
    assert load(TEXTBOOK, name, content)[0] == ROADS


@pytest.mark.parametrize(
    ("options", "content"),
    [
        ('(delimiter=", ", headers=true)', "any title\nOslo, Ålesund, 540\nÅlesund, Molde, 80\n"),
        ("(rfc4180=true)", '"Oslo",Ålesund,540\nÅlesund,Molde,80\n'),
        ('(columns="2:1:0")', "540\tÅlesund\tOslo\tmore\n80\tMolde\tÅlesund\tmore\n"),
        ('(IO=jsonfile, filename="road.facts")', '[["Oslo", "Ålesund", 540], ["Ålesund", "Molde", 80]]'),
    ],
)
def test_options_of_input(load, options, content):
    assert load(SOUFFLE.format(options), "road.facts", content)[0] == ROADS


@pytest.mark.parametrize("program", [TEXTBOOK, SOUFFLE.format("")], ids=["textbook", "souffle"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "\nMolde\tBergen\n", "road.facts:4: the line has 2 columns, and the relation 3"),
        (CLEAN + "Molde\tBergen\t1,200\n", "road.facts:3: column .* needs a number.* has '1,200'"),
        (CLEAN.replace("\t", ","), "road.facts:1: .* separated by commas"),
        (bytes(range(32)) * 9, "binary data"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cannot read the fact file"),
    ],
    ids=range(5),
)
def test_a_wrong_file_names_its_line_and_the_cause(load, program, content, message):
    with pytest.raises(Refusal, match=message):
        load(program, "road.facts", content)


PAIRS = ".decl pair(x: symbol, y: symbol)\n.input pair{}\n"


@pytest.mark.parametrize(
    ("options", "content", "rows"),
    [
        ("", "a\tb\textra\tcolumns\n", [("a", "b")]),
        ("", "\t\n \t \na\t\n", [("", ""), (" ", " "), ("a", "")]),
        ("", "a\rb\tc\r\nd\te\r\n", [("a\rb", "c"), ("d", "e")]),
        ("", "\x01\x02\x03\t\x04\x1b\x7f\n", [("\x01\x02\x03", "\x04\x1b\x7f")]),
        ("", "é\t".encode() + b"\xff\n", [("é", "\udcff")]),
        ('(delimiter=",")', "int[a,b],f(x,y)\n", [("int[a,b]", "f(x")]),
        ("(headers=true)", "\na\tb\n", [("a", "b")]),
        ("(rfc4180=true)", 'a\rb,"c""\nd",e\n,\n', [("a\rb", 'c"\nd'), ("", "")]),
        ('(rfc4180=true, delimiter="||")', '"a||b"||c\n', [("a||b", "c")]),
    ],
)
def test_souffle_reads_fields_as_they_are(load, options, content, rows):
    assert load(PAIRS.format(options), "pair.facts", content, ("pair", 2))[0] == rows


def test_an_empty_line_is_the_empty_symbol(load):
    assert load(".decl s(x: symbol)\n.input s", "s.facts", "a\n\nb\n", ("s", 1))[0] == [("a",), ("",), ("b",)]


def test_the_name_option_chooses_the_file(load):
    assert load(SOUFFLE.format('(name="ways")'), "ways.facts", CLEAN)[0] == ROADS


def test_a_number_that_needs_64_bits_names_the_setting(load):
    with pytest.raises(Refusal, match=r"32 bits.*RAM_DOMAIN_SIZE = 64"):
        load(SOUFFLE.format(""), "road.facts", "a\tb\t5000000000\n")


def test_sqlite_rows_in_the_write_ahead_log(load, tmp_path):
    with closing(sqlite3.connect(tmp_path / "road.sqlite")) as database:
        database.execute("PRAGMA journal_mode=WAL")
        database.execute("CREATE TABLE road (a, b, c)")
        database.executemany("INSERT INTO road VALUES (?, ?, ?)", ROADS)
        database.commit()
        before = {path.name: path.read_bytes() for path in tmp_path.glob("road.sqlite*")}
        assert load(SOUFFLE.format("(IO=sqlite)"), "", None)[0] == ROADS
        assert {path.name: path.read_bytes() for path in tmp_path.glob("road.sqlite*")} == before


def test_a_guess_is_told(load):
    program, key = "q(X) :- boss(X, _).", ("boss", 2)
    rows, [note] = load(program, "boss.csv", "Manager,Report\nann,bob\nbob,cy\n", key)
    assert len(rows) == 3 and "if it is a header" in note
    assert load("% plint: header=true\n" + program, "boss.csv", None, key) == ([("ann", "bob"), ("bob", "cy")], ())
    rows, [note] = load(program, "boss.csv", "ann,1\nbob,2\ncy,n/a\n", key)
    assert rows[2] == ("cy", "n/a") and "boss.csv:3: column 2 holds numbers, but 'n/a'" in note


def test_a_column_that_the_program_filters_may_be_mixed(load):
    rows, _ = load("far(X) :- road(X, _, Km), Km != none, Km > 100.", "road.facts", CLEAN + "a\tb\tnone\n")
    assert rows[2] == ("a", "b", "none")


def test_sqlite(load, tmp_path):
    with closing(sqlite3.connect(tmp_path / "road.sqlite")) as database, database:
        database.execute("CREATE TABLE road (a, b, c)")
        database.executemany("INSERT INTO road VALUES (?, ?, ?)", ROADS)
        database.execute(
            "CREATE VIEW ever AS WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x FROM n) SELECT * FROM n"
        )
    assert load(SOUFFLE.format("(IO=sqlite)"), "", None)[0] == ROADS
    with pytest.raises(Refusal, match="takes too long"):
        load('.decl ever(x: number)\n.input ever(IO=sqlite, dbname="road.sqlite")', "", None, ("ever", 1))


def test_a_program_reads_nothing_outside_its_project(load, tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside") / "road.facts"
    outside.write_text(CLEAN, encoding="utf-8")
    with pytest.raises(Refusal, match="outside the project"):
        load(SOUFFLE.format(f'(filename="{outside.as_posix()}")'), "", None)


def test_facts_beyond_the_memory_budget_are_refused_unread(tmp_path):
    (tmp_path / "main.dl").write_text(TEXTBOOK)
    (tmp_path / "road.facts").write_bytes(b"\0" * 200_000)
    program = Workspace([str(tmp_path)]).datalog_program(str(tmp_path / "main.dl"))
    with pytest.raises(Refusal, match="too large for 1 MB"):
        load_facts(program, FactOptions(str(tmp_path)), [("road", 3)], memory_bytes=1 << 20)

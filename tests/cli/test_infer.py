"""`plint infer`."""

SUMS = "% Sums.\n\ntotal([], 0).\ntotal([H|T], Sum) :- total(T, Rest), Sum is Rest + H.\n"


def test_it_prints_a_pldoc_line_for_each_predicate(plint):
    plint.write("sums.pl", SUMS)
    assert plint("infer", "sums.pl").output == "%!  total(+List:list(number), -Sum:number) is det.  % terminates\n"


def test_json_has_the_documented_fields(plint):
    plint.write("sums.pl", SUMS)
    (row,) = plint("infer", "sums.pl", "total(+,-)", "--format", "json").json
    assert row.pop("text") and row == {
        "predicate": "total/2",
        "path": "sums.pl",
        "line": 3,
        "call": ["+", "-"],
        "exit": ["+", "+"],
        "types": ["list(number)", "number"],
        "determinism": "det",
        "termination": "terminates",
    }


def test_a_wrong_mode_or_language_is_refused(plint):
    plint.write("sums.pl", SUMS)
    plint.write("facts.dl", "edge(a, b).\n")
    runs = [
        plint("infer", *arguments) for arguments in (("sums.pl", "total(+)"), ("sums.pl", "total(x"), ("facts.dl",))
    ]
    assert [run.status for run in runs] == [2, 2, 2] and "it has total/2" in runs[0].errors

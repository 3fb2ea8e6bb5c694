"""Runs plint on Soufflé's own tests, and prints the shares that it gets right and every case that it does not.

Usage: python benchmarks/souffle_suite.py [FOLDER]    FOLDER holds evaluation/, semantic/ and syntactic/.
"""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> int:
    sys.path.insert(0, str(ROOT / "tests"))
    from harness import souffle_suite as suite

    folder = Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared" / "souffle"
    cases = suite.cases(folder)
    if not cases:
        sys.exit(f"{folder} holds none of Soufflé's tests")
    valid, invalid = [case for case in cases if not case.errors], [case for case in cases if case.errors]
    evaluation = [case for case in valid if case.folder.parent.name == "evaluation"]
    others = [case for case in valid if case not in evaluation and case.expects_results]
    safety = [(case, None if found else error) for case in invalid for error, found in suite.safety_errors(case)]
    measures = [
        ("Valid programs with no error", 0.98, [(case, suite.false_alarm(case)) for case in valid]),
        ("Ungrounded-variable and stratification errors found", 1.0, safety),
        ("Invalid programs with an error", 0.8, [(case, suite.missed_rejection(case)) for case in invalid]),
        ("Evaluation tests with the expected relations", 0.9, [(c, suite.wrong_result(c)) for c in evaluation]),
        ("Other valid tests with the expected results", 0.0, [(c, suite.wrong_result(c)) for c in others]),
    ]
    met = True
    print("| Measure | Right | Share |\n| --- | --- | --- |")
    for title, target, results in measures:
        right = sum(fault is None for _, fault in results)
        met &= right >= target * len(results)
        print(f"| {title} | {right} of {len(results)} | {right / max(len(results), 1):.1%} |")
    print()
    for title, _, results in measures:
        for case, fault in results:
            if fault:
                print(f"- {title}, not {case}: {fault}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

"""Small random Prolog programs with cuts, negation, conditions, collection, exceptions and updates."""

import random

VARIABLES = ["X", "Y", "Z"]
CONSTANTS = ["a", "b", "c"]
PREDICATES = 4


def random_prolog(seed, recursive=False, pure=False, effects=True):
    """The text, and a query. Unless it is `recursive`, every query ends."""
    rng = random.Random(seed)

    def term():
        return rng.choices([rng.choice(VARIABLES), rng.choice(CONSTANTS), f"f({rng.choice(CONSTANTS)})"], [7, 2, 0.5])[
            0
        ]

    def call(level):
        number = rng.randrange(PREDICATES if recursive and rng.random() < 0.4 else level)
        return f"p{number}({term()}, {term()})"

    def goal(level, depth):
        def inner():
            return body(level, depth - 1, 2)

        choices = [(9, lambda: call(level)), (1, lambda: f"{term()} = {term()}")]
        choices += [(1.5, lambda: f"({inner()} ; {inner()})")] * bool(depth)
        if not pure:
            choices += [(2, lambda: "!"), (0.5, lambda: f"{term()} \\== {term()}"), (0.2, lambda: "fail")]
            choices += [(0.7, lambda: f"member({term()}, [a, b, a])")]
        if not pure and effects:
            choices += [(0.3, lambda: f"throw({rng.choice(CONSTANTS)})"), (0.3, lambda: "assertz(p0(c, c))")]
            choices += [(0.3, lambda: f"retract(p0({term()}, {term()}))")]
        if not pure and depth:
            choices += [
                (1.5, lambda: f"\\+ ({inner()})"),
                (1, lambda: f"({inner()} {rng.choice(['->', '*->'])} {inner()} ; {inner()})"),
                (0.4, lambda: f"({inner()} {rng.choice(['->', '*->'])} {inner()})"),
                (0.8, lambda: f"{rng.choice(['once', 'call', 'ignore'])}(({inner()}))"),
                (0.3, lambda: f"forall(({inner()}), ({inner()}))"),
                (0.5, lambda: f"findall({rng.choice(CONSTANTS)}, ({inner()}), {rng.choice(['[_|_]', '[_]', '_'])})"),
            ]
            choices += [(0.8, lambda: f"catch(({inner()}), {term()}, ({inner()}))")] * effects
        return rng.choices([make for _, make in choices], [weight for weight, _ in choices])[0]()

    def body(level, depth, longest):
        return ", ".join(goal(level, depth) for _ in range(rng.randint(1, longest)))

    lines = [":- dynamic p0/2."]
    lines += [f"p0({rng.choice(CONSTANTS)}, {rng.choice(CONSTANTS)})." for _ in range(rng.randint(2, 5))]
    for level in range(1, PREDICATES):
        for _ in range(rng.randint(1, 3)):
            head = f"p{level}({term()}, {term()})"
            lines.append(f"{head}." if rng.random() < 0.15 else f"{head} :- {body(level, 2, 3)}.")
    return "\n".join(lines) + "\n", f"p{PREDICATES - 1}(X, Y)" if rng.random() < 0.7 else body(PREDICATES, 1, 2)

"""Seeded random recursive programs, with cuts and arithmetic, and random queries of a mode."""

from random import Random

PREDICATES = {"p": 2, "q": 2, "r": 1}
_SHAPES = {
    "lists": ["[]", "[]", "[{}|{}]", "[{}|{}]", "[{}]", "a", "[a|{}]"],
    "terms": ["0", "0", "s({})", "s({})", "s(s({}))", "f({},{})", "a"],
    "numbers": ["0", "1", "2", "-1"],
}
_TESTS = ["{} = {}", "{} = {}", "{} \\= {}", "{} == {}", "{} \\== {}", "var({})", "nonvar({})", "atomic({})"]
_LIBRARY = ["member({},{})", "append({},{},{})", "length({},{})", "select({},{},{})", "reverse({},{})", "msort({},{})"]
_LIBRARY += ["maplist(r,{})", "maplist([A,B]>>q(A,B),{},{})", "nth1({},{},{})", "last({},{})", "exclude(r,{},{})"]
_STEPS = ["{}-1", "{}-1", "{}+1", "{}-2", "{}//2", "{}+{}", "{}-{}", "{}*2", "{}*{}", "{} mod {}", "{}/2", "-{}"]
_STEPS += ["abs({})", "max({},{})", "{} mod 3", "{}>>1", "{}-0.5", "{} rem {}", "{} div 2"]
_COMPARISONS = ["<", ">", ">", "=<", ">=", "=:=", "=\\="]


class Generator:
    def __init__(self, seed):
        self.random = Random(seed)
        self.theme = self.random.choice(list(_SHAPES))
        self.names = []

    def program(self):
        """Its text, and a mode of p/2 as a string of signs."""
        clauses = [self._clause(name) for name in PREDICATES for _ in range(self.random.choice([1, 2, 2, 3]))]
        return "\n".join(clauses) + "\n", self.random.choice(["++", "+-", "+-", "+?", "?+", "-+", "??"])

    def query(self, signs):
        self.names = ["X", "Y"]
        arguments = [f"Out{at}" if sign == "-" else self._value(3, sign == "?") for at, sign in enumerate(signs)]
        return f"p({', '.join(arguments)})"

    def _value(self, depth, may_be_open):
        if may_be_open and self.random.random() < 0.3:
            return self.random.choice(self.names)
        if self.theme == "numbers" or self.random.random() < 0.1:
            return str(self.random.randint(-3, 5))
        shapes = [each for each in _SHAPES[self.theme] if depth or "{" not in each]
        return self._filled(shapes, lambda: self._value(depth - 1, may_be_open))

    def _filled(self, templates, part):
        template = self.random.choice(templates)
        return template.format(*(part() for _ in range(template.count("{}"))))

    def _new(self):
        self.names.append(f"V{len(self.names)}")
        return self.names[-1]

    def _old(self):
        """Mostly a recent variable, so that results are used."""
        return self.random.choice(self.names + self.names[-2:]) if self.names else self._new()

    def _variable(self, new):
        return self._new() if self.random.random() < new else self._old()

    def _term(self, new):
        if self.random.random() < (0.8 if self.theme == "numbers" or new < 0.5 else 0.4):
            return self._variable(new)
        return self._filled(_SHAPES[self.theme], lambda: self._variable(new))

    def _clause(self, name):
        self.names = []
        head = f"{name}({', '.join(self._term(0.85) for _ in range(PREDICATES[name]))})"
        goals = [self._goal(name, 2) for _ in range(self.random.choice([0, 1, 1, 2, 2, 3]))]
        if goals and self.random.random() < (0.7 if name == "p" else 0.3):
            goals.append(self._call(name))
        return f"{head} :- {', '.join(goals)}." if goals else f"{head}."

    def _call(self, name):
        return f"{name}({', '.join(self._term(0.12) for _ in range(PREDICATES[name]))})"

    def _goal(self, caller, depth):
        chance = self.random.random()
        if chance < 0.15:
            return "!"
        if chance < 0.35:
            return self._call(self.random.choice(["q", "q", "r", "r", caller]))
        if chance < 0.5 and depth:
            forms = ["\\+ {}", "({} -> {} ; {})", "({} -> {} ; {})", "({} ; {})", "once({})", "({} *-> {} ; {})"]
            forms += ["findall(x, {}, _)", "catch({}, error(type_error(_,_),_), {})", "call(({}, {}))", "({}, {})"]
            return self._filled(forms, lambda: self._goal(caller, depth - 1))
        if self.theme == "numbers" and chance < 0.92:
            if chance < 0.72:
                return f"{self._old()} {self.random.choice(_COMPARISONS)} {self._term(0)}"
            if chance < 0.9:
                value = self._filled(_STEPS, self._old)
                return f"{self._variable(0.9)} is {value}"
            return self._filled(["between({},{},{})", "succ({},{})"], lambda: self._term(0.3))
        return self._filled(_LIBRARY if self.theme == "lists" and chance < 0.7 else _TESTS, lambda: self._term(0.2))

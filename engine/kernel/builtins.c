/* Fast paths for the built-ins that programs call most. Each handles only the plain cases, and DEFERS the rest, all
 * errors included, to the definition in Python. Arguments come dereferenced. */
#include "kernel.h"

/* Python checks the budget of memory before it makes anything larger. */
#define LARGEST_MADE 50000
#define NATIVE(name) static int name(Predicate *predicate, PyObject **arguments)
#define A (arguments[0])
#define B (arguments[1])
#define C (arguments[2])

static int both(int first, PyObject *term, PyObject *made) {
    if (first == HOLDS) return unify_new(term, made);
    Py_XDECREF(made);
    return first;
}

static int negated(int outcome) { return outcome == HOLDS ? FAILS : outcome == FAILS ? HOLDS : outcome; }

static bool is_count(PyObject *term, long long *value) { return small_integer(term, value) && *value >= 0; }

/* ---- Types and comparison ---- */

/* Whether the term is of a kind that is sure not to be a number. */
static bool is_symbolic(PyObject *term) { return is_var(term) || is_atom(term) || is_compound(term) || term == K.nil; }

NATIVE(succeeds) { return HOLDS; }
NATIVE(fails) { return FAILS; }
NATIVE(test_var) { return is_var(A); }
NATIVE(test_nonvar) { return !is_var(A); }
NATIVE(test_atom) { return is_atom(A) || (A == K.nil && K.is_strict); }
NATIVE(test_integer) { return is_integer(A); }
NATIVE(test_float) { return PyFloat_CheckExact(A); }
NATIVE(test_number) { return is_integer(A) || PyFloat_CheckExact(A) ? HOLDS : is_symbolic(A) ? FAILS : DEFERS; }
NATIVE(test_atomic) { return !is_var(A) && !is_compound(A); }
NATIVE(test_compound) { return is_compound(A); }
NATIVE(test_ground) { return find_variables(A, NULL); }
NATIVE(test_callable) { return is_compound(A) ? !same_name(ITEMS(A)[0], atoms.dict) : test_atom(predicate, arguments); }

NATIVE(test_list) {
    Py_ssize_t length;
    return skip_list(A, &length) == K.nil;
}

NATIVE(unifies) { return unify(A, B); }
NATIVE(same) { return identical(A, B); }
NATIVE(different) { return negated(identical(A, B)); }

NATIVE(not_unifiable) {
    Py_ssize_t mark = trail_mark();
    int outcome = unify(A, B);
    bool is_constrained = PyList_GET_SIZE(K.pending) > 0;
    if (outcome == RAISES || undo_to(mark) == RAISES) return RAISES;
    return outcome == HOLDS && is_constrained ? DEFERS : negated(outcome);
}

#define ORDERING(name, relation)                                           \
    NATIVE(name) {                                                         \
        int order;                                                         \
        return compare(A, B, &order) == RAISES ? RAISES : order relation 0; \
    }
ORDERING(precedes, <)
ORDERING(follows, >)
ORDERING(does_not_follow, <=)
ORDERING(does_not_precede, >=)

NATIVE(compare_3) {
    int order;
    if (!is_var(A) && A != atoms.less && A != atoms.equal && A != atoms.greater) return DEFERS;
    if (compare(B, C, &order) == RAISES) return RAISES;
    return unify(A, order < 0 ? atoms.less : order ? atoms.greater : atoms.equal);
}

/* ---- Arithmetic, when it is called rather than written in a body ---- */

NATIVE(is) {
    PyObject *value;
    int outcome = evaluate(B, NULL, &value);
    return outcome == HOLDS ? unify_new(A, value) : outcome;
}

NATIVE(less) { return compare_values(A, B, NULL, 1); }
NATIVE(equal) { return compare_values(A, B, NULL, 2); }
NATIVE(at_most) { return compare_values(A, B, NULL, 3); }
NATIVE(greater) { return compare_values(A, B, NULL, 4); }
NATIVE(unequal) { return compare_values(A, B, NULL, 5); }
NATIVE(at_least) { return compare_values(A, B, NULL, 6); }

NATIVE(succ) {
    long long x, y;
    if (is_count(A, &x) && x < ALIVE && (is_var(B) || is_count(B, &y))) return unify_new(B, PyLong_FromLongLong(x + 1));
    if (is_var(A) && is_count(B, &y)) return y ? unify_new(A, PyLong_FromLongLong(y - 1)) : FAILS;
    return DEFERS;
}

NATIVE(plus) {
    long long x, y;
    if (!small_integer(A, &x) || !small_integer(B, &y) || !is_var(C)) return DEFERS;
    return unify_new(C, PyNumber_Add(A, B));
}

/* ---- Taking terms apart and building them ---- */

/* The standard's list cell has another name than ours. */
static bool is_plain_name(PyObject *name) {
    return is_atom(name) && !(K.is_strict && (same_name(name, atoms.cons) || same_name(name, atoms.dot)));
}

NATIVE(functor) {
    long long arity;
    if (is_compound(A)) {
        if (Py_SIZE(A) == 1 || !is_plain_name(ITEMS(A)[0])) return DEFERS;
        return both(unify(B, ITEMS(A)[0]), C, PyLong_FromSsize_t(Py_SIZE(A) - 1));
    }
    if (!is_var(A)) return both(unify(B, A), C, PyLong_FromLong(0));
    if (is_var(B) || is_compound(B) || !is_count(C, &arity) || arity > LARGEST_MADE) return DEFERS;
    if (!arity) return unify(A, B);
    if (!is_plain_name(B)) return DEFERS;
    PyObject *made = new_compound((Py_ssize_t)arity + 1);
    for (Py_ssize_t i = 0; made && i <= arity; i++) {
        if ((ITEMS(made)[i] = i ? new_var() : Py_NewRef(B))) Py_SET_SIZE(made, i + 1);
        else Py_CLEAR(made);
    }
    spend_compounds((Py_ssize_t)arity / 3);
    return unify_new(A, made);
}

NATIVE(arg) {
    long long position;
    if (!is_count(A, &position) || !is_compound(B)) return DEFERS;
    return position && position < Py_SIZE(B) ? unify(C, ITEMS(B)[position]) : FAILS;
}

NATIVE(univ) {
    Py_ssize_t length;
    if (!is_var(A)) {
        if (!is_var(B) && !is_cons(B)) return DEFERS;
        if (!is_compound(A)) return unify_new(B, new_list(arguments, 1, K.nil));
        if (Py_SIZE(A) == 1 || !is_plain_name(ITEMS(A)[0])) return DEFERS;
        return unify_new(B, new_list(ITEMS(A), Py_SIZE(A), K.nil));
    }
    if (skip_list(B, &length) != K.nil || !length || !is_plain_name(deref(ITEMS(B)[1]))) return DEFERS;
    if (length == 1) return unify(A, ITEMS(B)[1]);
    PyObject *made = new_compound(length), *cell = B;
    if (!made) return RAISES;
    for (Py_ssize_t i = 0; i < length; i++, cell = deref(ITEMS(cell)[2])) ITEMS(made)[i] = Py_NewRef(deref(ITEMS(cell)[1]));
    Py_SET_SIZE(made, length);
    return unify_new(A, made);
}

NATIVE(duplicate_term) {
    PyObject *copy;
    int outcome = plain_copy(A, &copy);
    return outcome == HOLDS ? unify_new(B, copy) : outcome;
}

NATIVE(copy_term_2) {
    int is_ground = find_variables(A, NULL);
    return is_ground == FAILS ? duplicate_term(predicate, arguments) : is_ground == HOLDS ? unify(B, A) : RAISES;
}

NATIVE(copy_term_nat) {
    /* A ground part must stay shared, which matters only to a program that changes terms. */
    if (!K.shares_lists) return DEFERS;
    int is_ground = find_variables(A, NULL);
    return is_ground == FAILS ? unify_new(B, copy_term(A, NULL, NULL)) : is_ground == HOLDS ? unify(B, A) : RAISES;
}

NATIVE(numbervars) {
    long long number;
    Stack found;
    stack_open(&found);
    int outcome = is_count(B, &number) && number < ALIVE ? find_variables(A, &found) : DEFERS;
    for (Py_ssize_t i = 0; outcome == HOLDS && i < found.size; i++)
        if (Py_TYPE((PyObject *)found.items[i]) == K.attributed_type) outcome = DEFERS;
    for (Py_ssize_t i = 0; outcome == HOLDS && i < found.size; i++)
        outcome = unify_new(found.items[i], Py_BuildValue("[OL]", atoms.numbered, number++));
    stack_close(&found);
    return outcome == HOLDS ? unify_new(C, PyLong_FromLongLong(number)) : outcome;
}

/* Until backtracking, `container[key]` will not be what it is now. */
static int will_replace(PyObject *container, PyObject *key, PyObject *old) {
    PyObject *change = PyTuple_Pack(3, container, key, old), *undo = change ? new_undo(K.set_item, change) : NULL;
    int outcome = undo ? trail_push(undo) : RAISES;
    Py_XDECREF(change);
    Py_XDECREF(undo);
    return outcome;
}

NATIVE(setarg) {
    long long position;
    if (!is_count(A, &position) || !is_compound(B)) return DEFERS;
    if (!position || position >= Py_SIZE(B)) return FAILS;
    PyObject **place = &ITEMS(B)[position];
    if (Py_TYPE(deref(*place)) == K.var_type) return unify(*place, C);
    if (will_replace(B, A, *place) == RAISES) return RAISES;
    Py_SETREF(*place, Py_NewRef(C));
    return HOLDS;
}

NATIVE(nb_setarg) {
    long long position;
    PyObject *copy;
    if (!is_count(A, &position) || !is_compound(B)) return DEFERS;
    int outcome = position && position < Py_SIZE(B) ? plain_copy(C, &copy) : FAILS;
    if (outcome == HOLDS) Py_SETREF(ITEMS(B)[position], copy);
    return outcome;
}

static PyObject *global_value(PyObject *name) {
    return is_atom(name) && PyDict_Check(K.globals) ? PyDict_GetItem(K.globals, name) : NULL;
}

NATIVE(getval) { return global_value(A) ? unify(B, global_value(A)) : DEFERS; }

NATIVE(nb_setval) {
    PyObject *copy;
    int outcome = global_value(A) ? plain_copy(B, &copy) : DEFERS;
    if (outcome != HOLDS) return outcome;
    outcome = PyDict_SetItem(K.globals, A, copy) < 0 ? RAISES : HOLDS;
    Py_DECREF(copy);
    return outcome;
}

NATIVE(b_setval) {
    if (!global_value(A)) return DEFERS;
    return will_replace(K.globals, A, global_value(A)) == RAISES || PyDict_SetItem(K.globals, A, B) < 0 ? RAISES : HOLDS;
}

NATIVE(term_variables) {
    Stack found;
    stack_open(&found);
    int outcome = find_variables(A, &found);
    if (outcome == HOLDS) outcome = unify_new(B, new_list((PyObject **)found.items, found.size, K.nil));
    stack_close(&found);
    return outcome;
}

/* ---- Lists ---- */

NATIVE(length) {
    Py_ssize_t known;
    long long size = -1;
    if (!is_var(B) && !is_count(B, &size)) return DEFERS;
    PyObject *tail = skip_list(A, &known);
    if (tail == K.nil) return unify_new(B, PyLong_FromSsize_t(known));
    if (!is_var(tail) || size < known || size > LARGEST_MADE) return DEFERS;
    PyObject *made = Py_NewRef(K.nil), **end = &made;
    for (; known < size; known++, end = &ITEMS(*end)[2]) {
        PyObject *cell = new_pair(atoms.cons, new_var(), Py_NewRef(K.nil));
        if (!cell) return Py_DECREF(made), RAISES;
        Py_SETREF(*end, cell);
    }
    spend_compounds((Py_ssize_t)size);
    return unify_new(tail, made);
}

NATIVE(skip_list_3) {
    Py_ssize_t known;
    PyObject *tail = skip_list(B, &known);
    int outcome = unify_new(A, PyLong_FromSsize_t(known));
    return outcome == HOLDS ? unify(C, tail) : outcome;
}

NATIVE(reversed) {
    Py_ssize_t known;
    if (skip_list(A, &known) != K.nil) return FAILS;
    PyObject *made = Py_NewRef(K.nil);
    for (PyObject *cell = A; made && cell != K.nil; cell = deref(ITEMS(cell)[2]))
        made = new_pair(atoms.cons, Py_NewRef(deref(ITEMS(cell)[1])), made);
    spend_compounds(known);
    return unify_new(B, made);
}

NATIVE(drop) {
    long long index, first;
    if (!is_count(A, &index) || !is_count(B, &first) || index < first || index > LARGEST_MADE) return DEFERS;
    PyObject *rest = C;
    for (long long left = index - first; left; left--, rest = deref(ITEMS(rest)[2]))
        if (!is_cons(rest)) return rest == K.nil ? FAILS : DEFERS;
    spend_compounds((Py_ssize_t)index / 3);
    return unify(arguments[3], rest);
}

NATIVE(numlist) {
    long long low, high;
    if (!is_count(A, &low) || !is_count(B, &high) || low > high || high - low > LARGEST_MADE) return DEFERS;
    PyObject *made = Py_NewRef(K.nil);
    spend_compounds((Py_ssize_t)(high - low));
    for (; made && high >= low; high--) made = new_pair(atoms.cons, PyLong_FromLongLong(high), made);
    return unify_new(C, made);
}

NATIVE(memberchk) {
    Py_ssize_t mark = trail_mark(), walked = 0;
    int outcome = FAILS;
    PyObject *cell = B;
    for (; outcome == FAILS && is_cons(cell) && walked < LARGEST_MADE; cell = deref(ITEMS(cell)[2]), walked++) {
        if ((outcome = unify(A, ITEMS(cell)[1])) == HOLDS && PyList_GET_SIZE(K.pending)) outcome = DEFERS;
        if ((outcome == FAILS || outcome == DEFERS) && undo_to(mark) == RAISES) outcome = RAISES;
    }
    spend_compounds(walked);
    return outcome == FAILS && cell != K.nil ? DEFERS : outcome;
}

NATIVE(get_assoc) {
    PyObject *tree = B;
    for (int depth = 0, order; has_functor(tree, atoms.tree, 5) && depth < 100; depth++) {
        if (compare(A, ITEMS(tree)[1], &order) == RAISES) return RAISES;
        if (!order) return unify(C, ITEMS(tree)[2]);
        tree = deref(ITEMS(tree)[order < 0 ? 4 : 5]);
    }
    return same_name(tree, atoms.tree) ? FAILS : DEFERS;
}

/* Orders the items stably by themselves, or by their argument at `position`. `sign` is -1 to descend. */
typedef struct {
    Py_ssize_t position;
    int sign;
    bool is_unique;
} Sorting;

INLINE int sorting_order(Sorting *sorting, PyObject *left, PyObject *right, int *order) {
    Py_ssize_t at = sorting->position;
    int outcome = at ? compare(ITEMS(left)[at], ITEMS(right)[at], order) : compare(left, right, order);
    *order *= sorting->sign;
    return outcome;
}

static int merge_sort(Sorting *sorting, PyObject **items, PyObject **scratch, Py_ssize_t count) {
    Py_ssize_t half = count / 2, left = 0, right = half, done = 0;
    if (count < 2) return HOLDS;
    if (merge_sort(sorting, items, scratch, half) == RAISES ||
        merge_sort(sorting, items + half, scratch, count - half) == RAISES)
        return RAISES;
    memcpy(scratch, items, half * sizeof(PyObject *));
    for (int order; left < half;) {
        order = 0;
        if (right < count && sorting_order(sorting, scratch[left], items[right], &order) == RAISES) return RAISES;
        items[done++] = order > 0 ? items[right++] : scratch[left++];
    }
    return HOLDS;
}

static int sorted(PyObject *list, PyObject *result, Sorting sorting, bool of_pairs) {
    Py_ssize_t count, kept = 0;
    Stack stack;
    stack_open(&stack);
    if (skip_list(list, &count) != K.nil) return DEFERS;
    if (!stack_reserve(&stack, 2 * count)) return RAISES;
    PyObject **items = (PyObject **)stack.items;
    int outcome = HOLDS;
    for (Py_ssize_t i = 0; i < count; i++, list = deref(ITEMS(list)[2])) {
        PyObject *item = items[i] = deref(ITEMS(list)[1]);
        if (of_pairs && !has_functor(item, atoms.minus, 2)) outcome = DEFERS;
        if (sorting.position &&
            (!is_compound(item) || Py_SIZE(item) <= sorting.position || same_name(ITEMS(item)[0], atoms.dict)))
            outcome = DEFERS;
    }
    if (outcome == HOLDS) outcome = merge_sort(&sorting, items, items + count, count);
    for (Py_ssize_t i = 0; outcome == HOLDS && i < count; i++) {
        int order = 1;
        if (kept && sorting.is_unique) outcome = sorting_order(&sorting, items[kept - 1], items[i], &order);
        if (order) items[kept++] = items[i];
    }
    spend_compounds(8 * count);
    if (outcome == HOLDS) outcome = unify_new(result, new_list(items, kept, K.nil));
    stack_close(&stack);
    return outcome;
}

NATIVE(sort) { return sorted(A, B, (Sorting){0, 1, true}, false); }
NATIVE(msort) { return sorted(A, B, (Sorting){0, 1, false}, false); }
NATIVE(keysort) { return sorted(A, B, (Sorting){1, 1, false}, true); }

NATIVE(sort_4) {
    static const char *const orders[] = {"@<", "@=<", "@>", "@>="};
    long long position;
    for (int i = 0; i < 4 && is_count(A, &position) && position < LARGEST_MADE && is_atom(B); i++)
        if (!PyUnicode_CompareWithASCIIString(B, orders[i]))
            return sorted(C, arguments[3], (Sorting){(Py_ssize_t)position, i < 2 ? 1 : -1, i % 2 == 0}, false);
    return DEFERS;
}

/* ---- Atoms ---- */

static bool is_short_atom(PyObject *term) { return is_atom(term) && PyUnicode_GET_LENGTH(term) < 1000; }

static int spell(PyObject *text, PyObject *result, bool as_codes) {
    PyObject *made = Py_NewRef(K.nil);
    Py_ssize_t count = PyUnicode_GET_LENGTH(text);
    spend_compounds(count);
    while (made && count--) {
        Py_UCS4 code = PyUnicode_READ_CHAR(text, count);
        made = new_pair(atoms.cons, as_codes ? PyLong_FromLong(code) : PyUnicode_FromOrdinal(code), made);
    }
    return unify_new(result, made);
}

/* The text of a short list of plain characters. NULL without an error if it is no such list. */
static PyObject *spelt(PyObject *list, bool as_codes) {
    Py_UCS4 codes[256];
    Py_ssize_t count;
    if (skip_list(list, &count) != K.nil || count > 256) return NULL;
    for (Py_ssize_t i = 0; i < count; i++, list = deref(ITEMS(list)[2])) {
        PyObject *item = deref(ITEMS(list)[1]);
        long long code = 0;
        if (as_codes) small_integer(item, &code);
        else if (is_atom(item) && PyUnicode_GET_LENGTH(item) == 1) code = PyUnicode_READ_CHAR(item, 0);
        if (code < 1 || code >= 0xD800) return NULL;
        codes[i] = (Py_UCS4)code;
    }
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, codes, count);
}

static bool is_digits(PyObject *text) {
    Py_ssize_t count = PyUnicode_GET_LENGTH(text);
    for (Py_ssize_t i = 0; i < count; i++)
        if (PyUnicode_READ_CHAR(text, i) - '0' > 9) return false;
    return count > 0 && count < 19;
}

/* Between an atom or a small integer, as far as the built-in takes those, and its characters. */
static int convert(PyObject **arguments, bool as_codes, bool of_atoms, bool of_numbers) {
    long long value;
    PyObject *text = NULL;
    int outcome = DEFERS;
    if (is_var(B)) {
        if (of_atoms && is_short_atom(A)) text = Py_NewRef(A);
        else if (small_integer(A, &value) && (of_numbers || !K.is_strict)) text = PyObject_Str(A);
        if (text) outcome = spell(text, B, as_codes);
    } else if (is_var(A) && (text = spelt(B, as_codes))) {
        Py_UCS4 first = PyUnicode_GET_LENGTH(text) ? PyUnicode_READ_CHAR(text, 0) : 0;
        if (of_numbers && is_digits(text)) outcome = unify_new(A, PyLong_FromUnicodeObject(text, 10));
        else if (of_atoms && (of_numbers ? first >= 'a' && first <= 'z' : first != '[')) outcome = unify(A, text);
    }
    Py_XDECREF(text);
    return !text && PyErr_Occurred() ? RAISES : outcome;
}

NATIVE(atom_codes) { return convert(arguments, true, true, false); }
NATIVE(atom_chars) { return convert(arguments, false, true, false); }
NATIVE(number_codes) { return convert(arguments, true, false, true); }
NATIVE(number_chars) { return convert(arguments, false, false, true); }
NATIVE(name) { return convert(arguments, true, true, true); }
NATIVE(atom_number) { return is_atom(A) && is_digits(A) ? unify_new(B, PyLong_FromUnicodeObject(A, 10)) : DEFERS; }

NATIVE(atomic_list_concat) {
    Py_ssize_t count;
    long long value;
    if (!is_var(B) || K.is_strict || skip_list(A, &count) != K.nil || count > 30) return DEFERS;
    PyObject *whole = PyUnicode_New(0, 0);
    for (PyObject *cell = A; whole && cell != K.nil; cell = deref(ITEMS(cell)[2])) {
        PyObject *part = deref(ITEMS(cell)[1]);
        if (!is_short_atom(part) && !small_integer(part, &value)) return Py_DECREF(whole), DEFERS;
        PyUnicode_AppendAndDel(&whole, PyObject_Str(part));
    }
    return unify_new(B, whole);
}

NATIVE(sub_atom) {
    long long before, size;
    if (!is_short_atom(A) || !is_count(B, &before) || !is_count(C, &size) || !is_var(arguments[3]) ||
        !is_var(arguments[4]) || K.is_strict)
        return DEFERS;
    long long after = PyUnicode_GET_LENGTH(A) - before;
    if (size > after) return FAILS;
    return both(unify_new(arguments[3], PyLong_FromLongLong(after - size)), arguments[4],
                PyUnicode_Substring(A, (Py_ssize_t)before, (Py_ssize_t)(before + size)));
}

NATIVE(atom_length) { return is_atom(A) && is_var(B) ? unify_new(B, PyLong_FromSsize_t(PyUnicode_GET_LENGTH(A))) : DEFERS; }

NATIVE(atom_concat) {
    if (!is_short_atom(A) || !is_short_atom(B) || !is_var(C) || K.is_strict) return DEFERS;
    return unify_new(C, PyUnicode_Concat(A, B));
}

NATIVE(char_code) {
    long long code;
    if (is_atom(A) && PyUnicode_GET_LENGTH(A) == 1 && is_var(B))
        return unify_new(B, PyLong_FromLong(PyUnicode_READ_CHAR(A, 0)));
    if (is_var(A) && is_count(B, &code) && code && code < 0xD800) return unify_new(A, PyUnicode_FromOrdinal((int)code));
    return DEFERS;
}

/* ---- findall/3, which `bodies.py` unfolds into these ---- */

typedef struct {
    PyObject_HEAD
    PyObject *solutions;
    char is_closed;
} Bag;

static PyObject *bag_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    Bag *bag = (Bag *)PyType_GenericAlloc(&BagType, 0);
    if (bag && !(bag->solutions = PyList_New(0))) Py_CLEAR(bag);
    return (PyObject *)bag;
}

static void bag_dealloc(Bag *self) {
    Py_XDECREF(self->solutions);
    PyObject_Free(self);
}

static PyMemberDef bag_members[] = {
    {"solutions", T_OBJECT_EX, offsetof(Bag, solutions), READONLY}, {"is_closed", T_BOOL, offsetof(Bag, is_closed)}, {NULL}};
PyTypeObject BagType = {TYPE_HEAD("Bag", Bag), .tp_new = bag_new, .tp_dealloc = (destructor)bag_dealloc,
                        .tp_members = bag_members};

NATIVE(new_bag) { return unify_new(A, bag_new(NULL, NULL, NULL)); }

NATIVE(add_to_bag) {
    PyObject *copy;
    int outcome = Py_TYPE(A) == &BagType && !((Bag *)A)->is_closed ? plain_copy(B, &copy) : DEFERS;
    if (outcome != HOLDS) return outcome;
    outcome = PyList_Append(((Bag *)A)->solutions, copy) < 0 ? RAISES : HOLDS;
    Py_DECREF(copy);
    return outcome;
}

NATIVE(bag_list) {
    if (Py_TYPE(A) != &BagType) return DEFERS;
    PyObject *solutions = ((Bag *)A)->solutions;
    ((Bag *)A)->is_closed = true;
    return unify_new(B, new_list(ITEMS(solutions), Py_SIZE(solutions), predicate->arity == 3 ? C : K.nil));
}

/* ---- The database ---- */

/* For a fact of a predicate that Python has already made ready for updates. */
static int add_fact(Predicate *builtin, PyObject *fact, bool in_front) {
    Predicate *owner = own_predicate(builtin->module, fact);
    if (!owner || owner->journal != K.journal || owner->single_sided) return DEFERS;
    Stack variables;
    stack_open(&variables);
    PyObject *head = to_templates(owner->arity ? ITEMS(fact) + 1 : NULL, owner->arity, K.shares_lists, NULL, &variables);
    Clause *clause = head ? new_clause(head, atoms.truth, variables.size, builtin->module) : NULL;
    int outcome = clause ? add_clause(owner, clause, in_front) : RAISES;
    stack_close(&variables);
    Py_XDECREF(head);
    Py_XDECREF(clause);
    surcharge(4);
    if (outcome != RAISES || !PyErr_ExceptionMatches(K.prolog_error)) return outcome;
    return PyErr_Clear(), DEFERS;
}

NATIVE(assertz) { return add_fact(predicate, A, false); }
NATIVE(asserta) { return add_fact(predicate, A, true); }

NATIVE(retractall) {
    Predicate *owner = own_predicate(predicate->module, A);
    if (!owner || owner->journal != K.journal || K.occurs_check) return DEFERS;
    PyObject **terms = owner->arity ? ITEMS(A) + 1 : NULL;
    Chain *chain = (Chain *)Py_XNewRef(best_chain(owner, terms));
    if (!chain) return RAISES;
    Stack slots;
    stack_open(&slots);
    int outcome = HOLDS;
    for (Py_ssize_t at = chain->first, end = chain->end; outcome != RAISES && at < end; at++) {
        Clause *clause = ENTRY(chain, at).clause;
        if (clause->died != ALIVE) continue;
        Py_ssize_t mark = trail_mark();
        surcharge(1);
        outcome = stack_reserve(&slots, clause->size)
                      ? match_all(PARTS(clause->head), terms, owner->arity, (PyObject **)slots.items, 0)
                      : RAISES;
        if (outcome == HOLDS) outcome = erase_clause(owner, clause);
        if (outcome != RAISES) outcome = undo_to(mark);
    }
    stack_close(&slots);
    Py_DECREF(chain);
    return outcome;
}

static const struct {
    const char *name;
    int arity;
    Dispatch dispatch;
    Native native;
} natives[] = {
    {"true", 0, PURE, succeeds},         {"fail", 0, PURE, fails},          {"false", 0, PURE, fails},
    {"var", 1, PURE, test_var},          {"nonvar", 1, PURE, test_nonvar},  {"atom", 1, PURE, test_atom},
    {"integer", 1, PURE, test_integer},  {"float", 1, PURE, test_float},    {"number", 1, PURE, test_number},
    {"atomic", 1, PURE, test_atomic},    {"compound", 1, PURE, test_compound}, {"ground", 1, PURE, test_ground},
    {"callable", 1, PURE, test_callable}, {"is_list", 1, PURE, test_list},  {"=", 2, PURE, unifies},
    {"==", 2, PURE, same},               {"\\==", 2, PURE, different},      {"\\=", 2, PURE, not_unifiable},
    {"@<", 2, PURE, precedes},           {"@>", 2, PURE, follows},          {"@=<", 2, PURE, does_not_follow},
    {"@>=", 2, PURE, does_not_precede},  {"compare", 3, PURE, compare_3},   {"is", 2, PURE, is},
    {"<", 2, PURE, less},                {"=:=", 2, PURE, equal},           {"=<", 2, PURE, at_most},
    {">", 2, PURE, greater},             {"=\\=", 2, PURE, unequal},        {">=", 2, PURE, at_least},
    {"succ", 2, PURE, succ},             {"plus", 3, PURE, plus},           {"functor", 3, PURE, functor},
    {"arg", 3, PURE, arg},               {"=..", 2, PURE, univ},            {"copy_term", 2, PURE, copy_term_2},
    {"duplicate_term", 2, PURE, duplicate_term}, {"term_variables", 2, PURE, term_variables},
    {"length", 2, PURE, length},         {"$skip_list", 3, PURE, skip_list_3}, {"$reversed", 2, PURE, reversed},
    {"$drop", 4, PURE, drop},            {"numlist", 3, PURE, numlist},     {"memberchk", 2, PURE, memberchk},
    {"get_assoc", 3, PURE, get_assoc},   {"sort", 2, PURE, sort},           {"msort", 2, PURE, msort},
    {"keysort", 2, PURE, keysort},       {"sort", 4, PURE, sort_4},         {"atom_codes", 2, PURE, atom_codes},
    {"atom_chars", 2, PURE, atom_chars}, {"atom_length", 2, PURE, atom_length}, {"char_code", 2, PURE, char_code},
    {"atom_concat", 3, PURE, atom_concat}, {"$bag", 1, PURE, new_bag},      {"$bag_add", 2, PURE, add_to_bag},
    {"$bag_list", 2, PURE, bag_list},    {"$bag_list", 3, PURE, bag_list},  {"assert", 1, EFFECT, assertz},
    {"assertz", 1, EFFECT, assertz},     {"asserta", 1, EFFECT, asserta},   {"retractall", 1, EFFECT, retractall},
    {"retract", 1, RETRACT},             {"clause", 2, INSPECT},            {"between", 3, BETWEEN},
    {"catch", 3, CATCH},                 {"catch_with_backtrace", 3, CATCH}, {"throw", 1, THROW},
    {",", 2, UNFOLDED},                  {";", 2, UNFOLDED},                {"->", 2, UNFOLDED},
    {"*->", 2, UNFOLDED},                {"\\+", 1, UNFOLDED},              {"once", 1, UNFOLDED},
    {"findall", 3, UNFOLDED},            {"numbervars", 3, PURE, numbervars}, {"copy_term_nat", 2, PURE, copy_term_nat},
    {"setarg", 3, EFFECT, setarg},       {"nb_setarg", 3, EFFECT, nb_setarg}, {"nb_getval", 2, PURE, getval},
    {"b_getval", 2, PURE, getval},       {"nb_setval", 2, EFFECT, nb_setval}, {"b_setval", 2, EFFECT, b_setval},
    {"number_codes", 2, PURE, number_codes}, {"number_chars", 2, PURE, number_chars}, {"name", 2, PURE, name},
    {"atom_number", 2, PURE, atom_number}, {"atomic_list_concat", 2, PURE, atomic_list_concat},
    {"sub_atom", 5, PURE, sub_atom},
};

void attach_native(Predicate *predicate) {
    bool is_call = is_atom(predicate->name) && predicate->arity && !PyUnicode_CompareWithASCIIString(predicate->name, "call");
    predicate->dispatch = is_call ? META_CALL : PYTHON;
    for (size_t i = 0; i < Py_ARRAY_LENGTH(natives) && is_atom(predicate->name); i++)
        if (natives[i].arity == predicate->arity && !PyUnicode_CompareWithASCIIString(predicate->name, natives[i].name))
            predicate->dispatch = natives[i].dispatch, predicate->native = natives[i].native;
}

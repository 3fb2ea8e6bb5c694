/* Terms as clauses and tables store them, and the two ways back: building a term, and matching one.
 *
 * In a template a variable is a `Slot` and a compound is a tuple. A list of constants may stay an ordinary term that
 * all its uses share. Any other compound is built anew each time, since setarg/3 may change it.
 */
#include "kernel.h"

#define DEEPEST_MATCH 200
#define COMPOUNDS_BETWEEN_CHECKS 20000

static PyMemberDef slot_members[] = {{"index", T_INT, offsetof(Slot, index), READONLY}, {NULL}};
PyTypeObject SlotType = {TYPE_HEAD("Slot", Slot), .tp_members = slot_members};

PyObject *slot_at(Py_ssize_t index, bool is_first) {
    static PyObject **slots;
    static Py_ssize_t size, capacity;
    Py_ssize_t wanted = 2 * index + is_first;
    if (wanted >= capacity && !grow(&slots, &capacity, wanted + 1, sizeof(PyObject *))) return NULL;
    for (; size <= wanted; size++) {
        Slot *slot = PyObject_New(Slot, &SlotType);
        if (!slot) return NULL;
        slot->index = (int)(size / 2);
        slot->is_first = size % 2;
        slots[size] = (PyObject *)slot;
    }
    return slots[wanted];
}

/* Goes on with a compound whose first items are `filled`. */
static PyObject *build_nested(PyObject *template, PyObject *root, Py_ssize_t filled, PyObject **slots) {
    Stack unfinished;
    stack_open(&unfinished);
    Py_ssize_t size = Py_SIZE(template), compounds = 1;
    PyObject *compound = root;
    for (;;) {
        while (filled < size) {
            PyObject *part = PARTS(template)[filled], *item;
            if (Py_TYPE(part) != &PyTuple_Type) {
                if (RARELY(!(item = build(part, slots)))) goto failed;
                ITEMS(compound)[filled++] = item;
                continue;
            }
            if (RARELY(!stack_reserve(&unfinished, 2) || !(item = new_compound(Py_SIZE(part))))) goto failed;
            ITEMS(compound)[filled++] = item;
            Py_SET_SIZE(compound, filled);
            if (filled < size) PUSH(unfinished, template), PUSH(unfinished, compound);
            template = part, compound = item, size = Py_SIZE(part), filled = 1;
            ITEMS(compound)[0] = Py_NewRef(PARTS(template)[0]);
            compounds++;
        }
        Py_SET_SIZE(compound, size);
        if (!unfinished.size) break;
        compound = POP(unfinished), template = POP(unfinished);
        filled = Py_SIZE(compound), size = Py_SIZE(template);
    }
    spend_compounds(compounds);
    stack_close(&unfinished);
    return root;
failed:
    Py_SET_SIZE(compound, filled);
    stack_close(&unfinished);
    Py_DECREF(root);
    return NULL;
}

/* Most compounds have none inside, and need no stack. */
INLINE PyObject *build_shallow(PyObject *template, PyObject **slots) {
    Py_ssize_t size = Py_SIZE(template);
    PyObject *compound = new_compound(size);
    if (RARELY(!compound)) return NULL;
    PyObject **items = ITEMS(compound);
    items[0] = Py_NewRef(PARTS(template)[0]);
    for (Py_ssize_t filled = 1; filled < size; filled++) {
        PyObject *part = PARTS(template)[filled];
        if (Py_TYPE(part) == &PyTuple_Type) return build_nested(template, compound, filled, slots);
        if (RARELY(!(items[filled] = build(part, slots)))) return Py_SET_SIZE(compound, filled), Py_DECREF(compound), NULL;
    }
    Py_SET_SIZE(compound, size);
    return compound;
}

PyObject *build_compound(PyObject *template, PyObject **slots) { return build_shallow(template, slots); }

/* Unifies each template with its term, and builds only what a variable is bound to. */
int match_all(PyObject **templates, PyObject **terms, Py_ssize_t count, PyObject **slots, int depth) {
    int outcome;
    while (count--) {
        PyObject *template = *templates++, *term = *terms++;
        if (Py_TYPE(template) == &SlotType) {
            Slot *slot = (Slot *)template;
            if (slot->is_first) slots[slot->index] = term;
            else if ((outcome = unify(slots[slot->index], term)) != HOLDS) return outcome;
            continue;
        }
        term = deref(term);
        if (Py_TYPE(template) != &PyTuple_Type) {
            if (term == template) continue;
            if (Py_TYPE(term) == K.var_type) outcome = bind_plain(term, Py_NewRef(template));
            else outcome = is_atom(term) ? same_name(term, template) : unify(term, template);
        } else if (is_compound(term)) {
            Py_ssize_t arity = Py_SIZE(term) - 1;
            if (Py_SIZE(template) != arity + 1 || !same_name(ITEMS(term)[0], PARTS(template)[0])) return FAILS;
            /* Most arguments are first occurrences, which only need to be noted. */
            PyObject **parts = PARTS(template) + 1, **items = ITEMS(term) + 1;
            for (; arity && Py_TYPE(*parts) == &SlotType && ((Slot *)*parts)->is_first; arity--)
                slots[((Slot *)*parts++)->index] = *items++;
            if (!arity) continue;
            if (!count) {
                templates = parts, terms = items, count = arity;
                continue;
            }
            if (LIKELY(depth < DEEPEST_MATCH)) {
                outcome = match_all(parts, items, arity, slots, depth + 1);
            } else {
                /* The slots borrow from the term that is built, so the trail keeps it, through a variable. */
                PyObject *made = build_compound(template, slots), *keeper = made ? new_var() : NULL;
                if (!keeper) return Py_XDECREF(made), RAISES;
                ((Var *)keeper)->ref = made;
                K.floor = K.boundary = K.variables->births;
                outcome = trail_push(keeper) == HOLDS ? unify(term, made) : RAISES;
                Py_DECREF(keeper);
            }
        } else if (LIKELY(Py_TYPE(term) == K.var_type && !K.occurs_check)) {
            PyObject *made = build_shallow(template, slots);
            outcome = made ? bind_plain(term, made) : RAISES;
        } else {
            outcome = is_var(term) ? unify_new(term, build_compound(template, slots)) : FAILS;
        }
        if (outcome != HOLDS) return outcome;
    }
    return HOLDS;
}

/* Like `match_all`, but fails rather than bind a variable of the terms: the head of a `=>` rule. */
int subsume_all(PyObject **templates, PyObject **terms, Py_ssize_t count, PyObject **slots) {
    Stack waiting;
    stack_open(&waiting);
    int outcome = HOLDS;
    while (outcome == HOLDS && (count || waiting.size)) {
        if (!count) count = (Py_ssize_t)POP(waiting), terms = POP(waiting), templates = POP(waiting);
        PyObject *template = *templates++, *term = deref(*terms++);
        count--;
        if (Py_TYPE(template) == &SlotType) {
            Slot *slot = (Slot *)template;
            if (slot->is_first) slots[slot->index] = term;
            else outcome = identical(slots[slot->index], term);
        } else if (Py_TYPE(template) != &PyTuple_Type) {
            outcome = identical(template, term);
        } else if (!has_functor(term, PARTS(template)[0], Py_SIZE(template) - 1)) {
            outcome = FAILS;
        } else if (!stack_reserve(&waiting, 3)) {
            outcome = RAISES;
        } else {
            if (count) PUSH(waiting, templates), PUSH(waiting, terms), PUSH(waiting, count);
            templates = PARTS(template) + 1, terms = ITEMS(term) + 1, count = Py_SIZE(term) - 1;
        }
    }
    stack_close(&waiting);
    return outcome;
}

/* Borrowed. `places` is NULL, or gives each variable's index: its complement if the variable has no value yet. */
static PyObject *slot_of(PyObject *variable, Map *seen, PyObject *places, Stack *variables) {
    void **place = map_place(seen, ADDRESS(variable));
    if (!place || *place) return place ? *place : NULL;
    long long index = ~(long long)variables->size;
    if (places) {
        PyObject *given = PyDict_GetItemWithError(places, variable);
        if (!given || !small_integer(given, &index)) return PyErr_Format(PyExc_KeyError, "a variable has no slot");
    }
    if (!stack_reserve(variables, 1) || !(*place = slot_at(index < 0 ? ~index : index, false))) return NULL;
    PUSH(*variables, variable);
    return index < 0 ? slot_at(~index, true) : *place;
}

static int check_size(PyObject **terms, Py_ssize_t count, Py_ssize_t compounds) {
    int cyclic = compounds == COMPOUNDS_BETWEEN_CHECKS ? is_cyclic(terms, count) : FAILS;
    if (cyclic == RAISES) return RAISES;
    spend_compounds(COMPOUNDS_BETWEEN_CHECKS);
    return ran(PyObject_CallNoArgs(cyclic ? K.cyclic_error : K.check_budgets));
}

/* A tuple with the template of each term. The variables are added to `variables` as they are met, borrowed. */
PyObject *to_templates(PyObject **terms, Py_ssize_t count, bool shares_lists, PyObject *places, Stack *variables) {
    Stack parents;
    Map seen;
    stack_open(&parents);
    map_open(&seen);
    PyObject **items = terms, *done = PyTuple_New(count), *part;
    Py_ssize_t filled = 0, compounds = 0;
    bool is_constant = false;
    while (done && (filled < Py_SIZE(done) || parents.size)) {
        if (filled == Py_SIZE(done)) {
            part = done;
            if (is_constant) {
                part = PySequence_List(done);
                Py_DECREF(done);
            }
            is_constant &= (bool)(intptr_t)POP(parents);
            filled = (Py_ssize_t)POP(parents), done = POP(parents), items = POP(parents);
        } else if (is_compound(part = deref(items[filled]))) {
            if (!stack_reserve(&parents, 4)) goto failed;
            if (++compounds % COMPOUNDS_BETWEEN_CHECKS == 0 && check_size(terms, count, compounds) == RAISES)
                goto failed;
            PUSH(parents, items), PUSH(parents, done), PUSH(parents, filled), PUSH(parents, (intptr_t)is_constant);
            items = ITEMS(part), done = PyTuple_New(Py_SIZE(part)), filled = 0;
            is_constant = shares_lists && same_name(items[0], atoms.cons);
            continue;
        } else if (is_var(part)) {
            part = Py_XNewRef(slot_of(part, &seen, places, variables));
            is_constant = false;
        } else {
            Py_INCREF(part);
            if (is_atom(part) && !PyUnicode_CHECK_INTERNED(part)) PyUnicode_InternInPlace(&part);
        }
        if (!part) goto failed;
        PARTS(done)[filled++] = part;
    }
    if (!done) {
    failed:
        Py_CLEAR(done);
        for (; parents.size; parents.size -= 4) Py_DECREF((PyObject *)parents.items[parents.size - 3]);
    }
    spend_compounds(compounds % COMPOUNDS_BETWEEN_CHECKS);
    stack_close(&parents);
    map_close(&seen);
    return done;
}

/* ---- For Python. Templates must be given as `to_templates` made them, with the number of their variables. ---- */

static PyObject *list_of(PyObject **items, Py_ssize_t count) {
    PyObject *list = PyList_New(count);
    for (Py_ssize_t i = 0; list && i < count; i++) ITEMS(list)[i] = Py_NewRef(items[i] ? items[i] : Py_None);
    return list;
}

static FUNCTION(to_templates_function) {
    PyObject *terms = takes(count, 3) ? PySequence_Fast(arguments[0], "terms must be a sequence") : NULL;
    if (!terms) return NULL;
    Stack variables;
    stack_open(&variables);
    PyObject *templates = to_templates(PySequence_Fast_ITEMS(terms), Py_SIZE(terms), arguments[1] == Py_True,
                                       PyDict_Check(arguments[2]) ? arguments[2] : NULL, &variables);
    PyObject *result =
        templates ? Py_BuildValue("NN", templates, list_of((PyObject **)variables.items, variables.size)) : NULL;
    stack_close(&variables);
    Py_DECREF(terms);
    return result;
}

static bool open_slots(Stack *slots, PyObject *templates, PyObject *given_size) {
    Py_ssize_t size = PyLong_AsSize_t(given_size);
    stack_open(slots);
    if (!PyTuple_CheckExact(templates)) PyErr_SetString(PyExc_TypeError, "templates must be a tuple");
    if (PyErr_Occurred() || !stack_reserve(slots, size)) return false;
    memset(slots->items, 0, (slots->size = size) * sizeof(void *));
    return true;
}

static FUNCTION(build_function) {
    Stack slots;
    if (!takes(count, 2) || !open_slots(&slots, arguments[0], arguments[1])) return NULL;
    PyObject *terms = PyList_New(Py_SIZE(arguments[0]));
    for (Py_ssize_t i = 0; terms && i < Py_SIZE(terms); i++)
        if (!(ITEMS(terms)[i] = build(PARTS(arguments[0])[i], (PyObject **)slots.items))) Py_CLEAR(terms);
    PyObject *result = terms ? Py_BuildValue("NN", terms, list_of((PyObject **)slots.items, slots.size)) : NULL;
    stack_close(&slots);
    return result;
}

static PyObject *match_sequence(PyObject *const *arguments, Py_ssize_t count, bool one_way) {
    Stack slots;
    if (!takes(count, 3) || !open_slots(&slots, arguments[0], arguments[2])) return NULL;
    PyObject *terms = PySequence_Fast(arguments[1], "terms must be a sequence");
    int outcome = RAISES;
    if (terms && takes(Py_SIZE(terms), Py_SIZE(arguments[0]))) {
        PyObject **templates = PARTS(arguments[0]), **items = PySequence_Fast_ITEMS(terms);
        trail_mark();
        outcome = one_way ? subsume_all(templates, items, Py_SIZE(terms), (PyObject **)slots.items)
                          : match_all(templates, items, Py_SIZE(terms), (PyObject **)slots.items, 0);
    }
    Py_XDECREF(terms);
    stack_close(&slots);
    return verdict(outcome);
}

static FUNCTION(match_function) { return match_sequence(arguments, count, false); }
static FUNCTION(subsume_function) { return match_sequence(arguments, count, true); }

PyMethodDef template_functions[] = {
    METHOD("to_templates", to_templates_function), METHOD("build", build_function), METHOD("match", match_function),
    METHOD("subsume", subsume_function), {NULL},
};

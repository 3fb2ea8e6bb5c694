/* Finds the predicate that a goal means, and calls the built-ins that are written in Python. */
#include "kernel.h"

#define DEEPEST_QUALIFICATION 100000
#define LOOKUPS 512
/* Fits the room that a `Stack` starts with. */
#define LONGEST_SHAPE 90
#define ATOM_GOAL (-1)

/* Recent answers to the two kinds of lookup, by the addresses of the module and the name. */
typedef struct {
    PyObject *module, *name;
    Py_ssize_t arity;
    long long found_at;
    Predicate *predicate;
} Lookup;
static Lookup visible[LOOKUPS], own[LOOKUPS];
/* Those that are in use. A short run has few, and forgetting them need not go through the tables. */
static Lookup *used[2 * LOOKUPS];
static int used_count;

INLINE Lookup *lookup_in(Lookup *table, PyObject *module, PyObject *name, Py_ssize_t arity) {
    return &table[((name_key(name) ^ ADDRESS(module)) + (uint64_t)arity) * 0x9E3779B97F4A7C15u >> 55];
}

INLINE bool answers(Lookup *lookup, PyObject *module, PyObject *name, Py_ssize_t arity) {
    return lookup->found_at == K.meanings && lookup->module == module && lookup->arity == arity &&
           same_name(lookup->name, name);
}

static void replace(Lookup *lookup, Lookup by) {
    Lookup old = *lookup;
    if (!old.module) used[used_count++] = lookup;
    *lookup = by;
    Py_XDECREF(old.module);
    Py_XDECREF(old.name);
    Py_XDECREF(old.predicate);
}

void forget_lookups(void) {
    while (used_count) replace(used[--used_count], (Lookup){0});
}

/* Sets `found_at` to 0 if the answer may not be kept. */
static Predicate *ask(PyObject *module, PyObject *key, long long *found_at) {
    Predicate *predicate = NULL;
    int is_lasting;
    PyObject *answer = call_hook(K.link, 2, module, key);
    if (answer && PyArg_ParseTuple(answer, "O!p", &PredicateType, &predicate, &is_lasting)) {
        Py_INCREF(predicate);
        *found_at = is_lasting ? K.meanings : 0;
    }
    Py_XDECREF(answer);
    return predicate;
}

int link_node(Node *node) {
    long long found_at;
    Predicate *predicate = ask(node->module, node->key, &found_at);
    if (!predicate || !takes(Py_SIZE(node->arguments), predicate->arity)) return Py_XDECREF(predicate), RAISES;
    node->linked_at = found_at;
    Py_XSETREF(node->predicate, predicate);
    return HOLDS;
}

Predicate *find_predicate(PyObject *module, PyObject *name, Py_ssize_t arity) {
    Lookup *lookup = lookup_in(visible, module, name, arity);
    if (LIKELY(answers(lookup, module, name, arity))) return lookup->predicate;
    long long found_at;
    PyObject *key = Py_BuildValue("On", name, arity);
    Predicate *predicate = key ? ask(module, key, &found_at) : NULL;
    Py_XDECREF(key);
    if (!predicate || !takes(arity, predicate->arity)) return Py_XDECREF(predicate), NULL;
    replace(lookup, (Lookup){Py_NewRef(module), Py_NewRef(name), arity, found_at, predicate});
    return predicate;
}

Predicate *own_predicate(PyObject *module, PyObject *head) {
    PyObject *name = is_compound(head) ? ITEMS(head)[0] : head;
    Py_ssize_t arity = is_compound(head) ? Py_SIZE(head) - 1 : 0;
    if (!is_atom(name) || (arity == 2 && (same_name(name, atoms.colon) || same_name(name, atoms.neck) ||
                                          same_name(name, atoms.arrow))))
        return NULL;
    Lookup *lookup = lookup_in(own, module, name, arity);
    if (LIKELY(answers(lookup, module, name, arity) && lookup->predicate->clauses->live)) return lookup->predicate;
    PyObject *predicates = PyObject_GetAttr(module, atoms.predicates), *key = Py_BuildValue("On", name, arity);
    PyObject *found = predicates && key ? PyDict_GetItem(predicates, key) : NULL;
    if (found && (!PyObject_TypeCheck(found, &PredicateType) || ((Predicate *)found)->arity != arity)) found = NULL;
    if (found)
        replace(lookup, (Lookup){Py_NewRef(module), Py_NewRef(name), arity, K.meanings, (Predicate *)Py_NewRef(found)});
    Py_XDECREF(predicates);
    Py_XDECREF(key);
    PyErr_Clear();
    return (Predicate *)found;
}

PyObject *strip_module(PyObject *goal, PyObject **module) {
    for (int depth = 0; has_functor(goal = deref(goal), atoms.colon, 2); depth++) {
        PyObject *name = deref(ITEMS(goal)[1]);
        if (!is_atom(name)) break;
        if (depth == DEEPEST_QUALIFICATION) return call_hook(K.not_callable, 2, goal, Py_False);
        PyObject *named = PyDict_Check(K.modules) ? Py_XNewRef(PyDict_GetItem(K.modules, name)) : NULL;
        if (!named && !(named = call_hook(K.module_named, 1, name))) return NULL;
        Py_SETREF(*module, named);
        goal = ITEMS(goal)[2];
    }
    return goal;
}

int qualify_arguments(Predicate *predicate, PyObject **arguments, PyObject *module) {
    PyObject *positions = predicate->qualified;
    for (Py_ssize_t i = 0; i < Py_SIZE(positions); i++) {
        PyObject **place = &arguments[PyLong_AsSsize_t(PARTS(positions)[i])], *term = deref(*place), *qualified;
        if (!has_functor(term, atoms.colon, 2))
            qualified = new_pair(atoms.colon, PyObject_GetAttr(module, atoms.name), Py_NewRef(term));
        else if (has_functor(deref(ITEMS(term)[2]), atoms.colon, 2))
            qualified = call_hook(K.qualify, 2, term, module);
        else
            continue;
        if (!qualified) return RAISES;
        Py_SETREF(*place, qualified);
    }
    return HOLDS;
}

PyObject *new_tuple(PyObject **items, Py_ssize_t count) {
    PyObject *tuple = PyTuple_New(count);
    for (Py_ssize_t i = 0; tuple && i < count; i++) PARTS(tuple)[i] = Py_NewRef(items[i]);
    return tuple;
}

/* Lets an error say which built-in raised it. */
static PyObject *raised_in(Predicate *predicate) {
    if (!PyErr_ExceptionMatches(K.prolog_error)) return NULL;
    PyObject *type, *problem, *traceback;
    PyErr_Fetch(&type, &problem, &traceback);
    PyErr_NormalizeException(&type, &problem, &traceback);
    PyObject *placed = call_hook(K.place_error, 2, problem, predicate);
    if (placed) PyErr_SetObject((PyObject *)Py_TYPE(placed), placed);
    PyObject *held[] = {type, problem, traceback, placed};
    for (size_t i = 0; i < Py_ARRAY_LENGTH(held); i++) Py_XDECREF(held[i]);
    return NULL;
}

/* Takes over `result`. */
static PyObject *continuation_if(PyObject *result, PyObject *k) {
    int holds = PyObject_IsTrue(result);
    Py_DECREF(result);
    return holds < 0 ? NULL : Py_NewRef(holds ? k : Py_None);
}

PyObject *next_solution(Predicate *predicate, PyObject *generator, Py_ssize_t mark, PyObject *k) {
    PyObject *result;
    trail_mark();
    PySendResult progress = PyIter_Send(generator, Py_None, &result);
    if (progress == PYGEN_ERROR) return raised_in(predicate);
    if (progress == PYGEN_NEXT) {
        trail_mark();
        Choice *choice = push_choice(GENERATOR, mark, k);
        if (!choice) return Py_DECREF(result), NULL;
        choice->subject = Py_NewRef(generator);
        choice->predicate = (Predicate *)Py_NewRef(predicate);
    }
    return continuation_if(result, k);
}

PyObject *call_python(Predicate *predicate, PyObject **arguments, PyObject *k) {
    Stack given;
    stack_open(&given);
    if (!stack_reserve(&given, predicate->arity + 2)) return NULL;
    surcharge(K.python_cost - 1);
    Py_ssize_t mark = trail_mark();
    PyObject *result = NULL;
    if (predicate->in_module) PUSH(given, Py_NewRef(predicate->module));
    for (Py_ssize_t i = 0; i < predicate->arity; i++) {
        PyObject *converter = PARTS(predicate->converters)[i], *term = deref(arguments[i]);
        if (!(term = converter == Py_None ? Py_NewRef(term) : PyObject_CallOneArg(converter, term))) goto called;
        PUSH(given, term);
    }
    if (predicate->protocol == CONTROL) PUSH(given, Py_NewRef(k));
    result = PyObject_Vectorcall(predicate->function, (PyObject **)given.items, given.size, NULL);
called:
    while (given.size) release(POP(given));
    stack_close(&given);
    if (!result) return raised_in(predicate);
    if (predicate->protocol == CONTROL) return result;
    if (predicate->protocol == DETERMINISTIC || PyBool_Check(result)) return continuation_if(result, k);
    k = predicate->protocol == NONDETERMINISTIC ? next_solution(predicate, result, mark, k)
                                                : PyTuple_Pack(4, &markers[CALL_GOAL], k, result, predicate->module);
    Py_DECREF(result);
    return k;
}

/* As `resolution.push_catcher`. */
PyObject *enter_catch(PyObject **arguments, PyObject *module, PyObject *k) {
    PyObject *armed = PyList_New(1), *mark = PyLong_FromSsize_t(trail_mark()), *choice = NULL, *leaving = NULL;
    if (armed) ITEMS(armed)[0] = Py_NewRef(Py_True);
    if (armed && mark) choice = PyTuple_Pack(7, &markers[CATCHER], k, mark, armed, arguments[1], arguments[2], module);
    if (choice && push_choice(TUPLE, K.trail_size, choice)) leaving = PyTuple_Pack(3, &markers[LEAVE_CATCH], k, choice);
    Py_XDECREF(armed);
    Py_XDECREF(mark);
    Py_XDECREF(choice);
    return leaving;
}

static bool is_armed_catcher(Choice *choice) {
    return choice->kind == TUPLE && PARTS(choice->k)[0] == (PyObject *)&markers[CATCHER] &&
           ITEMS(PARTS(choice->k)[3])[0] == Py_True;
}

/* As `resolution._recover`, which also runs clean-up goals and lets a ball leave a run. */
PyObject *throw_ball(PyObject **ball, Py_ssize_t base) {
    PyObject *copy;
    int outcome = is_var(deref(*ball)) || PyList_GET_SIZE(K.cleanups) ? DEFERS : plain_copy(*ball, &copy);
    if (outcome != HOLDS) return outcome == DEFERS ? Py_NewRef(Py_None) : NULL;
    Py_SETREF(*ball, copy);
    for (Py_ssize_t height = K.height - 1; height > base; height--) {
        if (!is_armed_catcher(&K.choices[height])) continue;
        PyObject *catcher = Py_NewRef(K.choices[height].k), **parts = PARTS(catcher), *k = NULL;
        Py_ssize_t mark = K.choices[height].mark;
        discard_choices(height);
        if ((outcome = undo_to(mark)) == HOLDS) mark = trail_mark(), outcome = unify(parts[4], copy);
        if (outcome == HOLDS) k = PyTuple_Pack(4, &markers[CALL_GOAL], parts[1], parts[5], parts[6]);
        Py_DECREF(catcher);
        if (outcome != FAILS || undo_to(mark) == RAISES) return k;
    }
    return Py_NewRef(Py_None);
}

static bool is_construct(PyObject *name, Py_ssize_t arity) {
    if (arity == 1) return same_name(name, atoms.negation);
    return arity == 2 && (same_name(name, atoms.comma) || same_name(name, atoms.semicolon) || same_name(name, atoms.bar) ||
                          same_name(name, atoms.if_then) || same_name(name, atoms.soft_if));
}

/* As `calls.call_body`, for short goals without qualifiers. Adds to `shape` and `given`, which borrow. */
static bool describe_goal(PyObject *name, PyObject **arguments, Py_ssize_t arity, Stack *shape, Stack *given) {
    if (shape->size > LONGEST_SHAPE || given->size + arity > LONGEST_SHAPE || same_name(name, atoms.colon)) return false;
    PUSH(*shape, name), PUSH(*shape, arity);
    bool has_goals = is_construct(name, arity);
    for (Py_ssize_t i = 0; i < arity; i++) {
        PyObject *part = deref(arguments[i]);
        if (!has_goals) PUSH(*given, part);
        else if (is_atom(part)) {
            if (!describe_goal(part, NULL, ATOM_GOAL, shape, given)) return false;
        } else if (!is_compound(part) || !describe_goal(ITEMS(part)[0], ITEMS(part) + 1, Py_SIZE(part) - 1, shape, given)) {
            return false;
        }
    }
    return true;
}

PyObject *known_body(Predicate *construct, PyObject **arguments, PyObject *k) {
    Stack shape, given;
    stack_open(&shape), stack_open(&given);
    PUSH(given, &markers[RESOLVE]), PUSH(given, k), PUSH(given, Py_None);
    if (!describe_goal(construct->name, arguments, construct->arity, &shape, &given)) return Py_NewRef(Py_None);
    PyObject *key = PyTuple_New(shape.size), *bodies = PyObject_GetAttr(construct->module, atoms.bodies), *result = NULL;
    /* Python keeps these small integers ready, so making one cannot fail. */
    for (Py_ssize_t i = 0; key && i < shape.size; i++)
        PARTS(key)[i] = i % 2 ? PyLong_FromSsize_t((Py_ssize_t)shape.items[i]) : Py_NewRef((PyObject *)shape.items[i]);
    if (key && bodies) {
        given.items[2] = PyDict_GetItem(bodies, key);
        result = given.items[2] ? new_tuple((PyObject **)given.items, given.size) : Py_NewRef(Py_None);
    }
    Py_XDECREF(key);
    Py_XDECREF(bodies);
    return result;
}

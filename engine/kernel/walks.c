/* Whole-term walks: copies, variables, cycles and variant keys. All end on cyclic terms. */
#include "kernel.h"

/* A depth-first walk, left to right. */
typedef struct {
    PyObject **next;
    Py_ssize_t remaining, compounds;
    Stack waiting;
    Map seen;
} Walk;

INLINE void walk_open(Walk *walk, PyObject **terms, Py_ssize_t count) {
    walk->next = terms, walk->remaining = count, walk->compounds = 0;
    stack_open(&walk->waiting);
    map_open(&walk->seen);
}

/* Where the next subterm is, or NULL at the end. */
INLINE PyObject **walk_next(Walk *walk) {
    if (!walk->remaining) {
        if (!walk->waiting.size) return NULL;
        walk->remaining = (Py_ssize_t)POP(walk->waiting);
        walk->next = POP(walk->waiting);
    }
    walk->remaining--;
    return walk->next++;
}

INLINE bool walk_into(Walk *walk, PyObject *compound) {
    if (walk->remaining) {
        if (!stack_reserve(&walk->waiting, 2)) return false;
        PUSH(walk->waiting, walk->next), PUSH(walk->waiting, walk->remaining);
    }
    walk->next = ITEMS(compound) + 1, walk->remaining = Py_SIZE(compound) - 1;
    walk->compounds++;
    return true;
}

INLINE void walk_close(Walk *walk) {
    spend_compounds(walk->compounds);
    stack_close(&walk->waiting);
    map_close(&walk->seen);
}

static PyObject *twin_of(PyObject *variable, PyObject *renamed, Stack *attributed) {
    PyObject *twin = renamed ? PyDict_GetItemWithError(renamed, variable) : NULL;
    if (twin) return Py_NewRef(twin);
    if (attributed && Py_TYPE(variable) == K.attributed_type) {
        if (!stack_reserve(attributed, 1)) return NULL;
        PUSH(*attributed, variable);
    }
    if ((twin = new_var()) && renamed && PyDict_SetItem(renamed, variable, twin) < 0) Py_CLEAR(twin);
    return twin;
}

/* Each compound is first copied as it is, and then its arguments are replaced by their copies. */
PyObject *copy_term(PyObject *term, PyObject *renamed, Stack *attributed) {
    PyObject *root = Py_NewRef(deref(term));
    if (!is_compound(root) && !is_var(root)) return root;
    Walk walk;
    walk_open(&walk, &root, 1);
    for (PyObject **at; (at = walk_next(&walk));) {
        PyObject *given = *at, *part = deref(given), *copy;
        if (!is_compound(part) && !is_var(part)) {
            if (part != given) *at = Py_NewRef(part), Py_DECREF(given);
            continue;
        }
        /* The original still holds it, and without this reference the count tells whether it is shared. */
        *at = Py_NewRef(Py_None);
        Py_DECREF(given);
        void *unshared = NULL, **place = &unshared;
        if (at == &root || is_shared(given)) place = map_place(&walk.seen, ADDRESS(part));
        if (!place) goto failed;
        if (*place) {
            copy = Py_NewRef((PyObject *)*place);
        } else if (is_var(part)) {
            if (!(*place = copy = twin_of(part, renamed, attributed))) goto failed;
        } else {
            if (!(*place = copy = new_compound(Py_SIZE(part)))) goto failed;
            for (Py_ssize_t i = 0; i < Py_SIZE(part); i++) ITEMS(copy)[i] = Py_NewRef(ITEMS(part)[i]);
            Py_SET_SIZE(copy, Py_SIZE(part));
            if (!walk_into(&walk, copy)) {
                Py_DECREF(copy);
                goto failed;
            }
        }
        Py_DECREF(Py_None);
        *at = copy;
    }
    walk_close(&walk);
    return root;
failed:
    walk_close(&walk);
    Py_DECREF(root);
    return NULL;
}

int plain_copy(PyObject *term, PyObject **copy) {
    Stack attributed;
    stack_open(&attributed);
    *copy = copy_term(term, NULL, &attributed);
    stack_close(&attributed);
    if (*copy && attributed.size) return Py_DECREF(*copy), DEFERS;
    return *copy ? HOLDS : RAISES;
}

int find_variables(PyObject *term, Stack *found) {
    Walk walk;
    walk_open(&walk, &term, 1);
    int outcome = HOLDS;
    for (PyObject **at; outcome == HOLDS && (at = walk_next(&walk));) {
        PyObject *part = deref(*at);
        if (!is_compound(part) && !is_var(part)) continue;
        if (!found && is_var(part)) {
            outcome = FAILS;
            break;
        }
        if (is_shared(*at) || (found && at == &term)) {
            void **place = map_place(&walk.seen, ADDRESS(part));
            if (!place) outcome = RAISES;
            if (!place || *place) continue;
            *place = part;
        }
        if (is_compound(part)) outcome = walk_into(&walk, part) ? HOLDS : RAISES;
        else if (stack_reserve(found, 1)) PUSH(*found, part);
        else outcome = RAISES;
    }
    walk_close(&walk);
    return outcome;
}

int is_cyclic(PyObject **terms, Py_ssize_t count) {
    static char open, closed;
    Walk walk;
    /* The shared compounds that the walk is inside, each with the size that `waiting` has while it is. */
    Stack inside;
    stack_open(&inside);
    walk_open(&walk, terms, count);
    int outcome = FAILS;
    while (outcome == FAILS) {
        while (!walk.remaining && inside.size && (Py_ssize_t)inside.items[inside.size - 1] >= walk.waiting.size) {
            inside.size--;
            void **place = map_place(&walk.seen, ADDRESS(POP(inside)));
            if (place) *place = &closed;
            else outcome = RAISES;
        }
        PyObject **at = walk_next(&walk);
        if (!at || outcome == RAISES) break;
        PyObject *part = deref(*at);
        if (!is_compound(part)) continue;
        void *unshared = NULL, **place = is_shared(*at) ? map_place(&walk.seen, ADDRESS(part)) : &unshared;
        if (place && *place) {
            outcome = *place == &open;
        } else if (!place || !walk_into(&walk, part) || !stack_reserve(&inside, 2)) {
            outcome = RAISES;
        } else if (place != &unshared) {
            *place = &open;
            PUSH(inside, part), PUSH(inside, walk.waiting.size);
        }
    }
    walk_close(&walk);
    stack_close(&inside);
    return outcome;
}

/* Cycles are found by Brent's method. */
PyObject *skip_list(PyObject *term, Py_ssize_t *length) {
    PyObject *landmark = NULL;
    Py_ssize_t count = 0, next_landmark = 64;
    for (term = deref(term); is_cons(term) && term != landmark; term = deref(ITEMS(term)[2]))
        if (count++ == next_landmark) landmark = term, next_landmark *= 2;
    *length = count;
    spend_compounds(count / 3);
    return term;
}

/* A compound gives its name and a first slot for its size, and a variable a later slot for its number. */
PyObject *variant_key(PyObject **terms, Py_ssize_t count, Py_ssize_t limit, Stack *variables) {
    Walk walk;
    Stack parts;
    walk_open(&walk, terms, count);
    stack_open(&parts);
    PyObject *key = NULL;
    for (PyObject **at; (at = walk_next(&walk));) {
        PyObject *part = deref(*at);
        bool is_too_large = is_compound(part) && parts.size - walk.compounds + Py_SIZE(part) > limit;
        if (is_too_large || Py_TYPE(part) == K.attributed_type) {
            key = Py_NewRef(Py_None);
            goto done;
        }
        if (!stack_reserve(&parts, 2)) goto done;
        if (is_compound(part)) {
            PUSH(parts, ITEMS(part)[0]);
            if (!walk_into(&walk, part) || !(part = slot_at(Py_SIZE(part), true))) goto done;
        } else if (is_var(part)) {
            void **place = map_place(&walk.seen, ADDRESS(part));
            if (!place || (variables && !stack_reserve(variables, 1))) goto done;
            if (!*place && variables) PUSH(*variables, part);
            if (!*place && !(*place = slot_at(walk.seen.size - 1, false))) goto done;
            part = *place;
        }
        PUSH(parts, part);
    }
    key = PyTuple_New(parts.size);
    for (Py_ssize_t i = 0; key && i < parts.size; i++) {
        PyObject *part = parts.items[i];
        if (PyFloat_CheckExact(part)) {
            /* Python takes 1.0 for 1, and NaN for nothing. */
            double value = PyFloat_AS_DOUBLE(part) == PyFloat_AS_DOUBLE(part) ? PyFloat_AS_DOUBLE(part) : Py_NAN;
            if (!(PARTS(key)[i] = PyBytes_FromStringAndSize((char *)&value, sizeof value))) Py_CLEAR(key);
        } else {
            PARTS(key)[i] = Py_NewRef(part);
        }
    }
done:
    /* Whether this counts as steps is for the caller to say. */
    walk.compounds = 0;
    walk_close(&walk);
    stack_close(&parts);
    return key;
}

/* ---- For Python ---- */

/* Adds the stack's items to the list, and closes the stack. Takes over `result`, and returns it. */
static PyObject *with_items(PyObject *result, Stack *stack, PyObject *list) {
    for (Py_ssize_t i = 0; result && PyList_Check(list) && i < stack->size; i++)
        if (PyList_Append(list, stack->items[i]) < 0) Py_CLEAR(result);
    stack_close(stack);
    return result;
}

static FUNCTION(copy_function) {
    Stack attributed;
    stack_open(&attributed);
    if (!takes(count, 3)) return NULL;
    PyObject *copy = copy_term(arguments[0], PyDict_Check(arguments[1]) ? arguments[1] : NULL, &attributed);
    return with_items(copy, &attributed, arguments[2]);
}

static PyObject *term_variables_function(PyObject *module, PyObject *term) {
    Stack found;
    stack_open(&found);
    PyObject *list = find_variables(term, &found) == HOLDS ? PyList_New(0) : NULL;
    return with_items(list, &found, list);
}

static PyObject *is_ground_function(PyObject *module, PyObject *term) { return verdict(find_variables(term, NULL)); }
static PyObject *is_cyclic_function(PyObject *module, PyObject *term) { return verdict(is_cyclic(&term, 1)); }

static FUNCTION(variant_key_function) {
    Stack variables;
    stack_open(&variables);
    Py_ssize_t limit = count == 2 || takes(count, 3) ? (Py_ssize_t)PyLong_AsSize_t(arguments[1]) : -1;
    if (limit < 0) return NULL;
    PyObject *key = variant_key((PyObject **)arguments, 1, limit, &variables);
    return with_items(key, &variables, count == 3 && key != Py_None ? arguments[2] : Py_None);
}

static PyObject *new_variables_function(PyObject *module, PyObject *arguments) {
    Py_ssize_t count;
    PyObject *tail;
    if (!PyArg_ParseTuple(arguments, "nO", &count, &tail)) return NULL;
    Py_INCREF(tail);
    while (count-- > 0 && tail) tail = new_pair(atoms.cons, new_var(), tail);
    return tail;
}

static PyObject *list_prefix_function(PyObject *module, PyObject *term) {
    Py_ssize_t length;
    PyObject *tail = skip_list(term, &length), *items = PyList_New(length);
    for (Py_ssize_t i = 0; items && i < length; i++, term = ITEMS(term)[2]) {
        term = deref(term);
        ITEMS(items)[i] = Py_NewRef(deref(ITEMS(term)[1]));
    }
    return items ? Py_BuildValue("NO", items, tail) : NULL;
}

PyMethodDef walk_functions[] = {
    METHOD("copy", copy_function),
    METHOD("variant_key", variant_key_function),
    {"term_variables", term_variables_function, METH_O},
    {"is_ground", is_ground_function, METH_O},
    {"is_cyclic", is_cyclic_function, METH_O},
    {"list_prefix", list_prefix_function, METH_O},
    {"new_variables", new_variables_function, METH_VARARGS},
    {NULL},
};

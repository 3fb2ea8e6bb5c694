/* The trail, unification and the standard order. */
#include "kernel.h"
#include <math.h>

/* A walk over two terms keeps no record of where it has been until it has met this many compounds. */
#define CYCLE_SUSPICION 2000
#define SHORT_TRAIL 2048
enum { CHECK_FAILS = 1, CHECK_RAISES };

/* ---- The trail: variables to unbind, and `Undo`s to run ---- */

int trail_push(PyObject *entry) {
    if (K.trail_size == K.trail_capacity && !grow(&K.trail, &K.trail_capacity, K.trail_size + 1, sizeof(PyObject *)))
        return RAISES;
    K.trail[K.trail_size++] = Py_NewRef(entry);
    return HOLDS;
}

static int restore_attributes(PyObject *variable) {
    Py_SET_TYPE(variable, K.attributed_type);
    Py_ssize_t size = PyList_GET_SIZE(K.pending);
    if (!size || PARTS(ITEMS(K.pending)[size - 1])[2] != variable) return HOLDS;
    return PyList_SetSlice(K.pending, size - 1, size, NULL) < 0 ? RAISES : HOLDS;
}

int undo_slowly(Py_ssize_t mark) {
    int outcome = HOLDS;
    while (K.trail_size > mark && outcome == HOLDS) {
        PyObject *entry = K.trail[--K.trail_size];
        if (RARELY(Py_TYPE(entry) == &UndoType)) {
            outcome = ran(PyObject_Call(((Undo *)entry)->action, ((Undo *)entry)->arguments, NULL));
        } else {
            PyObject *value = ((Var *)entry)->ref;
            ((Var *)entry)->ref = NULL;
            if (RARELY(((Var *)entry)->attributes)) outcome = restore_attributes(entry);
            if (value) release(value);
        }
        release(entry);
    }
    return outcome;
}

/* Lets a deterministic loop run in constant memory: drops the entries for variables that are younger than the choice
 * point before them. Python holds on to heights of the trail, so nothing below its newest choice point moves. */
void tidy_trail(void) {
    if (K.trail_size < K.tidy_at || !K.height) return;
    Py_ssize_t first = K.height - 1;
    while (first && K.choices[first].kind < GENERATOR) first--;
    Py_ssize_t start = K.choices[first].mark, kept = start, at = start, size = K.trail_size;
    if (start > size) return;
    for (Py_ssize_t height = first; height < K.height; height++) {
        Py_ssize_t end = height + 1 < K.height ? Py_MIN(K.choices[height + 1].mark, size) : size;
        uint64_t births = Py_MAX(K.choices[height].births, K.floor);
        K.choices[height].mark = kept;
        for (; at < end; at++) {
            PyObject *entry = K.trail[at];
            if (Py_TYPE(entry) == &UndoType || ((Var *)entry)->birth < births) {
                K.trail[at] = K.trail[kept];
                K.trail[kept++] = entry;
            }
        }
    }
    while (K.trail_size > kept) release(K.trail[--K.trail_size]);
    K.tidy_at = kept + Py_MAX(SHORT_TRAIL, kept - start + K.height - first);
}

/* ---- Constants ---- */

bool same_text(PyObject *left, PyObject *right) {
    Py_ssize_t length = PyUnicode_GET_LENGTH(left);
    return length == PyUnicode_GET_LENGTH(right) && PyUnicode_KIND(left) == PyUnicode_KIND(right) &&
           !memcmp(PyUnicode_DATA(left), PyUnicode_DATA(right), length * PyUnicode_KIND(left));
}

/* For two objects, not both compounds. NaN is itself, and 0.0 is not -0.0. */
int same_constant(PyObject *left, PyObject *right) {
    long long x, y;
    if (Py_TYPE(left) != Py_TYPE(right)) return FAILS;
    if (is_atom(left)) return same_name(left, right);
    if (small_integer(left, &x) && small_integer(right, &y)) return x == y;
    if (PyFloat_CheckExact(left)) {
        double a = PyFloat_AS_DOUBLE(left), b = PyFloat_AS_DOUBLE(right);
        return a == b ? !signbit(a) == !signbit(b) : a != a && b != b;
    }
    return is_var(left) ? left == right : PyObject_RichCompareBool(left, right, Py_EQ);
}

/* ---- Walking two terms side by side ---- */

typedef struct {
    Stack waiting;
    /* A forest of the compounds that are taken to be equal, as in Huet's unification of rational trees. */
    Map equal;
    Py_ssize_t compounds;
} Pairing;

static PyObject *representative(Map *equal, PyObject *compound) {
    PyObject *root = compound, *parent;
    while ((parent = map_get(equal, ADDRESS(root)))) root = parent;
    for (void **place; compound != root && (place = map_place(equal, ADDRESS(compound))); *place = root)
        compound = *place;
    return root;
}

/* FAILS if the two compounds have been paired before. */
static int is_new_pair(Map *equal, PyObject *left, PyObject *right) {
    if (!is_shared(left) && !is_shared(right)) return HOLDS;
    left = representative(equal, deref(left));
    right = representative(equal, deref(right));
    if (PyErr_Occurred()) return RAISES;
    if (left == right) return FAILS;
    void **place = map_place(equal, ADDRESS(left));
    return place ? (*place = right, HOLDS) : RAISES;
}

/* Gives `differ` each pair of subterms that are not compounds of one functor, for as long as it HOLDS. */
INLINE int pair_up(PyObject *left, PyObject *right, int (*differ)(PyObject *, PyObject *, int *), int *detail) {
    Pairing pairing;
    stack_open(&pairing.waiting);
    map_open(&pairing.equal);
    pairing.compounds = 0;
    PyObject **lefts = &left, **rights = &right;
    Py_ssize_t remaining = 1;
    int outcome = HOLDS;
    for (;;) {
        if (!remaining) {
            if (!pairing.waiting.size) break;
            remaining = (Py_ssize_t)POP(pairing.waiting);
            rights = POP(pairing.waiting);
            lefts = POP(pairing.waiting);
        }
        PyObject *a = deref(*lefts++), *b = deref(*rights++);
        remaining--;
        if (a == b) continue;
        if (!is_compound(a) || !is_compound(b) || Py_SIZE(a) != Py_SIZE(b) || !same_name(ITEMS(a)[0], ITEMS(b)[0])) {
            if ((outcome = differ(a, b, detail)) != HOLDS) break;
            continue;
        }
        if (RARELY(++pairing.compounds > CYCLE_SUSPICION)) {
            int is_new = is_new_pair(&pairing.equal, lefts[-1], rights[-1]);
            if (is_new == FAILS) continue;
            if ((outcome = is_new) == RAISES) break;
        }
        if (remaining) {
            if (!stack_reserve(&pairing.waiting, 3)) {
                outcome = RAISES;
                break;
            }
            PUSH(pairing.waiting, lefts), PUSH(pairing.waiting, rights), PUSH(pairing.waiting, remaining);
        }
        lefts = ITEMS(a) + 1, rights = ITEMS(b) + 1, remaining = Py_SIZE(a) - 1;
    }
    spend_compounds(pairing.compounds / 3);
    stack_close(&pairing.waiting);
    map_close(&pairing.equal);
    return outcome;
}

/* ---- Unification ---- */

static int may_bind(PyObject *variable, PyObject *value) {
    Stack found;
    stack_open(&found);
    int outcome = find_variables(value, &found);
    while (outcome == HOLDS && found.size)
        if (POP(found) == variable) outcome = FAILS;
    stack_close(&found);
    return outcome == FAILS && K.occurs_check == CHECK_RAISES ? ran(call_hook(K.occurs_error, 2, variable, value))
                                                              : outcome;
}

static int bind_slowly(PyObject *variable, PyObject *value) {
    int outcome = K.occurs_check && is_compound(value) ? may_bind(variable, value) : HOLDS;
    if (outcome != HOLDS) return outcome;
    if (Py_TYPE(variable) == K.var_type) return bind_plain(variable, Py_NewRef(value));
    PyObject *waking = PyTuple_Pack(3, ((Var *)variable)->attributes, value, variable);
    if (!waking || trail_push(variable) == RAISES || PyList_Append(K.pending, waking) < 0) outcome = RAISES;
    Py_XDECREF(waking);
    if (outcome == HOLDS) {
        Py_SET_TYPE(variable, K.var_type);
        ((Var *)variable)->ref = Py_NewRef(value);
    }
    return outcome;
}

INLINE int unify_leaves(PyObject *left, PyObject *right, int *unused) {
    PyObject *variable, *value;
    if (Py_TYPE(right) == K.var_type) {
        bool is_younger = Py_TYPE(left) == K.var_type && ((Var *)left)->birth > ((Var *)right)->birth;
        variable = is_younger ? left : right, value = is_younger ? right : left;
    } else if (Py_TYPE(left) == K.var_type) {
        variable = left, value = right;
    } else if (RARELY(Py_TYPE(right) == K.attributed_type)) {
        return bind_slowly(right, left);
    } else if (RARELY(Py_TYPE(left) == K.attributed_type)) {
        return bind_slowly(left, right);
    } else {
        return is_atom(left) ? same_name(left, right) : is_compound(left) ? FAILS : same_constant(left, right);
    }
    return RARELY(K.occurs_check) ? bind_slowly(variable, value) : bind_plain(variable, Py_NewRef(value));
}

static int unify_nested(PyObject *left, PyObject *right) { return pair_up(left, right, unify_leaves, NULL); }

/* Most unifications end among the arguments, or have no compounds there. */
static int unify_compounds(PyObject *left, PyObject *right) {
    Py_ssize_t size = Py_SIZE(left);
    if (size != Py_SIZE(right) || !same_name(ITEMS(left)[0], ITEMS(right)[0])) return FAILS;
    for (Py_ssize_t i = 1; i < size; i++) {
        PyObject *a = deref(ITEMS(left)[i]), *b = deref(ITEMS(right)[i]);
        if (a == b) continue;
        if (is_compound(a) && is_compound(b)) return unify_nested(left, right);
        int outcome = unify_leaves(a, b, NULL);
        if (outcome != HOLDS) return outcome;
    }
    return HOLDS;
}

int unify(PyObject *left, PyObject *right) {
    left = deref(left), right = deref(right);
    if (left == right) return HOLDS;
    return is_compound(left) && is_compound(right) ? unify_compounds(left, right) : unify_leaves(left, right, NULL);
}

int unify_new(PyObject *term, PyObject *made) {
    if (!made) return RAISES;
    int outcome = unify(term, made);
    release(made);
    return outcome;
}

/* ---- The standard order ---- */

INLINE int same_leaves(PyObject *left, PyObject *right, int *unused) {
    return is_compound(left) ? FAILS : same_constant(left, right);
}

int identical(PyObject *left, PyObject *right) {
    left = deref(left), right = deref(right);
    if (left == right) return HOLDS;
    return is_compound(left) ? pair_up(left, right, same_leaves, NULL) : same_constant(left, right);
}

/* 0 for the kinds that Python orders. */
static int rank(PyObject *term) {
    return is_atom(term) ? 4 : is_integer(term) ? 2 : is_compound(term) ? 5 : is_var(term) ? 1 : term == K.nil ? 3 : 0;
}

#define ORDER(x, y) (((x) > (y)) - ((x) < (y)))

static int order_leaves(PyObject *left, PyObject *right, int *order) {
    int left_rank = rank(left), right_rank = rank(right);
    long long x, y;
    if (small_integer(left, &x) && small_integer(right, &y)) {
        *order = ORDER(x, y);
    } else if (left_rank && right_rank && left_rank != right_rank) {
        *order = ORDER(left_rank, right_rank);
    } else if (is_var(left) && is_var(right)) {
        *order = ORDER(((Var *)left)->birth, ((Var *)right)->birth);
    } else if (is_atom(left) && is_atom(right)) {
        *order = PyUnicode_Compare(left, right);
    } else if (is_compound(left) && is_compound(right) && Py_SIZE(left) != Py_SIZE(right)) {
        *order = ORDER(Py_SIZE(left), Py_SIZE(right));
    } else if (is_compound(left) && is_compound(right) && is_atom(ITEMS(left)[0]) && is_atom(ITEMS(right)[0]) &&
               !same_name(ITEMS(left)[0], atoms.dict) && !same_name(ITEMS(right)[0], atoms.dict)) {
        *order = PyUnicode_Compare(ITEMS(left)[0], ITEMS(right)[0]);
    } else if (PyFloat_CheckExact(left) && PyFloat_CheckExact(right) &&
               ORDER(PyFloat_AS_DOUBLE(left), PyFloat_AS_DOUBLE(right))) {
        *order = ORDER(PyFloat_AS_DOUBLE(left), PyFloat_AS_DOUBLE(right));
    } else {
        PyObject *result = call_hook(K.compare_constants, 2, left, right);
        if (!result) return RAISES;
        *order = small_integer(result, &x) ? ORDER(x, 0) : 0;
        Py_DECREF(result);
    }
    return *order ? FAILS : HOLDS;
}

int compare(PyObject *left, PyObject *right, int *order) {
    *order = 0;
    left = deref(left), right = deref(right);
    if (left == right) return HOLDS;
    int outcome = is_compound(left) ? pair_up(left, right, order_leaves, order) : order_leaves(left, right, order);
    return outcome == RAISES ? RAISES : HOLDS;
}

/* ---- For Python, whose bindings are all trailed ---- */

static FUNCTION(unify_function) {
    trail_mark();
    return takes(count, 2) ? verdict(unify(arguments[0], arguments[1])) : NULL;
}

static FUNCTION(identical_function) { return takes(count, 2) ? verdict(identical(arguments[0], arguments[1])) : NULL; }

static FUNCTION(compare_function) {
    int order;
    return takes(count, 2) && compare(arguments[0], arguments[1], &order) == HOLDS ? PyLong_FromLong(order) : NULL;
}

static PyObject *undo_to_function(PyObject *module, PyObject *height) {
    Py_ssize_t mark = PyLong_AsSsize_t(height);
    if (mark < 0) return PyErr_Occurred() ? NULL : PyErr_Format(PyExc_ValueError, "a negative height");
    return undo_to(mark) == HOLDS ? Py_NewRef(Py_None) : NULL;
}

PyObject *new_undo(PyObject *action, PyObject *arguments) {
    Undo *undo = PyObject_New(Undo, &UndoType);
    if (undo) undo->action = Py_NewRef(action), undo->arguments = Py_NewRef(arguments);
    return (PyObject *)undo;
}

static FUNCTION(on_backtracking) {
    PyObject *rest = count || takes(count, 1) ? new_tuple((PyObject **)arguments + 1, count - 1) : NULL;
    PyObject *undo = rest ? new_undo(arguments[0], rest) : NULL;
    int outcome = undo ? trail_push(undo) : RAISES;
    Py_XDECREF(rest);
    Py_XDECREF(undo);
    return outcome == HOLDS ? Py_NewRef(Py_None) : NULL;
}

PyMethodDef unify_functions[] = {
    METHOD("unify", unify_function),           METHOD("identical", identical_function),
    METHOD("compare", compare_function),       METHOD("on_backtracking", on_backtracking),
    {"undo_to", undo_to_function, METH_O},     {NULL},
};

static PyObject *undo_new(PyTypeObject *type, PyObject *given, PyObject *keywords) {
    PyObject *action, *arguments;
    return PyArg_ParseTuple(given, "OO!", &action, &PyTuple_Type, &arguments) ? new_undo(action, arguments) : NULL;
}

static void undo_dealloc(Undo *self) {
    Py_DECREF(self->action);
    Py_DECREF(self->arguments);
    PyObject_Free(self);
}

static PyMemberDef undo_members[] = {
    {"action", T_OBJECT_EX, offsetof(Undo, action), READONLY},
    {"arguments", T_OBJECT_EX, offsetof(Undo, arguments), READONLY},
    {NULL},
};

PyTypeObject UndoType = {
    TYPE_HEAD("Undo", Undo), .tp_new = undo_new, .tp_dealloc = (destructor)undo_dealloc, .tp_members = undo_members};

static Py_ssize_t trail_length(PyObject *self) { return trail_mark(); }

static PyObject *trail_append(PyObject *self, PyObject *entry) {
    if (!is_var(entry) && Py_TYPE(entry) != &UndoType) return PyErr_Format(PyExc_TypeError, "not a trail entry");
    return trail_push(entry) == HOLDS ? Py_NewRef(Py_None) : NULL;
}

static PyObject *trail_since(PyObject *self, PyObject *height) {
    Py_ssize_t mark = PyLong_AsSize_t(height);
    PyObject *entries = mark < 0 ? NULL : PyList_New(0);
    for (; entries && mark < K.trail_size; mark++)
        if (PyList_Append(entries, K.trail[mark]) < 0) Py_CLEAR(entries);
    return entries;
}

static PyObject *trail_forget(PyObject *self, PyObject *height) {
    Py_ssize_t mark = PyLong_AsSize_t(height);
    if (mark < 0) return NULL;
    while (K.trail_size > mark) release(K.trail[--K.trail_size]);
    K.tidy_at = 0;
    Py_RETURN_NONE;
}

static PyObject *trail_protect(PyObject *self, PyObject *unused) {
    K.floor = K.boundary = K.variables->births;
    Py_RETURN_NONE;
}

static PySequenceMethods trail_sequence = {.sq_length = trail_length};
static PyMethodDef trail_methods[] = {
    {"append", trail_append, METH_O},         {"since", trail_since, METH_O}, {"forget", trail_forget, METH_O},
    {"protect", trail_protect, METH_NOARGS},  {NULL},
};

PyTypeObject TrailType = {TYPE_HEAD("Trail", PyObject), .tp_as_sequence = &trail_sequence, .tp_methods = trail_methods};

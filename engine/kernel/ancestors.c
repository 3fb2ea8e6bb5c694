/* Compares each call with its ancestors while a window is open. `watching.py` says what a repeat proves.
 *
 * `K.shapes` numbers the goals of the window up to variance, and `K.latest` has the innermost open call of each.
 */
#include "kernel.h"

#define LARGE_GOAL 5000
#define SMALL_GOAL 40

/* A call that has not ended. `root` is the outermost variant from which each was the first repeat of the last. */
typedef struct Ancestor {
    PyObject_HEAD
    PyObject *predicate, *shapes, *number;
    struct Ancestor *outer, *root;
    long long effects, answers, root_answers;
    bool is_repeated;
} Ancestor;

static void ancestor_dealloc(Ancestor *self) {
    PyObject *fields[] = {self->predicate, self->shapes, self->number, (PyObject *)self->root, (PyObject *)self->outer};
    PyObject_Free(self);
    for (size_t i = 0; i < Py_ARRAY_LENGTH(fields); i++) Py_XDECREF(fields[i]);
}

static PyMemberDef ancestor_members[] = {{"predicate", T_OBJECT_EX, offsetof(Ancestor, predicate), READONLY}, {NULL}};
PyTypeObject AncestorType = {TYPE_HEAD("Ancestor", Ancestor), .tp_dealloc = (destructor)ancestor_dealloc,
                             .tp_members = ancestor_members};

/* Until backtracking. */
static int set_latest(PyObject *number, Ancestor *call) {
    PyObject *old = PyObject_GetItem(K.latest, number);
    PyObject *change = old ? PyTuple_Pack(3, K.latest, number, old) : NULL;
    PyObject *undo = change ? new_undo(K.set_item, change) : NULL;
    bool is_set = undo && trail_push(undo) == HOLDS &&
                  PyObject_SetItem(K.latest, number, call ? (PyObject *)call : Py_None) == 0;
    Py_XDECREF(old);
    Py_XDECREF(change);
    Py_XDECREF(undo);
    return is_set ? HOLDS : RAISES;
}

static int look_up(Ancestor *call, PyObject *shape) {
    PyObject *key = PyTuple_Pack(2, call->predicate, shape), *unused = PyLong_FromSsize_t(PyDict_Size(K.shapes));
    if (key && unused) call->number = Py_XNewRef(PyDict_SetDefault(K.shapes, key, unused));
    Py_XDECREF(key);
    Py_XDECREF(unused);
    if (!call->number) return RAISES;
    call->shapes = Py_NewRef(K.shapes);
    if (PyList_Size(K.latest) < PyDict_Size(K.shapes) && PyList_Append(K.latest, Py_None) < 0) return RAISES;
    PyObject *outer = PyObject_GetItem(K.latest, call->number);
    if (outer && Py_TYPE(outer) == &AncestorType) call->outer = (Ancestor *)Py_NewRef(outer);
    return ran(outer);
}

static int judge_repeat(Ancestor *call, PyObject **arguments, Py_ssize_t arity, PyObject *k) {
    Ancestor *outer = call->outer, *root = outer->root ? outer->root : outer;
    bool is_first = !outer->is_repeated;
    outer->is_repeated = true;
    if (outer->effects != K.effects) return HOLDS;
    bool is_stuck = !outer->answers || (is_first && root->answers == outer->root_answers);
    if (is_first) call->root = (Ancestor *)Py_NewRef(root), call->root_answers = root->answers;
    PyObject *given = new_tuple(arguments, arity);
    int outcome = given ? ran(call_hook(K.repeated, 4, call->predicate, given, k, is_stuck ? Py_True : Py_False)) : RAISES;
    Py_XDECREF(given);
    return outcome;
}

static int note_effect(Predicate *predicate, PyObject **arguments) {
    int is_harmless = predicate->function && predicate->effect != CHANGES_STATE;
    long long fuel = K.fuel, surcharge = K.surcharge;
    for (Py_ssize_t i = 0; is_harmless == HOLDS && predicate->effect && i < predicate->arity; i++)
        is_harmless = find_variables(arguments[i], NULL);
    K.fuel = fuel, K.surcharge = surcharge;
    K.effects += is_harmless == FAILS;
    return is_harmless == RAISES ? RAISES : HOLDS;
}

PyObject *enter_call(Predicate *predicate, PyObject **arguments, PyObject *k) {
    if (predicate->function || predicate->is_tabled)
        return note_effect(predicate, arguments) == HOLDS ? Py_NewRef(k) : NULL;
    /* Comparing goals costs their size. A window compares large ones until it has spent its cells. */
    Py_ssize_t limit = K.window_cells > 0 ? LARGE_GOAL : SMALL_GOAL;
    PyObject *shape = variant_key(arguments, predicate->arity, limit, NULL), *leaving = NULL;
    Ancestor *call = shape ? (Ancestor *)PyType_GenericAlloc(&AncestorType, 0) : NULL;
    int outcome = call ? HOLDS : RAISES;
    if (call) {
        call->predicate = Py_NewRef(predicate), call->effects = K.effects;
        K.window_cells -= shape == Py_None ? limit : Py_SIZE(shape) * 2 / 3;
    }
    if (call && shape != Py_None) {
        outcome = look_up(call, shape);
        if (outcome == HOLDS && call->outer) outcome = judge_repeat(call, arguments, predicate->arity, k);
        /* Python may have closed the window meanwhile. */
        if (outcome == HOLDS && call->shapes == K.shapes) outcome = set_latest(call->number, call);
    }
    if (outcome == HOLDS) leaving = PyTuple_Pack(3, &markers[LEAVE_CALL], k, call);
    Py_XDECREF(shape);
    Py_XDECREF(call);
    return leaving;
}

int leave_call(PyObject *ancestor) {
    Ancestor *call = (Ancestor *)ancestor;
    call->answers++;
    return call->shapes == K.shapes ? set_latest(call->number, call->outer) : HOLDS;
}

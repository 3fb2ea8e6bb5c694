/* The extension module, and the registers through which Python sets the kernel up and hooks into it. */
#include "kernel.h"
#include <stdarg.h>

Registers K;
Atoms atoms;
Marker markers[MARKERS];

PyObject *call_hook(PyObject *hook, Py_ssize_t count, ...) {
    PyObject *arguments[4];
    va_list given;
    va_start(given, count);
    for (Py_ssize_t i = 0; i < count; i++) arguments[i] = va_arg(given, PyObject *);
    va_end(given);
    /* The hook may replace itself. */
    Py_INCREF(hook);
    PyObject *result = PyObject_Vectorcall(hook, arguments, count, NULL);
    Py_DECREF(hook);
    return result;
}

int ran(PyObject *result) { return result ? (Py_DECREF(result), HOLDS) : RAISES; }

PyObject *verdict(int outcome) { return outcome == RAISES ? NULL : PyBool_FromLong(outcome); }

bool takes(Py_ssize_t count, Py_ssize_t wanted) {
    if (count != wanted) PyErr_Format(PyExc_TypeError, "%zd arguments were given, and %zd are needed", count, wanted);
    return count == wanted;
}

#define REGISTER(name, type) {#name, type, offsetof(Registers, name)},
#define HOOK_MEMBER(name) REGISTER(name, T_OBJECT_EX)
static PyMemberDef register_members[] = {
    REGISTER(fuel, T_LONGLONG) REGISTER(surcharge, T_LONGLONG) REGISTER(python_cost, T_INT)
    REGISTER(meanings, T_LONGLONG) REGISTER(journal, T_LONGLONG) REGISTER(observing, T_INT)
    REGISTER(occurs_check, T_INT) REGISTER(is_strict, T_BOOL) REGISTER(divides_exactly, T_BOOL)
    REGISTER(shares_lists, T_BOOL) REGISTER(effects, T_LONGLONG) REGISTER(window_cells, T_LONGLONG)
    REGISTER(is_comparing, T_BOOL) HOOKS(HOOK_MEMBER) {NULL},
};
static PyTypeObject RegistersType = {TYPE_HEAD("Registers", Registers), .tp_members = register_members};
PyTypeObject MarkerType = {TYPE_HEAD("Marker", Marker)};

static FUNCTION(run_function) {
    Py_ssize_t base = takes(count, 2) ? (Py_ssize_t)PyLong_AsSize_t(arguments[1]) : -1;
    return base < 0 ? NULL : verdict(solve(arguments[0], base));
}

static PyObject *reset_function(PyObject *module, PyObject *unused) {
    discard_choices(0);
    while (K.trail_size) release(K.trail[--K.trail_size]);
    Py_SETREF(K.interrupted, Py_NewRef(Py_None));
    K.floor = 0, K.tidy_at = 0;
    forget_lookups();
    drain_pools();
    Py_RETURN_NONE;
}

static PyMethodDef functions[] = {METHOD("run", run_function), {"reset", reset_function, METH_NOARGS}, {NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "plint.engine._kernel", NULL, -1, functions};

static bool add_object(PyObject *module, const char *name, PyObject *object, PyTypeObject *type) {
    /* The object is static, so its first reference is never dropped. */
    return PyModule_AddObjectRef(module, name, PyObject_Init(object, type)) == 0;
}

static bool open_kernel(PyObject *module, PyObject *terms) {
    static PyObject trail, choices;
    static const char *const marker_names[MARKERS] = {"SUCCEED",    "EXHAUSTED", "CALL_GOAL",   "RESOLVE",
                                                      "COUNT_EXIT", "CATCHER",   "LEAVE_CATCH", "LEAVE_CALL",
                                                      "PROCEED"};
    PyTypeObject *types[] = {&SlotType, &ClauseType, &ChainType, &CandidatesType, &PredicateType, &CodeType, &FrameType,
                             &UndoType, &BagType,    &TrailType, &ChoicesType,    &MarkerType,    &RegistersType,
                             &AncestorType};
    PyMethodDef *tables[] = {unify_functions, template_functions, walk_functions};
    for (size_t i = 0; i < Py_ARRAY_LENGTH(types); i++)
        if (PyModule_AddType(module, types[i]) < 0) return false;
    for (size_t i = 0; i < Py_ARRAY_LENGTH(tables); i++)
        if (PyModule_AddFunctions(module, tables[i]) < 0) return false;
    for (int kind = 0; kind < MARKERS; kind++) {
        markers[kind].kind = kind;
        if (!add_object(module, marker_names[kind], (PyObject *)&markers[kind], &MarkerType)) return false;
    }
#define INTERN(name, text) \
    if (!(atoms.name = PyUnicode_InternFromString(text))) return false;
    ATOMS(INTERN)
#define UNSET(name) K.name = Py_NewRef(Py_None);
    HOOKS(UNSET)
    if (!(K.variables = PyCapsule_Import(VARIABLES_CAPSULE, 0)) || !(K.nil = PyObject_GetAttrString(terms, "NIL")) ||
        !(atoms.dict = PyObject_GetAttrString(terms, "DICT")) || !(K.pending = PyList_New(0)) ||
        !(K.cleanups = PyList_New(0)))
        return false;
    PyUnicode_InternInPlace(&atoms.dict);
    K.var_type = K.variables->plain, K.attributed_type = K.variables->attributed;
    K.meanings = K.journal = K.python_cost = 1;
    open_pools();
    return open_arithmetic() && add_object(module, "registers", (PyObject *)&K, &RegistersType) &&
           add_object(module, "trail", &trail, &TrailType) && add_object(module, "choices", &choices, &ChoicesType) &&
           PyModule_AddObjectRef(module, "pending", K.pending) == 0 &&
           PyModule_AddObjectRef(module, "cleanups", K.cleanups) == 0;
}

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

PyMODINIT_FUNC PyInit__kernel(void) {
    PyObject *terms = PyImport_ImportModule("plint.grammar.terms");
    PyObject *module = terms ? PyModule_Create(&definition) : NULL;
    if (module && !open_kernel(module, terms)) Py_CLEAR(module);
    Py_XDECREF(terms);
    return module;
}

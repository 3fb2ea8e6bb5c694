/* The plain cases of the calls into Python that compiled code makes most often, inline. `library.py` puts them in. */
#ifndef PLINT_SHORTCUTS_H
#define PLINT_SHORTCUTS_H

#include "guard.h"

/* For a global or a built-in, which is bound once. Each place in the code looks it up the first time only. */
#define PLINT_LOOK_UP_ONCE(result, lookup)                    \
    do {                                                      \
        static PyObject *kept;                                \
        result = Py_XNewRef(kept ? kept : (kept = (lookup))); \
    } while (0)

static inline int plint_append(PyObject *list, PyObject *item) {
    Py_ssize_t size = PyList_GET_SIZE(list);
    if (size >= ((PyListObject *)list)->allocated) return PyList_Append(list, item);
    Py_SET_SIZE(list, size + 1);
    PyList_SET_ITEM(list, size, Py_NewRef(item));
    return 0;
}

/* The list keeps its room, since it is nearly always a stack that is about to grow again or to be freed. */
static inline PyObject *plint_pop(PyObject *list) {
    Py_ssize_t size = PyList_GET_SIZE(list);
    if (size == 0) return PyErr_Format(PyExc_IndexError, "pop from empty list");
    PyObject *last = PyList_GET_ITEM(list, size - 1);
    Py_SET_SIZE(list, size - 1);
    return last;
}

static inline int plint_is_true(PyObject *value) {
    if (value == Py_None || value == Py_False) return 0;
    if (PyTuple_CheckExact(value) || PyList_CheckExact(value)) return Py_SIZE(value) != 0;
    return value == Py_True ? 1 : PyObject_IsTrue(value);
}

#endif

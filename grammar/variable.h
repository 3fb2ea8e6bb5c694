/* The layout of a logic variable, which the engine's kernel reads and writes directly. */
#ifndef PLINT_VARIABLE_H
#define PLINT_VARIABLE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>

/* Its type is `attributed` exactly while it is unbound and has attributes. */
typedef struct {
    PyObject_HEAD
    PyObject *ref;
    PyObject *attributes;
    uint64_t birth;
} Var;

typedef struct {
    PyTypeObject *plain;
    PyTypeObject *attributed;
    uint64_t births;
} Variables;

#define VARIABLES_CAPSULE "plint.grammar._variable.variables"

#endif

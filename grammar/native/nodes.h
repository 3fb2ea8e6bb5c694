/* Makes and reads the nodes of `syntax.py` from C. The slots of an interpreted class are reached by offset,
   and a compiled class is called and asked for its fields. */
#ifndef PLINT_NODES_H
#define PLINT_NODES_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdbool.h>

typedef enum { VARIABLE_NODE, ATOM_NODE, NUMBER_NODE, TEXT_NODE, EMPTY_LIST_NODE, COMPOUND_NODE, NODE_KINDS } NodeKind;

/* The positions of the fields, in the order of the constructors' arguments. */
enum { START_FIELD, END_FIELD, NAME_FIELD, VALUE_FIELD = NAME_FIELD, ARGS_FIELD, QUOTING_FIELD = ARGS_FIELD };
#define MOST_FIELDS 7

typedef struct {
    PyTypeObject *type;
    Py_ssize_t field_count, offsets[MOST_FIELDS];
    /* NULL unless the class is compiled. */
    PyGetSetDef *getters[MOST_FIELDS];
} NodeClass;

extern NodeClass node_classes[NODE_KINDS];

/* The members of `Notation` that the reader needs. */
typedef enum { FUNCTIONAL_NOTATION, PREFIX_NOTATION, INFIX_NOTATION, LIST_NOTATION, BRACES_NOTATION, NOTATIONS } Notation;
extern PyObject *notations[NOTATIONS];

/* False with an exception set if `syntax.py` has not registered its classes yet. */
bool require_classes(void);

/* Takes over the fields after `start` and `end`. If one is NULL, or there is no room, so is the result. */
PyObject *new_node(NodeKind kind, Py_ssize_t start, Py_ssize_t end, PyObject **fields);

PyObject *read_plain(PyObject *module, PyObject *const *arguments, Py_ssize_t count);

#endif

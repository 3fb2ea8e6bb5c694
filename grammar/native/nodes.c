/* The module `_syntax`, with the walks over nodes that every analysis makes. `_syntax.pyi` describes its functions. */
#include "nodes.h"

#include <structmember.h>

NodeClass node_classes[NODE_KINDS];
PyObject *notations[NOTATIONS];
static bool are_registered;

static const char *const FIELD_NAMES[NODE_KINDS][MOST_FIELDS + 1] = {
    [VARIABLE_NODE] = {"start", "end", "name"},
    [ATOM_NODE] = {"start", "end", "name"},
    [NUMBER_NODE] = {"start", "end", "value"},
    [TEXT_NODE] = {"start", "end", "value", "quoting"},
    [EMPTY_LIST_NODE] = {"start", "end"},
    [COMPOUND_NODE] = {"start", "end", "name", "args", "name_start", "name_end", "notation"},
};

static bool register_class(NodeKind kind, PyObject *type) {
    NodeClass *found = &node_classes[kind];
    for (found->field_count = 0; FIELD_NAMES[kind][found->field_count]; found->field_count++) {
        PyObject *slot = PyObject_GetAttrString(type, FIELD_NAMES[kind][found->field_count]);
        if (!slot) return false;
        bool is_slot = PyType_Check(type) && Py_IS_TYPE(slot, &PyMemberDescr_Type);
        if (is_slot) found->offsets[found->field_count] = ((PyMemberDescrObject *)slot)->d_member->offset;
        bool is_compiled = PyType_Check(type) && Py_IS_TYPE(slot, &PyGetSetDescr_Type);
        found->getters[found->field_count] = is_compiled ? ((PyGetSetDescrObject *)slot)->d_getset : NULL;
        Py_DECREF(slot);
        if (!is_slot && !is_compiled) return PyErr_SetString(PyExc_TypeError, "the fields of a node must be slots"), false;
    }
    found->type = (PyTypeObject *)Py_NewRef(type);
    return true;
}

static PyObject *register_classes(PyObject *module, PyObject *const *arguments, Py_ssize_t count) {
    if (count != NODE_KINDS + NOTATIONS) return PyErr_Format(PyExc_TypeError, "expected the classes and notations");
    are_registered = false;
    for (int kind = 0; kind < NODE_KINDS; kind++)
        if (!register_class(kind, arguments[kind])) return NULL;
    for (int index = 0; index < NOTATIONS; index++) notations[index] = Py_NewRef(arguments[NODE_KINDS + index]);
    are_registered = true;
    Py_RETURN_NONE;
}

bool require_classes(void) {
    if (!are_registered) PyErr_SetString(PyExc_RuntimeError, "import plint.grammar.syntax first");
    return are_registered;
}

static PyObject **slot_of(PyObject *node, NodeKind kind, int field) {
    return (PyObject **)((char *)node + node_classes[kind].offsets[field]);
}

PyObject *new_node(NodeKind kind, Py_ssize_t start, Py_ssize_t end, PyObject **fields) {
    NodeClass *made = &node_classes[kind];
    PyObject *values[MOST_FIELDS], *node = NULL;
    Py_ssize_t count = made->field_count;
    bool is_whole = true;
    for (int index = 0; index < count; index++) {
        values[index] = index > END_FIELD ? fields[index - 2] : PyLong_FromSsize_t(index ? end : start);
        is_whole = is_whole && values[index];
    }
    if (is_whole && made->getters[0]) node = PyObject_Vectorcall((PyObject *)made->type, values, count, NULL);
    else if (is_whole && (node = made->type->tp_alloc(made->type, 0)))
        for (int index = 0; index < count; index++) *slot_of(node, kind, index) = Py_NewRef(values[index]);
    for (int index = 0; index < count; index++) Py_XDECREF(values[index]);
    if (!node) return NULL;
    /* A term is a tree, so the search for reference cycles need never look at it. */
    if (PyObject_IS_GC(node)) PyObject_GC_UnTrack(node);
    return node;
}

static bool is_a(PyObject *node, NodeKind kind) { return Py_IS_TYPE(node, node_classes[kind].type); }

/* A borrowed reference, or NULL with an exception set. */
static PyObject *field_of(PyObject *node, NodeKind kind, int field) {
    PyGetSetDef *getter = node_classes[kind].getters[field];
    PyObject *value = getter ? getter->get(node, getter->closure) : *slot_of(node, kind, field);
    /* The node holds it too, since no field that is read here is an unboxed number. */
    if (getter) Py_XDECREF(value);
    bool is_sound = value && (kind != COMPOUND_NODE || field != ARGS_FIELD || PyTuple_Check(value));
    if (!is_sound) PyErr_Format(PyExc_TypeError, "a node has a wrong `%s`", FIELD_NAMES[kind][field]);
    return is_sound ? value : NULL;
}

typedef enum { FAILED = -1, SKIP, DESCEND } Visited;
typedef Visited (*Visitor)(PyObject *node, PyObject *found, PyObject *context);

/* Visits parents first, left to right, with its own stack. Takes over `found`, and gives it back or else NULL. */
static PyObject *walk(PyObject *const *roots, Py_ssize_t count, Visitor visit, PyObject *found, PyObject *context) {
    PyObject *small[64], **stack = small;
    Py_ssize_t size = 0, room = Py_ARRAY_LENGTH(small);
    bool is_sound = found && require_classes();
    while (is_sound) {
        if (size + count > room) {
            PyObject **larger = PyMem_Malloc((room = 2 * (size + count)) * sizeof *stack);
            if (!(is_sound = larger != NULL)) {
                PyErr_NoMemory();
                break;
            }
            memcpy(larger, stack, size * sizeof *stack);
            if (stack != small) PyMem_Free(stack);
            stack = larger;
        }
        while (count) stack[size++] = roots[--count];
        if (!size) break;
        PyObject *node = stack[--size];
        Visited visited = visit(node, found, context);
        is_sound = visited != FAILED;
        if (visited == DESCEND && is_a(node, COMPOUND_NODE)) {
            PyObject *args = field_of(node, COMPOUND_NODE, ARGS_FIELD);
            if ((is_sound = args != NULL)) roots = &PyTuple_GET_ITEM(args, 0), count = PyTuple_GET_SIZE(args);
        }
    }
    if (stack != small) PyMem_Free(stack);
    if (!is_sound) Py_CLEAR(found);
    return found;
}

static Visited add_node(PyObject *node, PyObject *found, PyObject *unused) {
    return PyList_Append(found, node) < 0 ? FAILED : DESCEND;
}

static PyObject *subterms(PyObject *module, PyObject *node) {
    PyObject *found = walk(&node, 1, add_node, PyList_New(0), NULL);
    PyObject *iterator = found ? PyObject_GetIter(found) : NULL;
    Py_XDECREF(found);
    return iterator;
}

static Visited add_variable(PyObject *node, PyObject *found, PyObject *unused) {
    return is_a(node, VARIABLE_NODE) ? add_node(node, found, NULL) : DESCEND;
}

static PyObject *variables(PyObject *module, PyObject *node) { return walk(&node, 1, add_variable, PyList_New(0), NULL); }

static Visited add_operand(PyObject *node, PyObject *found, PyObject *operator) {
    if (is_a(node, COMPOUND_NODE)) {
        PyObject *name = field_of(node, COMPOUND_NODE, NAME_FIELD);
        PyObject *args = name ? field_of(node, COMPOUND_NODE, ARGS_FIELD) : NULL;
        int is_joint = !args ? -1 : PyTuple_GET_SIZE(args) == 2 ? PyObject_RichCompareBool(name, operator, Py_EQ) : 0;
        if (is_joint) return is_joint < 0 ? FAILED : DESCEND;
    }
    return PyList_Append(found, node) < 0 ? FAILED : SKIP;
}

static PyObject *operands(PyObject *module, PyObject *const *arguments, Py_ssize_t count) {
    if (count != 2) return PyErr_Format(PyExc_TypeError, "expected a node and an operator");
    return walk(arguments, 1, add_operand, PyList_New(0), arguments[1]);
}

/* A borrowed reference, or NULL with an exception set. */
static PyObject *key_of(PyObject *variable) {
    PyObject *name = field_of(variable, VARIABLE_NODE, NAME_FIELD);
    bool is_anonymous = name && PyUnicode_Check(name) && PyUnicode_GET_LENGTH(name) == 1 &&
                        PyUnicode_READ_CHAR(name, 0) == '_';
    return is_anonymous ? variable : name;
}

static PyObject *variable_key(PyObject *module, PyObject *variable) {
    if (!require_classes()) return NULL;
    if (!is_a(variable, VARIABLE_NODE)) return PyErr_Format(PyExc_TypeError, "expected a variable");
    return Py_XNewRef(key_of(variable));
}

static Visited add_key(PyObject *node, PyObject *found, PyObject *unused) {
    if (!is_a(node, VARIABLE_NODE)) return DESCEND;
    PyObject *key = key_of(node);
    return key && PySet_Add(found, key) == 0 ? SKIP : FAILED;
}

static PyObject *variable_keys(PyObject *module, PyObject *const *nodes, Py_ssize_t count) {
    return walk(nodes, count, add_key, PySet_New(NULL), NULL);
}

static PyObject *symbol(PyObject *module, PyObject *node) {
    if (!require_classes()) return NULL;
    PyObject *first, *second;
    if (is_a(node, COMPOUND_NODE)) {
        if (!(first = field_of(node, COMPOUND_NODE, NAME_FIELD))) return NULL;
        if (!(second = field_of(node, COMPOUND_NODE, ARGS_FIELD))) return NULL;
        PyObject *arity = PyLong_FromSsize_t(PyTuple_GET_SIZE(second));
        PyObject *pair = arity ? PyTuple_Pack(2, first, arity) : NULL;
        Py_XDECREF(arity);
        return pair;
    }
    if (is_a(node, ATOM_NODE)) return Py_XNewRef(field_of(node, ATOM_NODE, NAME_FIELD));
    if (is_a(node, NUMBER_NODE))
        return (second = field_of(node, NUMBER_NODE, VALUE_FIELD)) ? PyTuple_Pack(2, Py_TYPE(second), second) : NULL;
    if (is_a(node, TEXT_NODE)) {
        if (!(first = field_of(node, TEXT_NODE, QUOTING_FIELD))) return NULL;
        return (second = field_of(node, TEXT_NODE, VALUE_FIELD)) ? PyTuple_Pack(2, first, second) : NULL;
    }
    return is_a(node, VARIABLE_NODE) ? Py_NewRef(Py_None) : PyTuple_New(0);
}

#define FAST(function) (PyCFunction)(void (*)(void))(function), METH_FASTCALL

static PyMethodDef functions[] = {
    {"register_classes", FAST(register_classes)},
    {"read_plain", FAST(read_plain)},
    {"subterms", subterms, METH_O},
    {"variables", variables, METH_O},
    {"operands", FAST(operands)},
    {"variable_key", variable_key, METH_O},
    {"variable_keys", FAST(variable_keys)},
    {"symbol", symbol, METH_O},
    {NULL},
};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "plint.grammar._syntax", NULL, -1, functions};

PyMODINIT_FUNC PyInit__syntax(void) { return PyModule_Create(&definition); }

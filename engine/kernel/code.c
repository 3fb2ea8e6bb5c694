/* The code of a body, which `bodies.py` describes node by node, and the frames that continue inside one. */
#include "kernel.h"

static bool read_slots(Node *node, PyObject *terms, PyObject *heights) {
    node->terms = (int)Py_SIZE(terms);
    node->captured = node->terms + (int)Py_SIZE(heights);
    if (!(node->slots = PyMem_Malloc(node->captured * sizeof(int)))) return PyErr_NoMemory() != NULL;
    for (int i = 0; i < node->captured; i++)
        node->slots[i] = (int)PyLong_AsLong(i < node->terms ? PARTS(terms)[i] : PARTS(heights)[i - node->terms]);
    return !PyErr_Occurred();
}

/* A node is named by its position, and the end of the body by -1. */
static Node *node_at(Code *code, Py_ssize_t position) {
    return position >= 0 && position < code->count ? &code->nodes[position] : NULL;
}

static PyObject *code_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    PyObject *description, *terms, *heights;
    Py_ssize_t first, next, alternative, room;
    int cut_slot, operation;
    if (!PyArg_ParseTuple(arguments, "O!nin", &PyTuple_Type, &description, &first, &cut_slot, &room)) return NULL;
    Code *code = (Code *)PyType_GenericAlloc(type, 0);
    if (!code) return NULL;
    code->description = Py_NewRef(description);
    code->cut_slot = cut_slot, code->room = room;
    if (!(code->nodes = PyMem_Calloc(Py_SIZE(description), sizeof(Node)))) return Py_DECREF(code), PyErr_NoMemory();
    code->count = Py_SIZE(description);
    code->first = node_at(code, first);
    for (Py_ssize_t i = 0; i < code->count; i++) {
        Node *node = &code->nodes[i];
        if (!PyArg_ParseTuple(PARTS(description)[i], "inniiO!O!O!OOO", &operation, &next, &alternative, &node->slot,
                              &node->detail, &PyTuple_Type, &terms, &PyTuple_Type, &heights, &PyTuple_Type,
                              &node->arguments, &node->module, &node->key, &node->source) ||
            !read_slots(node, terms, heights))
            return Py_DECREF(code), NULL;
        node->operation = operation, node->code = code;
        node->next = node_at(code, next), node->alternative = node_at(code, alternative);
    }
    return (PyObject *)code;
}

static int code_traverse(Code *self, visitproc visit, void *arg) {
    Py_VISIT(self->description);
    for (Py_ssize_t i = 0; i < self->count; i++) Py_VISIT(self->nodes[i].predicate);
    return 0;
}

static int code_clear(Code *self) {
    for (Py_ssize_t i = 0; i < self->count; i++) {
        self->nodes[i].linked_at = 0;
        Py_CLEAR(self->nodes[i].predicate);
    }
    return 0;
}

static void code_dealloc(Code *self) {
    PyObject_GC_UnTrack(self);
    code_clear(self);
    for (Py_ssize_t i = 0; i < self->count; i++) PyMem_Free(self->nodes[i].slots);
    PyMem_Free(self->nodes);
    Py_DECREF(self->description);
    PyObject_GC_Del(self);
}

PyTypeObject CodeType = {
    TYPE_HEAD("Code", Code),                .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC, .tp_new = code_new,
    .tp_dealloc = (destructor)code_dealloc, .tp_traverse = (traverseproc)code_traverse, .tp_clear = (inquiry)code_clear,
};

static void frame_dealloc(PyObject *self) {
    Py_SET_REFCNT(self, 1);
    destroy(self, 0);
}

/* To Python a frame looks like the continuation `(PROCEED, next, node, terms, place)`. */
static PyObject *frame_item(Frame *self, Py_ssize_t index) {
    if (index < 0 || index > 4) return PyErr_Format(PyExc_IndexError, "a frame has five items");
    if (index == 4) return PyLong_FromVoidPtr(self->node);
    if (index == 3) return new_tuple(self->values, self->node->terms);
    return Py_NewRef(index == 0 ? (PyObject *)&markers[PROCEED] : index == 1 ? self->next : self->node->source);
}

static PyObject *frame_moved(Frame *self, PyObject *arguments) {
    PyObject *next, *terms;
    if (!PyArg_ParseTuple(arguments, "OO!", &next, &PyList_Type, &terms) || !takes(Py_SIZE(terms), self->node->terms))
        return NULL;
    Frame *copy = new_frame(self->node);
    if (!copy) return NULL;
    copy->next = Py_NewRef(next);
    for (int i = 0; i < self->node->captured; i++)
        copy->values[i] = i < self->node->terms ? Py_NewRef(ITEMS(terms)[i]) : (PyObject *)K.height;
    return (PyObject *)copy;
}

static PySequenceMethods frame_sequence = {.sq_item = (ssizeargfunc)frame_item};
static PyMethodDef frame_methods[] = {{"moved", (PyCFunction)frame_moved, METH_VARARGS}, {NULL}};

PyTypeObject FrameType = {TYPE_HEAD("Frame", Frame), .tp_dealloc = frame_dealloc, .tp_as_sequence = &frame_sequence,
                          .tp_methods = frame_methods};

/* Logic variables. `_variable.pyi` describes them. */
#include "variable.h"

static PyTypeObject VarType, AttributedVarType;
static Variables variables = {&VarType, &AttributedVarType, 0};

static PyObject *var_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    Var *variable = PyObject_GC_New(Var, &VarType);
    if (!variable) return NULL;
    variable->ref = variable->attributes = NULL;
    variable->birth = variables.births++;
    PyObject_GC_Track(variable);
    return (PyObject *)variable;
}

static int var_traverse(Var *self, visitproc visit, void *arg) {
    Py_VISIT(self->ref);
    Py_VISIT(self->attributes);
    return 0;
}

static int var_clear(Var *self) {
    Py_SET_TYPE(self, &VarType);
    Py_CLEAR(self->ref);
    Py_CLEAR(self->attributes);
    return 0;
}

static void var_dealloc(Var *self) {
    PyObject_GC_UnTrack(self);
    Py_TRASHCAN_BEGIN(self, var_dealloc)
    var_clear(self);
    PyObject_GC_Del(self);
    Py_TRASHCAN_END
}

static void store(Var *self, PyObject **field, PyObject *value) {
    PyObject *old = *field;
    *field = Py_XNewRef(value);
    Py_SET_TYPE(self, self->attributes && !self->ref ? &AttributedVarType : &VarType);
    Py_XDECREF(old);
}

static PyObject *get_ref(Var *self, void *closure) { return Py_NewRef(self->ref ? self->ref : Py_None); }

static int set_ref(Var *self, PyObject *value, void *closure) {
    store(self, &self->ref, value == Py_None ? NULL : value);
    return 0;
}

static PyObject *get_attributes(Var *self, void *closure) {
    return self->attributes ? Py_NewRef(self->attributes) : PyDict_New();
}

static int set_attributes(Var *self, PyObject *value, void *closure) {
    if (!value || !PyDict_Check(value)) {
        PyErr_SetString(PyExc_TypeError, "the attributes of a variable are a dict");
        return -1;
    }
    store(self, &self->attributes, PyDict_GET_SIZE(value) ? value : NULL);
    return 0;
}

static PyObject *get_birth(Var *self, void *closure) { return PyLong_FromUnsignedLongLong(self->birth); }

static PyGetSetDef fields[] = {
    {"ref", (getter)get_ref, (setter)set_ref},
    {"attributes", (getter)get_attributes, (setter)set_attributes},
    {"birth", (getter)get_birth},
    {NULL},
};

#define VARIABLE_TYPE(name)                                                                                  \
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "plint.grammar.terms." name, .tp_basicsize = sizeof(Var),       \
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC, .tp_new = var_new,                                  \
    .tp_dealloc = (destructor)var_dealloc, .tp_traverse = (traverseproc)var_traverse, .tp_clear = (inquiry)var_clear

static PyTypeObject VarType = {VARIABLE_TYPE("Var"), .tp_getset = fields};
static PyTypeObject AttributedVarType = {VARIABLE_TYPE("AttributedVar"), .tp_base = &VarType};

static PyObject *new_var(PyObject *module, PyObject *unused) { return var_new(NULL, NULL, NULL); }

static PyObject *deref(PyObject *module, PyObject *term) {
    while (Py_TYPE(term) == &VarType && ((Var *)term)->ref) term = ((Var *)term)->ref;
    return Py_NewRef(term);
}

static PyMethodDef functions[] = {{"new_var", new_var, METH_NOARGS}, {"deref", deref, METH_O}, {NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "plint.grammar._variable", NULL, -1, functions};

PyMODINIT_FUNC PyInit__variable(void) {
    PyObject *module = PyModule_Create(&definition);
    PyObject *capsule = PyCapsule_New(&variables, VARIABLES_CAPSULE, NULL);
    if (!module || !capsule || PyModule_AddType(module, &VarType) < 0 ||
        PyModule_AddType(module, &AttributedVarType) < 0 || PyModule_AddObjectRef(module, "variables", capsule) < 0)
        Py_CLEAR(module);
    Py_XDECREF(capsule);
    return module;
}

/* The module `plint._support`: the two things that loading compiled modules needs and Python cannot do. */
#include <Python.h>

/* The class attribute that holds a named tuple's length and its defaults. */
static PyObject *layout_name;

static PyObject *start_module(PyObject *module, PyObject *capsule) {
    const char *name = PyCapsule_GetName(capsule);
    PyObject *(*start)(void) = name ? (PyObject * (*)(void)) PyCapsule_GetPointer(capsule, name) : NULL;
    return start ? start() : NULL;
}

static PyObject *call_slowly(PyObject *type, PyObject *const *arguments, Py_ssize_t count, PyObject *keywords) {
    PyObject *positional = PyTuple_New(count), *named = PyDict_New(), *made = NULL;
    int status = positional && named ? 0 : -1;
    for (Py_ssize_t at = 0; status == 0 && at < count; at++) PyTuple_SET_ITEM(positional, at, Py_NewRef(arguments[at]));
    for (Py_ssize_t at = 0; status == 0 && keywords && at < PyTuple_GET_SIZE(keywords); at++)
        status = PyDict_SetItem(named, PyTuple_GET_ITEM(keywords, at), arguments[count + at]);
    if (status == 0) made = PyType_Type.tp_call(type, positional, named);
    Py_XDECREF(positional);
    Py_XDECREF(named);
    return made;
}

static PyObject *make_tuple(PyObject *callable, PyObject *const *arguments, size_t flags, PyObject *keywords) {
    PyTypeObject *type = (PyTypeObject *)callable;
    Py_ssize_t count = PyVectorcall_NARGS(flags);
    PyObject *layout = PyDict_GetItem(type->tp_dict, layout_name);
    if (!layout || keywords) return call_slowly(callable, arguments, count, keywords);
    PyObject *defaults = PyTuple_GET_ITEM(layout, 1);
    Py_ssize_t length = PyLong_AsSsize_t(PyTuple_GET_ITEM(layout, 0)), required = length - PyTuple_GET_SIZE(defaults);
    if (count < required || count > length) return call_slowly(callable, arguments, count, keywords);
    PyObject *made = type->tp_alloc(type, length);
#if PY_VERSION_HEX >= 0x030E0000
    if (made) ((PyTupleObject *)made)->ob_hash = -1;
#endif
    for (Py_ssize_t at = 0; made && at < length; at++)
        PyTuple_SET_ITEM(made, at, Py_NewRef(at < count ? arguments[at] : PyTuple_GET_ITEM(defaults, at - required)));
    return made;
}

/* A named tuple's constructor is Python code, which takes five times as long as this. */
static PyObject *speed_up_tuple(PyObject *module, PyObject *arguments) {
    PyObject *type, *length, *defaults;
    if (!PyArg_ParseTuple(arguments, "O!O!O!", &PyType_Type, &type, &PyLong_Type, &length, &PyTuple_Type, &defaults))
        return NULL;
    PyObject *layout = PyTuple_Pack(2, length, defaults);
    int status = layout ? PyObject_SetAttr(type, layout_name, layout) : -1;
    Py_XDECREF(layout);
    if (status < 0) return NULL;
    ((PyTypeObject *)type)->tp_vectorcall = make_tuple;
    Py_RETURN_NONE;
}

static PyMethodDef functions[] = {
    {"start_module", start_module, METH_O},
    {"speed_up_tuple", speed_up_tuple, METH_VARARGS},
    {NULL},
};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "plint._support", NULL, -1, functions};

PyMODINIT_FUNC PyInit__support(void) {
    layout_name = PyUnicode_InternFromString("_layout");
    return layout_name ? PyModule_Create(&definition) : NULL;
}

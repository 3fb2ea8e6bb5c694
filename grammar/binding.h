/* Defines the Python module `_NAME_language`, whose `language()` hands a generated parser to py-tree-sitter.
 * MORE_FUNCTIONS, if defined, lists the module's other functions. */
#include <Python.h>

#ifndef MORE_FUNCTIONS
#define MORE_FUNCTIONS
#endif

#define LANGUAGE_MODULE(NAME)                                                                         \
    const void *tree_sitter_##NAME(void);                                                             \
    static PyObject *language(PyObject *self, PyObject *unused) {                                     \
        return PyCapsule_New((void *)tree_sitter_##NAME(), "tree_sitter.Language", 0);                \
    }                                                                                                 \
    static PyMethodDef methods[] = {{"language", language, METH_NOARGS, 0}, MORE_FUNCTIONS{0}};       \
    static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "_" #NAME "_language", 0, 0, methods}; \
    PyMODINIT_FUNC PyInit__##NAME##_language(void) { return PyModuleDef_Init(&module); }

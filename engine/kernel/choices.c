/* The stack of choice points. Those that Python pushes are tuples whose third item is a height of the trail. */
#include "kernel.h"

void discard_choices(Py_ssize_t height) {
    while (K.height > height) {
        Choice choice = K.choices[--K.height];
        while (K.saved_size > choice.saved) release(K.saved[--K.saved_size]);
        release(choice.k);
        Py_XDECREF(choice.subject);
        Py_XDECREF(choice.predicate);
    }
}

/* Makes the choice point at this height fail, and keeps those above it. */
void disarm(Py_ssize_t height) {
    if (height == K.height - 1) discard_choices(height);
    else if (height < K.height && K.choices[height].kind == BRANCH) K.choices[height].kind = DISARMED;
}

static Py_ssize_t choices_length(PyObject *self) { return K.height; }

/* None for one of the kernel's own. */
static PyObject *choices_item(PyObject *self, Py_ssize_t index) {
    if (index < 0 || index >= K.height) return PyErr_Format(PyExc_IndexError, "no such choice point");
    return Py_NewRef(K.choices[index].kind == TUPLE ? K.choices[index].k : Py_None);
}

static PyObject *choices_append(PyObject *self, PyObject *choice) {
    long long mark;
    if (!PyTuple_CheckExact(choice) || Py_SIZE(choice) < 3 || !small_integer(PARTS(choice)[2], &mark) || mark < 0)
        return PyErr_Format(PyExc_TypeError, "not a choice point");
    trail_mark();
    return push_choice(TUPLE, (Py_ssize_t)mark, choice) ? Py_NewRef(Py_None) : NULL;
}

static PyObject *choices_pop(PyObject *self, PyObject *unused) {
    PyObject *choice = choices_item(self, K.height - 1);
    if (choice) discard_choices(K.height - 1);
    return choice;
}

static PyObject *choices_truncate(PyObject *self, PyObject *given) {
    Py_ssize_t height = PyLong_AsSize_t(given);
    return height < 0 ? NULL : (discard_choices(height), Py_NewRef(Py_None));
}

static PySequenceMethods choices_sequence = {.sq_length = choices_length, .sq_item = choices_item};
static PyMethodDef choices_methods[] = {
    {"append", choices_append, METH_O}, {"pop", choices_pop, METH_NOARGS}, {"truncate", choices_truncate, METH_O}, {NULL},
};

PyTypeObject ChoicesType = {TYPE_HEAD("Choices", PyObject), .tp_as_sequence = &choices_sequence,
                            .tp_methods = choices_methods};

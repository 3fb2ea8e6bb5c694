/* The grammar for Python, and two walks that call its scanner in the order that the parser does.
 *
 * `spans` gives the children of the tree's root, and `tokens` its leaves. They build no tree, which makes them
 * several times faster than parsing and then visiting the nodes from Python. */
#define MORE_FUNCTIONS {"spans", spans, METH_O, 0}, {"tokens", tokens, METH_VARARGS, 0},
#include "binding.h"
#include "walk.h"

/* Takes over the item. If it is NULL or there is no room, the list is dropped too. */
static void append(PyObject **list, PyObject *item) {
    if (!item || PyList_Append(*list, item) < 0) Py_CLEAR(*list);
    Py_XDECREF(item);
}

static PyObject *spans(PyObject *self, PyObject *text) {
    Walk walk;
    PyObject *found = begin(&walk, text) ? PyList_New(0) : NULL;
    while (found) {
        bool is_assumed = assume_sound(&walk);
        if (!is_assumed && walk_step(&walk) == END_OF_FILE) break;
        Py_ssize_t start = walk.start;
        while (walk.place != BETWEEN_CLAUSES) {
            Token token = walk_step(&walk);
            if (is_assumed && needs_second_look(&walk, token)) {
                is_assumed = false, walk.end = start, walk.place = BETWEEN_CLAUSES;
                walk_step(&walk);
            }
        }
        append(&found, Py_BuildValue("nn", start, walk.end));
    }
    PyMem_Free(walk.text);
    return found;
}

static PyObject *token_tuple(PyObject *kind, PyObject *text, Py_ssize_t start, Py_ssize_t end) {
    PyObject *low = PyLong_FromSsize_t(start), *high = PyLong_FromSsize_t(end);
    PyObject *word = PyUnicode_Substring(text, start, end);
    PyObject *tuple = kind && low && high && word ? PyTuple_Pack(4, kind, low, high, word) : NULL;
    Py_XDECREF(low);
    Py_XDECREF(high);
    Py_XDECREF(word);
    return tuple;
}

static PyObject *tokens(PyObject *self, PyObject *arguments) {
    PyObject *text, *kinds;
    if (!PyArg_ParseTuple(arguments, "UO!", &text, &PyTuple_Type, &kinds)) return NULL;
    Walk walk;
    PyObject *found = begin(&walk, text) ? PyList_New(0) : NULL;
    for (Token token; found && (token = walk_step(&walk)) != END_OF_FILE;)
        if (token >= ATOM) append(&found, token_tuple(PyTuple_GetItem(kinds, token - ATOM), text, walk.start, walk.end));
    PyMem_Free(walk.text);
    return found;
}

LANGUAGE_MODULE(prolog)

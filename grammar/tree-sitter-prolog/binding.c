/* The grammar for Python, and two walks that call its scanner in the order that the parser does.
 *
 * `spans` gives the children of the tree's root, and `tokens` its leaves. They build no tree, which makes them
 * several times faster than parsing and then visiting the nodes from Python. */
#define MORE_FUNCTIONS {"spans", spans, METH_O, 0}, {"tokens", tokens, METH_VARARGS, 0},
#include "binding.h"

#include "tokens.h"
#include "tree_sitter/parser.h"

bool tree_sitter_prolog_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid);

typedef enum { BETWEEN_CLAUSES, IN_SOUND_CLAUSE, IN_BROKEN_CLAUSE } Place;

/* The scanner asks only whether these tokens are due. */
static const bool DUE[][TOKEN_COUNT] = {
    [BETWEEN_CLAUSES] = {[SOUND] = true},
    [IN_BROKEN_CLAUSE] = {[UNCLOSED_QUOTE] = true},
};

typedef struct {
    TSLexer lexer; /* First, so that the scanner's pointer to it is one to the walk. */
    Py_UCS4 *text; /* Ends with a NUL. */
    Py_ssize_t length, position, start, end;
    Place place;
} Walk;

static void advance(TSLexer *lexer, bool skipped) {
    Walk *walk = (Walk *)lexer;
    if (walk->position < walk->length) lexer->lookahead = (int32_t)walk->text[++walk->position];
    if (skipped) walk->start = walk->position;
}

static void mark_end(TSLexer *lexer) { ((Walk *)lexer)->end = ((Walk *)lexer)->position; }
static bool at_end(const TSLexer *lexer) { return ((const Walk *)lexer)->position == ((const Walk *)lexer)->length; }

/* Gives the list for the results, or NULL with an exception set. */
static PyObject *begin(Walk *walk, PyObject *text) {
    *walk = (Walk){.lexer = {.advance = advance, .mark_end = mark_end, .eof = at_end}};
    if ((walk->length = PyUnicode_GetLength(text)) < 0 || !(walk->text = PyUnicode_AsUCS4Copy(text))) return NULL;
    return PyList_New(0);
}

/* Finds the next token, which spans `start` to `end`. At the end of the text that is END_OF_FILE, again and again. */
static Token step(Walk *walk) {
    walk->start = walk->position = walk->end;
    walk->lexer.lookahead = (int32_t)walk->text[walk->position];
    walk->lexer.result_symbol = END_OF_FILE;
    tree_sitter_prolog_external_scanner_scan(NULL, &walk->lexer, DUE[walk->place]);
    Token token = (Token)walk->lexer.result_symbol;
    if (token == SOUND) walk->place = IN_SOUND_CLAUSE;
    else if (token == DAMAGED) walk->place = IN_BROKEN_CLAUSE;
    else if (token == END || token == FINAL_UNCLOSED_QUOTE || token == END_OF_FILE) walk->place = BETWEEN_CLAUSES;
    return token;
}

/* Takes over the item. If it is NULL or there is no room, the list is dropped too. */
static void append(PyObject **list, PyObject *item) {
    if (!item || PyList_Append(*list, item) < 0) Py_CLEAR(*list);
    Py_XDECREF(item);
}

static PyObject *spans(PyObject *self, PyObject *text) {
    Walk walk;
    PyObject *found = begin(&walk, text);
    while (found && step(&walk) != END_OF_FILE) {
        Py_ssize_t start = walk.start;
        while (walk.place != BETWEEN_CLAUSES) step(&walk);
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
    PyObject *found = begin(&walk, text);
    for (Token token; found && (token = step(&walk)) != END_OF_FILE;)
        if (token >= ATOM) append(&found, token_tuple(PyTuple_GetItem(kinds, token - ATOM), text, walk.start, walk.end));
    PyMem_Free(walk.text);
    return found;
}

LANGUAGE_MODULE(prolog)

/* Calls the grammar's scanner on a Python string, in the order that the parser does. */
#ifndef PLINT_WALK_H
#define PLINT_WALK_H

#include <Python.h>

#include "tokens.h"
#include "tree_sitter/parser.h"

typedef enum { BETWEEN_CLAUSES, IN_SOUND_CLAUSE, IN_BROKEN_CLAUSE } Place;

typedef struct {
    TSLexer lexer; /* First, so that the scanner's pointer to it is one to the walk. */
    Py_UCS4 *text; /* Ends with a NUL. */
    Py_ssize_t length, position, start, end;
    Place place;
} Walk;

/* False with an exception set if there is no room. Either way, free `walk->text` afterwards. */
static inline bool begin(Walk *walk, PyObject *text) {
    *walk = (Walk){0};
    return (walk->length = PyUnicode_GetLength(text)) >= 0 && (walk->text = PyUnicode_AsUCS4Copy(text));
}

/* Finds the next token, which spans `start` to `end`. At the end of the text that is END_OF_FILE, again and again. */
Token walk_step(Walk *walk);

/* The first step of a clause reads ahead to its end, to learn whether it is sound. That matters only to a quote that
 * runs past its line, so this takes the clause to be sound, and halves the work. False if no plain clause starts. */
static inline bool assume_sound(Walk *walk) {
    Py_ssize_t start = walk->end;
    while (walk->text[start] == ' ' || walk->text[start] == '\n' || walk->text[start] == '\r') start++;
    Py_UCS4 first = walk->text[start];
    if (first != ':' && (first < 'a' || first > 'z')) return false;
    walk->start = walk->end = start;
    walk->place = IN_SOUND_CLAUSE;
    return true;
}

/* Whether the last token is such a quote. The clause must then be read again, without `assume_sound`. */
static inline bool needs_second_look(const Walk *walk, Token token) {
    Py_UCS4 first = walk->text[walk->start];
    if (first != '\'' && first != '"' && first != '`') return false;
    for (Py_ssize_t index = walk->start; index < walk->end; index++)
        if (walk->text[index] == '\n' || walk->text[index] == '\r') return true;
    return token >= UNCLOSED_QUOTE;
}

#endif

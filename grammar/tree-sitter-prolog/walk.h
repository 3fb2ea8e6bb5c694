/* Calls the grammar's scanner on a Python string, in the order that the parser does. */
#include <Python.h>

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

/* False with an exception set if there is no room. Either way, free `walk->text` afterwards. */
static bool begin(Walk *walk, PyObject *text) {
    *walk = (Walk){.lexer = {.advance = advance, .mark_end = mark_end, .eof = at_end}};
    return (walk->length = PyUnicode_GetLength(text)) >= 0 && (walk->text = PyUnicode_AsUCS4Copy(text));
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

/* The first step of a clause reads ahead to its end, to learn whether it is sound. That matters only to a quote that
 * runs past its line, so this takes the clause to be sound, and halves the work. False if no plain clause starts. */
static bool assume_sound(Walk *walk) {
    Py_ssize_t start = walk->end;
    while (walk->text[start] == ' ' || walk->text[start] == '\n' || walk->text[start] == '\r') start++;
    Py_UCS4 first = walk->text[start];
    if (first != ':' && (first < 'a' || first > 'z')) return false;
    walk->start = walk->end = start;
    walk->place = IN_SOUND_CLAUSE;
    return true;
}

/* Whether the last token is such a quote. The clause must then be read again, without `assume_sound`. */
static bool needs_second_look(const Walk *walk, Token token) {
    Py_UCS4 first = walk->text[walk->start];
    if (first != '\'' && first != '"' && first != '`') return false;
    for (Py_ssize_t index = walk->start; index < walk->end; index++)
        if (walk->text[index] == '\n' || walk->text[index] == '\r') return true;
    return token >= UNCLOSED_QUOTE;
}

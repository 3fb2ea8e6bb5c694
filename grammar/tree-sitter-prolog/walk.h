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

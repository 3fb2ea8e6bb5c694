/* The grammar's scanner, compiled once more with a lexer that reads a string. Its calls can then be inlined. */
#include "walk.h"

static inline void walk_advance(TSLexer *lexer, bool skipped) {
    Walk *walk = (Walk *)lexer;
    if (walk->position < walk->length) lexer->lookahead = (int32_t)walk->text[++walk->position];
    if (skipped) walk->start = walk->position;
}

static inline void walk_mark_end(TSLexer *lexer) { ((Walk *)lexer)->end = ((Walk *)lexer)->position; }
static inline bool walk_eof(TSLexer *lexer) { return ((Walk *)lexer)->position == ((Walk *)lexer)->length; }

#define IS_INCLUDED_BY_WALK
#include "src/scanner.c"

/* The scanner asks only whether these tokens are due. */
static const bool DUE[][TOKEN_COUNT] = {
    [BETWEEN_CLAUSES] = {[SOUND] = true},
    [IN_BROKEN_CLAUSE] = {[UNCLOSED_QUOTE] = true},
};

Token walk_step(Walk *walk) {
    walk->start = walk->position = walk->end;
    walk->lexer.lookahead = (int32_t)walk->text[walk->position];
    walk->lexer.result_symbol = END_OF_FILE;
    scan_token(&walk->lexer, DUE[walk->place]);
    Token token = (Token)walk->lexer.result_symbol;
    if (token == SOUND) walk->place = IN_SOUND_CLAUSE;
    else if (token == DAMAGED) walk->place = IN_BROKEN_CLAUSE;
    else if (token == END || token == FINAL_UNCLOSED_QUOTE || token == END_OF_FILE) walk->place = BETWEEN_CLAUSES;
    return token;
}

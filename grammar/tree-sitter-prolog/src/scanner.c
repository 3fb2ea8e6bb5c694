/* The tokens of ISO and SWI-Prolog text. The scanner keeps no state between tokens.
 *
 * At the start of a clause it first probes: it runs the same tokenizer to the clause's period, to
 * see whether brackets and quotes close, and gives the empty token SOUND or DAMAGED. */
#include <string.h>

#include "tokens.h"
#include "tree_sitter/parser.h"
#include "unicode.h"

/* `walk.c` has a lexer of its own, whose functions the compiler can inline. */
#ifdef IS_INCLUDED_BY_WALK
#define LEXER_CALL(function, lexer) walk_##function
#else
#define LEXER_CALL(function, lexer) (lexer)->function
#endif

#define NO_MORE (-1)
#define MAX_NESTING 10000 /* The reader refuses the same depth. */
#define MAX_HELD 16
/* How many unclosed openers a search for a closer passes before it gives up, which keeps it linear. */
#define MAX_REOPENED 16

/* A token may look past its end. tree-sitter takes that back by itself, but not in the middle of a
 * probe, so a probe holds what it has read since the last `accept`, and reads it again. */
typedef struct {
    TSLexer *lexer;
    bool probing, overflowed, quote_spanned_lines;
    unsigned held_count, cursor;
    int32_t held[MAX_HELD];
} Input;

static inline int32_t peek(Input *in) {
    if (in->cursor < in->held_count) return in->held[in->cursor];
    int32_t c = in->lexer->lookahead;
    if (c > 0) return c;
    return LEXER_CALL(eof, in->lexer)(in->lexer) ? NO_MORE : 0;
}

static inline void advance(Input *in) {
    if (in->cursor < in->held_count) {
        in->cursor++;
        return;
    }
    if (in->probing) {
        if (in->held_count < MAX_HELD) in->held[in->cursor++] = peek(in), in->held_count++;
        else in->overflowed = true;
    }
    LEXER_CALL(advance, in->lexer)(in->lexer, false);
}

/* The token reaches at least this far. */
static inline void accept(Input *in) {
    if (!in->probing) {
        LEXER_CALL(mark_end, in->lexer)(in->lexer);
        return;
    }
    in->held_count -= in->cursor;
    if (in->held_count) memmove(in->held, in->held + in->cursor, in->held_count * sizeof *in->held);
    in->cursor = 0;
    in->overflowed = false;
}

static inline bool skip(Input *in, int32_t c) {
    if (peek(in) != c) return false;
    advance(in);
    return true;
}

static inline Token single(Input *in, Token token) {
    advance(in);
    accept(in);
    return token;
}

static inline CharacterClass classify(int32_t c) {
    if (c >= 128) return unicode_class(c);
    if (c >= 'a' && c <= 'z') return LOWER;
    if ((c >= 'A' && c <= 'Z') || c == '_') return UPPER;
    if (c >= '0' && c <= '9') return CONTINUING;
    if (c == ' ' || (c >= '\t' && c <= '\r')) return LAYOUT;
    if (c < ' ' || c == 127) return CONTROL;
    switch (c) {
    case '#': case '$': case '&': case '*': case '+': case '-': case '.': case '/': case ':':
    case '<': case '=': case '>': case '?': case '@': case '\\': case '^': case '~': return SYMBOLIC;
    default: return SOLO;
    }
}

static inline bool is_alphanumeric(int32_t c) { return classify(c) <= CONTINUING; }
static inline bool ends_line(int32_t c) { return c == '\n' || c == '\r' || c == NO_MORE; }

static inline bool is_digit(int32_t c, int radix) {
    int32_t letter = c | 32;
    return (c >= '0' && c <= '9' ? c - '0' : letter >= 'a' && letter <= 'z' ? letter - 'a' + 10 : 99) < radix;
}

static Token rest_of_line(Input *in, Token token) {
    while (!ends_line(peek(in))) advance(in);
    accept(in);
    return token;
}

/* After the opener. SWI-Prolog's comments nest and ISO's do not: one that never closes as nested
 * ends at its first closer. */
static Token block_comment(Input *in) {
    int depth = 1;
    bool closed = false;
    for (int32_t last = 0, c; (c = peek(in)) != NO_MORE && !(closed && depth > MAX_REOPENED); last = c) {
        advance(in);
        if (last == '/' && c == '*') depth++;
        if (last == '*' && c == '/') {
            if (--depth == 0 || !closed) accept(in);
            if (depth == 0) return COMMENT;
            closed = true;
        }
    }
    if (closed) return COMMENT;
    accept(in);
    return UNCLOSED_COMMENT;
}

/* After the backslash. A numeric escape may end with a backslash of its own. */
static void escape(Input *in) {
    int32_t c = peek(in);
    if (c == NO_MORE) return;
    advance(in);
    if (c == 'x' || is_digit(c, 8)) {
        while (is_digit(peek(in), c == 'x' ? 16 : 8)) advance(in);
        skip(in, '\\');
    } else if (c == 'c') {
        while (classify(peek(in)) == LAYOUT) advance(in);
    } else if (c == '\r') {
        skip(in, '\n');
    }
}

/* In a damaged clause a quote stops at its line's end, and the clause too if a period stands there. */
static Token quoted(Input *in, Token token, bool damaged) {
    int32_t quote = peek(in), last = 0;
    bool final = false;
    advance(in);
    for (;;) {
        int32_t c = peek(in);
        if (c == NO_MORE || (damaged && ends_line(c))) {
            accept(in);
            return final || last == '.' ? FINAL_UNCLOSED_QUOTE : UNCLOSED_QUOTE;
        }
        advance(in);
        if (ends_line(c)) in->quote_spanned_lines = true;
        if (c == '%' && last == '.') final = true;
        if (classify(c) != LAYOUT) last = c;
        if (c == '\\') escape(in);
        else if (c == quote && !skip(in, quote)) break;
    }
    accept(in);
    return token;
}

/* Digits, with their groups (1_000, 1 000). Gives their value if that could be a radix, else more
 * than 36. `grouped` says that a separator was passed, after which nothing else belongs to the number. */
static int digits(Input *in, int radix, bool *grouped) {
    int value = 0;
    for (;;) {
        for (int32_t c; is_digit(c = peek(in), radix); advance(in))
            value = value > 36 ? 99 : value * 10 + (c - '0');
        accept(in);
        if (skip(in, '_')) while (classify(peek(in)) == LAYOUT) advance(in);
        else if (radix > 10 || !skip(in, ' ')) return value;
        *grouped = true;
        if (!is_digit(peek(in), radix)) return value;
    }
}

static void accept_word(Input *in, const char *word) {
    while (*word && skip(in, *word)) word++;
    if (!*word) accept(in);
}

static Token number(Input *in) {
    bool grouped = false, zero = peek(in) == '0';
    int value = digits(in, 10, &grouped);
    if (grouped) return NUMBER;
    int32_t c = peek(in);
    int radix = !zero || value ? 0 : c == 'x' ? 16 : c == 'o' ? 8 : c == 'b' ? 2 : 0;
    if (c == '\'' && zero && value == 0) {
        advance(in);
        if (skip(in, '\\')) {
            int width = peek(in) == 'u' ? 4 : peek(in) == 'U' ? 8 : 0;
            escape(in);
            while (width-- > 0 && is_digit(peek(in), 16)) advance(in);
        } else if (skip(in, '\'')) skip(in, '\'');
        else if (peek(in) != NO_MORE) advance(in);
        accept(in);
        return NUMBER;
    }
    if (c == '\'' && value >= 2 && value <= 36) radix = value;
    if (c == 'r') radix = 10;
    if (radix) {
        advance(in);
        if (is_digit(peek(in), radix)) digits(in, radix, &grouped);
        return NUMBER;
    }
    if (skip(in, '.')) {
        if (!is_digit(peek(in), 10)) return NUMBER;
        while (is_digit(peek(in), 10)) advance(in);
        accept(in);
        if (peek(in) == 'I' || peek(in) == 'N') {
            accept_word(in, peek(in) == 'I' ? "Inf" : "NaN");
            return NUMBER;
        }
    }
    if (skip(in, 'e') || skip(in, 'E')) {
        if (!skip(in, '+')) skip(in, '-');
        if (!is_digit(peek(in), 10)) return NUMBER;
        while (is_digit(peek(in), 10)) advance(in);
        accept(in);
    }
    return NUMBER;
}

/* `{`, or all of `{|Syntax||Text|}`. */
static Token brace(Input *in) {
    single(in, OPEN_BRACE);
    if (!skip(in, '|')) return OPEN_BRACE;
    bool in_text = false;
    int reopened = 0;
    for (int32_t last = 0, c; (c = peek(in)) != NO_MORE && reopened < MAX_REOPENED; last = c) {
        advance(in);
        if (last == '{' && c == '|') reopened++;
        if (last == '|' && c == '|' && !in_text) in_text = true, c = 0;
        if (last == '|' && c == '}') {
            if (!in_text) break;
            accept(in);
            return QUASI_QUOTATION;
        }
    }
    return OPEN_BRACE;
}

static Token name_in_its_place(Input *in, Token token) {
    if (skip(in, '{')) return peek(in) == '|' ? token : DICT_TAG;
    return peek(in) == '(' && token != VARIABLE ? FUNCTOR : token;
}

static Token symbol(Input *in) {
    if (skip(in, '/')) {
        if (skip(in, '*')) return block_comment(in);
    } else if (skip(in, '.')) {
        int32_t c = peek(in);
        if (c == NO_MORE || c == '%' || classify(c) == LAYOUT) {
            accept(in);
            return END;
        }
    }
    while (classify(peek(in)) == SYMBOLIC) advance(in);
    accept(in);
    return name_in_its_place(in, SYMBOL);
}

static Token next_token(Input *in, bool damaged) {
    int32_t c = peek(in);
    switch (c) {
    case NO_MORE: accept(in); return END_OF_FILE;
    case '(': return single(in, OPEN);
    case ')': return single(in, CLOSE);
    case '[': return single(in, OPEN_LIST);
    case ']': return single(in, CLOSE_LIST);
    case '{': return brace(in);
    case '}': return single(in, CLOSE_BRACE);
    case ',': return single(in, COMMA);
    case '|': return single(in, BAR);
    case '%': return rest_of_line(in, COMMENT);
    case '"': return quoted(in, STRING, damaged);
    case '`': return quoted(in, BACK_QUOTED, damaged);
    case '\'': {
        Token token = quoted(in, QUOTED_ATOM, damaged);
        return token == QUOTED_ATOM ? name_in_its_place(in, token) : token;
    }
    }
    if (is_digit(c, 10)) return number(in);
    CharacterClass kind = classify(c);
    switch (kind) {
    case LOWER:
    case UPPER:
        while (is_alphanumeric(peek(in))) advance(in);
        accept(in);
        return name_in_its_place(in, kind == UPPER ? VARIABLE : ATOM);
    case SYMBOLIC: return symbol(in);
    case SOLO: single(in, SYMBOL); return peek(in) == '(' ? FUNCTOR : SYMBOL;
    default: return single(in, INVALID);
    }
}

/* Whether the clause that starts here reaches its period with all brackets and quotes closed. */
static bool clause_is_sound(Input *in) {
    char open[MAX_NESTING];
    unsigned depth = 0;
    for (;;) {
        in->cursor = 0;
        while (classify(peek(in)) == LAYOUT) advance(in);
        accept(in);
        in->quote_spanned_lines = false;
        Token token = next_token(in, false);
        if (in->overflowed) return false;
        /* What looks like the closing quote opens a word of a later clause. */
        in->cursor = 0;
        if (in->quote_spanned_lines && is_alphanumeric(peek(in))) return false;
        switch (token) {
        case OPEN: case OPEN_LIST: case OPEN_BRACE:
            if (depth == MAX_NESTING) return false;
            open[depth++] = (char)token;
            break;
        case CLOSE: case CLOSE_LIST: case CLOSE_BRACE:
            if (depth == 0 || open[--depth] != (char)(token - 1)) return false;
            break;
        case END: case END_OF_FILE: return depth == 0;
        case UNCLOSED_QUOTE: case FINAL_UNCLOSED_QUOTE: case UNCLOSED_COMMENT: case INVALID: return false;
        default: break;
        }
    }
}

/* Between clauses: a comment, ours or another language's, or the verdict on the next clause. */
static Token clause_start(Input *in) {
    TSLexer *lexer = in->lexer;
    int32_t first = peek(in);
    if (first == '%') return rest_of_line(in, COMMENT);
    LEXER_CALL(mark_end, lexer)(lexer);
    in->probing = true;
    if (first == '/' || first == '#') {
        advance(in);
        int32_t second = peek(in);
        in->probing = false;
        if (first == '/' && skip(in, '*')) return block_comment(in);
        if (first == '#' && second == '!') return rest_of_line(in, COMMENT);
        if (first == '#' && (second == '#' || second == NO_MORE || classify(second) == LAYOUT))
            return rest_of_line(in, FOREIGN_COMMENT);
        in->probing = true;
        if (first == '/' && skip(in, '/') && peek(in) != '(') {
            in->probing = false;
            return rest_of_line(in, FOREIGN_COMMENT);
        }
    }
    return clause_is_sound(in) ? SOUND : DAMAGED;
}

static bool scan_token(TSLexer *lexer, const bool *valid) {
    Input in = {.lexer = lexer};
    while (classify(peek(&in)) == LAYOUT) LEXER_CALL(advance, lexer)(lexer, true);
    if (valid[SOUND] && peek(&in) == NO_MORE) return false;
    lexer->result_symbol = valid[SOUND] ? clause_start(&in) : next_token(&in, valid[UNCLOSED_QUOTE]);
    return valid[lexer->result_symbol];
}

#ifndef IS_INCLUDED_BY_WALK
bool tree_sitter_prolog_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
    return scan_token(lexer, valid);
}

void *tree_sitter_prolog_external_scanner_create(void) { return NULL; }
void tree_sitter_prolog_external_scanner_destroy(void *payload) {}
unsigned tree_sitter_prolog_external_scanner_serialize(void *payload, char *buffer) { return 0; }
void tree_sitter_prolog_external_scanner_deserialize(void *payload, const char *buffer, unsigned length) {}
#endif

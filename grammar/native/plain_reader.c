/* Reads a plain clause straight from the scanner, several times faster than `precedence.py`.
 *
 * That module is the reference, and this follows its loop step by step. Whatever is rare or wrong (a syntax error, a
 * dict, a postfix operator, a quoted operator) makes this give up, and the reference then reads the clause. */
#include "nodes.h"

#include <stddef.h>

#include "tree-sitter-prolog/walk.h"

#define ANY_PRIORITY 1201
#define DEEPEST 200
#define REMEMBERED_NAMES 4096
#define LONGEST_REMEMBERED_NAME 48

typedef struct {
    Token kind;
    Py_ssize_t start, end;
} Lexeme;

typedef struct {
    long priority, left, right;
} Fixity;

/* An operator that waits for its right side, or with no name an argument that has been read. */
typedef struct {
    PyObject *name, *node; /* `node` is the argument, or the left operand unless the operator is a prefix one. */
    Py_ssize_t low;        /* Where it starts, with any parentheses. */
    Fixity fixity;
    const Lexeme *token;
} Entry;

typedef enum { CLAUSE, ARGUMENTS, PARENTHESES, BRACES, LIST, LIST_TAIL } Inside;

typedef struct {
    Inside inside;
    const Lexeme *opener;
    Py_ssize_t base; /* The first of its entries. */
} Bracket;

typedef struct {
    /* The arguments of `read_plain`. */
    PyObject *text, *prefix, *infix, *postfix, *operator_names, *double_quotes, *back_quotes, *unquote, *number_value;
    bool is_swi, is_strict;

    const Py_UCS4 *characters;
    PyObject *variables, *parentheses;
    /* There is room for one entry for each token. */
    Entry *entries;
    Py_ssize_t size;
    Bracket brackets[DEEPEST], *bracket;
    /* The operand at hand, its span with any parentheses, and its priority. */
    PyObject *operand;
    Py_ssize_t low, high;
    long priority;
} Reader;

/* A name is mostly one that was read a moment ago. Sharing the string saves making it, and hashing it again. */
static PyObject *word(Reader *reader, Py_ssize_t start, Py_ssize_t end) {
    static PyObject *remembered[REMEMBERED_NAMES];
    const Py_UCS4 *letters = reader->characters + start;
    Py_ssize_t length = end - start, same = 0;
    if (length > LONGEST_REMEMBERED_NAME) return PyUnicode_Substring(reader->text, start, end);
    size_t hash = 0;
    for (Py_ssize_t index = 0; index < length; index++) hash = hash * 31 + letters[index];
    PyObject **known = &remembered[hash % REMEMBERED_NAMES];
    if (*known && PyUnicode_GET_LENGTH(*known) == length) {
        while (same < length && PyUnicode_READ_CHAR(*known, same) == letters[same]) same++;
        if (same == length) return Py_NewRef(*known);
    }
    PyObject *made = PyUnicode_Substring(reader->text, start, end);
    if (made) Py_XSETREF(*known, Py_NewRef(made));
    return made;
}

static PyObject *converted(Reader *reader, PyObject *function, const Lexeme *token) {
    PyObject *spelling = PyUnicode_Substring(reader->text, token->start, token->end);
    PyObject *value = spelling ? PyObject_CallOneArg(function, spelling) : NULL;
    Py_XDECREF(spelling);
    return value;
}

static PyObject *unquoted(Reader *reader, const Lexeme *token) {
    const Py_UCS4 *text = reader->characters;
    for (Py_ssize_t index = token->start + 1; index < token->end - 1; index++)
        if (text[index] == '\\' || text[index] == '\r' || text[index] == text[token->start])
            return converted(reader, reader->unquote, token);
    return word(reader, token->start + 1, token->end - 1);
}

static bool is_quoted(Reader *reader, const Lexeme *token) { return reader->characters[token->start] == '\''; }

static PyObject *name_of(Reader *reader, const Lexeme *token) {
    return is_quoted(reader, token) ? unquoted(reader, token) : word(reader, token->start, token->end);
}

static PyObject *number_of(Reader *reader, const Lexeme *token) {
    long value = 0;
    for (Py_ssize_t index = token->start; index < token->end; index++) {
        Py_UCS4 digit = reader->characters[index];
        if (digit < '0' || digit > '9' || index - token->start == 9)
            return reader->is_swi ? converted(reader, reader->number_value, token) : NULL;
        value = 10 * value + (long)(digit - '0');
    }
    return PyLong_FromLong(value);
}

static bool look_up(PyObject *table, PyObject *name, Fixity *fixity) {
    PyObject *found = PyDict_GetItem(table, name);
    if (!found || !PyTuple_Check(found) || PyTuple_GET_SIZE(found) < 3) return false;
    fixity->priority = PyLong_AsLong(PyTuple_GET_ITEM(found, 0));
    fixity->left = PyLong_AsLong(PyTuple_GET_ITEM(found, 1));
    fixity->right = PyLong_AsLong(PyTuple_GET_ITEM(found, 2));
    return true;
}

/* Takes over the name and the arguments. */
static PyObject *compound(Py_ssize_t low, Py_ssize_t high, PyObject *name, PyObject *args, Py_ssize_t name_start,
                          Py_ssize_t name_end, Notation notation) {
    if (args && PyTuple_GET_SIZE(args)) PyObject_GC_UnTrack(args);
    PyObject *fields[] = {name, args, PyLong_FromSsize_t(name_start), PyLong_FromSsize_t(name_end),
                          Py_NewRef(notations[notation])};
    return new_node(COMPOUND_NODE, low, high, fields);
}

/* Takes over both nodes. `first` is NULL for a tuple of one. A NULL `last` stands for a failure. */
static PyObject *arguments_of(PyObject *first, PyObject *last) {
    PyObject *args = !last ? NULL : first ? PyTuple_Pack(2, first, last) : PyTuple_Pack(1, last);
    Py_XDECREF(first);
    Py_XDECREF(last);
    return args;
}

static bool set_operand(Reader *reader, PyObject *node, Py_ssize_t low, Py_ssize_t high) {
    reader->operand = node, reader->low = low, reader->high = high, reader->priority = 0;
    return node != NULL;
}

static bool set_leaf(Reader *reader, NodeKind kind, Py_ssize_t low, Py_ssize_t high, PyObject *value, PyObject *quoting) {
    PyObject *fields[] = {value, Py_XNewRef(quoting)};
    return set_operand(reader, new_node(kind, low, high, fields), low, high);
}

/* Moves the operand, if there is one, onto the stack. Takes over the name. */
static void push(Reader *reader, PyObject *name, Py_ssize_t low, Fixity fixity, const Lexeme *token) {
    reader->entries[reader->size++] = (Entry){name, reader->operand, low, fixity, token};
    reader->operand = NULL;
}

static Entry *waiting(Reader *reader) {
    Entry *last = reader->size > reader->bracket->base ? &reader->entries[reader->size - 1] : NULL;
    return last && last->name ? last : NULL;
}

/* Applies the waiting operators that bind at least as tightly as what follows. */
static bool reduce(Reader *reader, long limit) {
    Entry *last = waiting(reader);
    if (!reader->operand && last && !last->node && (limit > last->fixity.priority || (limit >= 0 && !reader->is_swi))) {
        /* The prefix operator has no right side, so it was an atom. */
        reader->size--;
        if (!set_leaf(reader, ATOM_NODE, last->token->start, last->token->end, last->name, NULL)) return false;
    }
    while (reader->operand && (last = waiting(reader)) && last->fixity.priority <= limit) {
        if (reader->priority > last->fixity.right) return false;
        reader->size--;
        reader->operand = compound(last->low, reader->high, last->name, arguments_of(last->node, reader->operand),
                                   last->token->start, last->token->end, last->node ? INFIX_NOTATION : PREFIX_NOTATION);
        if (!reader->operand) return false;
        reader->low = last->low, reader->priority = last->fixity.priority;
    }
    return true;
}

static PyObject *list_of(Reader *reader, Py_ssize_t low, Py_ssize_t high) {
    static PyObject *cons;
    if (!cons && !(cons = PyUnicode_InternFromString("[|]"))) return NULL;
    Py_ssize_t base = reader->bracket->base;
    PyObject *rest = reader->bracket->inside == LIST_TAIL ? reader->entries[--reader->size].node
                                                          : new_node(EMPTY_LIST_NODE, high - 1, high, NULL);
    while (rest && reader->size > base) {
        Entry *item = &reader->entries[--reader->size];
        bool is_first = reader->size == base;
        Py_ssize_t start = is_first ? low : item->low;
        rest = compound(start, high, Py_NewRef(cons), arguments_of(item->node, rest), start, start + is_first,
                        LIST_NOTATION);
    }
    return rest;
}

/* Makes the term that the innermost bracket holds, whose items are on the stack. */
static PyObject *bracketed(Reader *reader, Py_ssize_t high) {
    const Lexeme *opener = reader->bracket->opener;
    Py_ssize_t low = opener->start, count = reader->size - reader->bracket->base;
    if (reader->bracket->inside == ARGUMENTS) {
        PyObject *args = PyTuple_New(count);
        while (args && count) PyTuple_SET_ITEM(args, --count, reader->entries[--reader->size].node);
        return args ? compound(low, high, name_of(reader, opener), args, low, opener->end, FUNCTIONAL_NOTATION) : NULL;
    }
    if (reader->bracket->inside == PARENTHESES) {
        PyObject *inner = reader->entries[--reader->size].node, *span = Py_BuildValue("nn", low, high);
        if (!span || PyDict_SetItem(reader->parentheses, inner, span) < 0) Py_CLEAR(inner);
        Py_XDECREF(span);
        return inner;
    }
    if (reader->bracket->inside != BRACES)
        return count ? list_of(reader, low, high) : new_node(EMPTY_LIST_NODE, low, high, NULL);
    PyObject *name = PyUnicode_FromString("{}");
    if (!count) return new_node(ATOM_NODE, low, high, &name);
    return compound(low, high, name, arguments_of(NULL, reader->entries[--reader->size].node), low, low + 1,
                    BRACES_NOTATION);
}

/* A token that ends an item: a comma or bar between items, a closing bracket, or the period. */
static bool end_item(Reader *reader, const Lexeme *token) {
    static const Token CLOSERS[] = {END, CLOSE, CLOSE, CLOSE_BRACE, CLOSE_LIST, CLOSE_LIST};
    Bracket *bracket = reader->bracket;
    bool is_among_items = bracket->inside == ARGUMENTS || bracket->inside >= LIST;
    if (!reduce(reader, ANY_PRIORITY) || waiting(reader)) return false;
    if (reader->operand) {
        if (is_among_items && reader->is_strict && reader->priority > 999) return false;
        push(reader, NULL, reader->low, (Fixity){0}, token);
    } else {
        bool is_empty = (bracket->inside == LIST || bracket->inside == BRACES) && token - 1 == bracket->opener;
        if (!is_empty || token->kind != CLOSERS[bracket->inside] || token[1].kind == OPEN) return false;
    }
    if (token->kind == COMMA || token->kind == BAR) {
        if (bracket->inside == LIST_TAIL) return false;
        if (token->kind == BAR) bracket->inside = LIST_TAIL;
        return true;
    }
    if (token->kind != CLOSERS[bracket->inside]) return false;
    if (bracket->inside == CLAUSE) return true;
    bool is_made = set_operand(reader, bracketed(reader, token->end), bracket->opener->start, token->end);
    reader->bracket--;
    return is_made;
}

/* A name, comma or bar after an operand or an operator. It may use up the next token too. Takes over the name. */
static bool read_name(Reader *reader, const Lexeme **at, PyObject *name) {
    const Lexeme *token = *at;
    int is_operator = PySet_Contains(reader->operator_names, name);
    bool is_minus = token->end - token->start == 1 && reader->characters[token->start] == '-';
    Fixity fixity;
    if (is_operator < 0 || (is_operator && (is_quoted(reader, token) || look_up(reader->postfix, name, &fixity))))
        return Py_DECREF(name), false;
    if (!reader->operand) {
        if (token->kind == COMMA || token->kind == BAR) return Py_DECREF(name), false;
        if (!is_operator) return set_leaf(reader, ATOM_NODE, token->start, token->end, name, NULL);
        if (is_minus && token[1].kind == NUMBER && (token->end == token[1].start || !reader->is_swi)) {
            PyObject *positive = number_of(reader, ++*at), *value = positive ? PyNumber_Negative(positive) : NULL;
            Py_XDECREF(positive);
            Py_DECREF(name);
            return set_leaf(reader, NUMBER_NODE, token->start, token[1].end, value, NULL);
        }
        if (look_up(reader->prefix, name, &fixity)) return push(reader, name, token->start, fixity, token), true;
    }
    if (!look_up(reader->infix, name, &fixity) || !reduce(reader, fixity.left)) return Py_DECREF(name), false;
    if (!reader->operand) return set_leaf(reader, ATOM_NODE, token->start, token->end, name, NULL);
    if (reader->priority > fixity.left) return Py_DECREF(name), false;
    push(reader, name, reader->low, fixity, token);
    return true;
}

static bool open_bracket(Reader *reader, const Lexeme *token, Inside inside) {
    if (reader->operand || reader->bracket == &reader->brackets[DEEPEST - 1]) return false;
    *++reader->bracket = (Bracket){inside, token, reader->size};
    return true;
}

static bool read_token(Reader *reader, const Lexeme **at) {
    const Lexeme *token = *at;
    Inside inside = reader->bracket->inside;
    Py_ssize_t start = token->start, end = token->end;
    switch (token->kind) {
    case VARIABLE:
        return !reader->operand && set_leaf(reader, VARIABLE_NODE, start, end, word(reader, start, end), NULL) &&
               PyList_Append(reader->variables, reader->operand) == 0;
    case NUMBER:
        return !reader->operand && set_leaf(reader, NUMBER_NODE, start, end, number_of(reader, token), NULL);
    case STRING:
    case BACK_QUOTED:
        return !reader->operand && set_leaf(reader, TEXT_NODE, start, end, unquoted(reader, token),
                                            token->kind == STRING ? reader->double_quotes : reader->back_quotes);
    case OPEN: return open_bracket(reader, token, PARENTHESES);
    case OPEN_LIST: return open_bracket(reader, token, LIST);
    case OPEN_BRACE: return open_bracket(reader, token, BRACES);
    case CLOSE:
    case CLOSE_LIST:
    case CLOSE_BRACE:
    case END: return end_item(reader, token);
    case FUNCTOR:
        if (!reader->operand) return (++*at)->kind == OPEN && open_bracket(reader, token, ARGUMENTS);
        break;
    case COMMA:
    case BAR:
        if (inside >= LIST || (inside == ARGUMENTS && token->kind == COMMA)) return end_item(reader, token);
        break;
    case ATOM:
    case SYMBOL:
    case QUOTED_ATOM: break;
    default: return false;
    }
    PyObject *name = name_of(reader, token);
    return name && read_name(reader, at, name);
}

/* The tokens of a text that is one sound clause, and its comments. The last token is the only period. */
static Lexeme *scan(Walk *walk, PyObject *comments, Py_ssize_t *count) {
    Lexeme *tokens = NULL;
    Py_ssize_t room = 0;
    bool is_assumed = assume_sound(walk);
    if (!is_assumed && walk_step(walk) != SOUND) return NULL;
    for (Token kind; (kind = walk_step(walk)) >= ATOM && kind <= COMMENT;) {
        if (is_assumed && needs_second_look(walk, kind)) {
            Walk probe = *walk;
            probe.end = 0, probe.place = BETWEEN_CLAUSES, is_assumed = false;
            if (walk_step(&probe) != SOUND) break;
        }
        if (kind == COMMENT) {
            PyObject *span = Py_BuildValue("nn", walk->start, walk->end);
            int status = span ? PyList_Append(comments, span) : -1;
            Py_XDECREF(span);
            if (status < 0) break;
            continue;
        }
        if (*count == room) {
            Lexeme *larger = PyMem_Realloc(tokens, (room = 2 * room + 128) * sizeof *tokens);
            if (!larger) break;
            tokens = larger;
        }
        tokens[(*count)++] = (Lexeme){kind, walk->start, walk->end};
        if (kind == END && walk->end == walk->length && tokens->start == 0) return tokens;
        if (kind == END) break;
    }
    PyMem_Free(tokens);
    return NULL;
}

PyObject *read_plain(PyObject *module, PyObject *const *given, Py_ssize_t count) {
    if (count != 11 || !PyUnicode_Check(given[0]) || !PyDict_Check(given[1]) || !PyDict_Check(given[2]) ||
        !PyDict_Check(given[3]) || !PyAnySet_Check(given[4]))
        return PyErr_Format(PyExc_TypeError, "expected a text and the settings to read it with");
    if (!require_classes()) return NULL;
    Reader reader;
    memset(&reader, 0, offsetof(Reader, brackets));
    reader.text = given[0], reader.prefix = given[1], reader.infix = given[2], reader.postfix = given[3];
    reader.operator_names = given[4], reader.double_quotes = given[5], reader.back_quotes = given[6];
    reader.is_swi = given[7] == Py_True, reader.is_strict = given[8] == Py_True;
    reader.unquote = given[9], reader.number_value = given[10];
    reader.operand = NULL, reader.bracket = reader.brackets, reader.brackets[0] = (Bracket){CLAUSE, NULL, 0};
    reader.variables = PyList_New(0), reader.parentheses = PyDict_New();

    Walk walk;
    Py_ssize_t length = 0;
    PyObject *comments = PyList_New(0), *result = NULL;
    bool is_ready = begin(&walk, reader.text) && comments && reader.variables && reader.parentheses;
    Lexeme *tokens = is_ready ? scan(&walk, comments, &length) : NULL;
    reader.characters = walk.text;
    reader.entries = tokens ? PyMem_Malloc(length * sizeof(Entry)) : NULL;
    if (reader.entries) {
        const Lexeme *token = tokens;
        while (token < tokens + length && read_token(&reader, &token)) token++;
        if (token == tokens + length && token[-1].kind == END && reader.size == 1 && reader.bracket == reader.brackets)
            result = Py_BuildValue("ONOO", reader.entries[0].node, PyList_AsTuple(reader.variables), comments,
                                   reader.parentheses);
    }
    for (Py_ssize_t index = 0; index < reader.size; index++) {
        Py_XDECREF(reader.entries[index].name);
        Py_XDECREF(reader.entries[index].node);
    }
    Py_XDECREF(reader.operand);
    Py_XDECREF(reader.variables);
    Py_XDECREF(reader.parentheses);
    Py_XDECREF(comments);
    PyMem_Free(reader.entries);
    PyMem_Free(tokens);
    PyMem_Free(walk.text);
    return result || PyErr_Occurred() ? result : Py_NewRef(Py_None);
}

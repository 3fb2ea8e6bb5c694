/* What the parts of the kernel share. `_kernel.pyi` describes what Python sees of it.
 *
 * Terms are the Python values of `grammar/terms.py`, so built-ins in Python need no conversion and reference counts
 * collect the garbage. A function borrows its arguments and returns a new reference, unless it says otherwise.
 * Nothing recurses on a term without a bound on the depth.
 */
#ifndef PLINT_KERNEL_H
#define PLINT_KERNEL_H

#include "variable.h"
#include <stdbool.h>
#include <stddef.h>
#include <structmember.h>

#ifdef Py_GIL_DISABLED
#error "plint's kernel needs a Python that has the global interpreter lock"
#endif

#ifdef __GNUC__
#pragma GCC visibility push(hidden)
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define RARELY(condition) __builtin_expect(!!(condition), 0)
#define INLINE static inline __attribute__((always_inline))
#else
#define LIKELY(condition) (condition)
#define RARELY(condition) (condition)
#define INLINE static __forceinline
#endif

/* How an attempt ends. One that DEFERS has changed nothing, and leaves the goal to the built-in in Python. */
enum { RAISES = -1, FAILS = 0, HOLDS = 1, DEFERS = 2 };

#define ITEMS(compound) (((PyListObject *)(compound))->ob_item)
#define PARTS(tuple) (((PyTupleObject *)(tuple))->ob_item)
#define TYPE_HEAD(name, structure) \
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "plint.engine._kernel." name, .tp_basicsize = sizeof(structure)
#define FUNCTION(name) PyObject *name(PyObject *self, PyObject *const *arguments, Py_ssize_t count)
#define METHOD(name, function) {name, (PyCFunction)(void (*)(void))function, METH_FASTCALL}

/* ---- Stored clauses and their code ---- */

/* A variable of a stored term. `is_first` marks its first occurrence, depth first and left to right. */
typedef struct {
    PyObject_HEAD
    int index;
    bool is_first;
} Slot;

typedef struct Code Code;
typedef struct Predicate Predicate;
/* A hash of a constant, or of a name and an arity. It is 0 for a variable. */
typedef uint64_t Key;

#define ALIVE ((long long)1 << 62)
#define KEYED_ARGUMENTS 4
#define SHORT_CHAIN 12

typedef struct {
    PyObject_HEAD
    PyObject *head, *body;
    Code *code;
    long long died;
    int size;
    char is_fact, is_counted;
    Key keys[KEYED_ARGUMENTS];
    PyObject *module, *origin, *names, *number;
    long long entries, exits;
} Clause;

typedef struct {
    Key key;
    Clause *clause;
} Entry;

/* Clauses in order. A position stays valid as the chain grows at either end, so a call can walk it during updates. */
typedef struct {
    PyObject_HEAD
    Entry *entries;
    /* Position p is at entries[p - origin]. Those from `start` to `first` are dead. */
    Py_ssize_t origin, start, first, end, capacity, live;
} Chain;

typedef struct Index Index;
typedef int (*Native)(Predicate *predicate, PyObject **arguments);

/* What the solver does with a call. Up to PURE, a body goes on without making a continuation. */
typedef enum {
    PURE, CLAUSES, WRAPPED, EFFECT, META_CALL, UNFOLDED, CATCH, THROW, BETWEEN, RETRACT, INSPECT, PYTHON
} Dispatch;
/* As `registry.Kind`. */
typedef enum { DETERMINISTIC = 1, NONDETERMINISTIC, REWRITING, CONTROL } Protocol;
/* Which calls the observer is told of. */
enum { OBSERVE_NOTHING, OBSERVE_EFFECTS, OBSERVE_ALL };

struct Predicate {
    PyObject_HEAD
    Dispatch dispatch;
    int observed_from;
    Py_ssize_t arity;
    Chain *clauses;
    long long generation;
    /* A bit for each of the first arguments that is not a variable in some head. */
    unsigned keyed;
    char single_sided, dynamic, is_tabled, in_module;
    enum { NO_EFFECT, TESTS_INSTANTIATION, CHANGES_STATE } effect;
    PyObject *qualified;
    Native native;
    Index **indexes;
    /* Equal to `K.journal` while clauses may be added and erased without telling Python. */
    long long journal;
    Protocol protocol;
    PyObject *name, *module, *wrapper, *function, *converters;
};

/* As in `bodies.py`. */
typedef enum { CALL, UNIFY, EVALUATE, COMPARE, TRY, CUT, SOFT_CUT, FAIL, FRESH, GUARD, CHECK } Operation;

typedef struct Node {
    Operation operation;
    int slot, detail;
    /* The slots that are needed from here on: first those with terms, then those with heights of the choice stack. */
    int terms, captured;
    int *slots;
    struct Node *next, *alternative;
    PyObject *arguments;
    Predicate *predicate;
    long long linked_at;
    Code *code;
    PyObject *module, *key, *source;
} Node;

struct Code {
    PyObject_HEAD
    Node *nodes, *first;
    Py_ssize_t count, room;
    int cut_slot;
    PyObject *description;
};

/* A continuation inside a body. It never changes, so tabling and shift/1 can keep it and resume it many times. */
typedef struct {
    PyObject_HEAD
    Node *node;
    PyObject *next;
    PyObject *values[1];
} Frame;

/* The first item of a continuation tuple that the solver runs itself. */
typedef enum {
    SUCCEED, EXHAUSTED, CALL_GOAL, RESOLVE, COUNT_EXIT, CATCHER, LEAVE_CATCH, LEAVE_CALL, PROCEED, MARKERS
} MarkerKind;
typedef struct {
    PyObject_HEAD
    MarkerKind kind;
} Marker;

typedef enum { NEXT_CLAUSE, BRANCH, DISARMED, NEXT_INTEGER, GENERATOR, TUPLE } ChoiceKind;
typedef enum { TO_RUN, TO_RETRACT, TO_INSPECT } Purpose;

typedef struct {
    ChoiceKind kind;
    Purpose purpose;
    Py_ssize_t mark, saved;
    /* A variable that was born since need not be unbound on the way back here. */
    uint64_t births;
    /* `subject` is the chain, the variable that counts or the generator. */
    PyObject *k, *subject;
    Predicate *predicate;
    long long position, end, generation;
} Choice;

/* ---- The machine's registers ---- */

#define HOOKS(HOOK)                                                                                              \
    HOOK(next_slice) HOOK(check_budgets) HOOK(observer) HOOK(wake) HOOK(run_cleanups) HOOK(compile) HOOK(link)   \
    HOOK(module_named) HOOK(qualify) HOOK(not_callable) HOOK(no_matching_rule) HOOK(place_error)                 \
    HOOK(occurs_error) HOOK(cyclic_error) HOOK(compare_constants) HOOK(leave_catch) HOOK(prolog_error)           \
    HOOK(repeated) HOOK(set_item) HOOK(functions) HOOK(modules) HOOK(interrupted) HOOK(shapes) HOOK(latest) \
    HOOK(globals)
#define POOLED_SIZES 16

typedef struct {
    PyObject *first;
    Py_ssize_t room;
} Pool;

typedef struct {
    PyObject_HEAD
    PyTypeObject *var_type, *attributed_type;
    Variables *variables;
    /* Steps left in this slice, and how many of all steps so far were not inferences. */
    long long fuel, surcharge;
    /* The binding of a variable that was born before `boundary` is trailed. One born before `floor` stays trailed. */
    uint64_t boundary, floor;
    PyObject **trail;
    Py_ssize_t trail_size, trail_capacity, tidy_at;
    Choice *choices;
    Py_ssize_t height, choice_capacity;
    /* The arguments that choice points have saved. */
    PyObject **saved;
    Py_ssize_t saved_size, saved_capacity;
    PyObject *pending, *cleanups, *nil;
    long long meanings, journal, effects, window_cells;
    int observing, occurs_check, python_cost;
    char is_comparing, is_strict, divides_exactly, shares_lists;
    Pool vars, compounds[POOLED_SIZES], frames[POOLED_SIZES];
#define HOOK_FIELD(name) PyObject *name;
    HOOKS(HOOK_FIELD)
} Registers;

extern Registers K;
extern PyTypeObject SlotType, ClauseType, ChainType, PredicateType, CodeType, FrameType, UndoType, BagType;
extern PyTypeObject TrailType, ChoicesType, CandidatesType, MarkerType, AncestorType;
extern Marker markers[MARKERS];

#define ATOMS(ATOM)                                                                                           \
    ATOM(cons, "[|]") ATOM(dot, ".") ATOM(colon, ":") ATOM(neck, ":-") ATOM(arrow, "=>") ATOM(truth, "true")  \
    ATOM(minus, "-") ATOM(less, "<") ATOM(equal, "=") ATOM(greater, ">") ATOM(tree, "t") ATOM(name, "name")   \
    ATOM(predicates, "predicates") ATOM(inf, "inf") ATOM(bodies, "bodies") ATOM(comma, ",")                   \
    ATOM(semicolon, ";") ATOM(bar, "|") ATOM(if_then, "->") ATOM(soft_if, "*->") ATOM(negation, "\\+")        \
    ATOM(numbered, "$VAR")
#define ATOM_FIELD(name, text) PyObject *name;
typedef struct {
    ATOMS(ATOM_FIELD)
    PyObject *dict;
} Atoms;
extern Atoms atoms;

/* ---- memory.c ---- */

void destroy(PyObject *object, int depth);
PyObject *allocate_var(void);
void drain_pools(void);
void open_pools(void);
bool grow(void *array, Py_ssize_t *capacity, Py_ssize_t needed, size_t item_size);

INLINE void release(PyObject *object) {
    if (Py_REFCNT(object) != 1) Py_DECREF(object);
    else destroy(object, 0);
}

INLINE PyObject *new_var(void) {
    Var *variable = (Var *)K.vars.first;
    if (RARELY(!variable)) return allocate_var();
    K.vars.first = (PyObject *)(uintptr_t)variable->birth;
    K.vars.room++;
    variable->birth = K.variables->births++;
    return (PyObject *)variable;
}

/* Room for `size` items. Its length is 0 until the caller has filled it and set that. */
INLINE PyObject *new_compound(Py_ssize_t size) {
    PyObject *compound;
    if (LIKELY(size < POOLED_SIZES && (compound = K.compounds[size].first))) {
        K.compounds[size].first = ITEMS(compound)[0];
        K.compounds[size].room++;
    } else if ((compound = PyList_New(size))) {
        Py_SET_SIZE(compound, 0);
    }
    return compound;
}

/* Takes over both references, either of which may be NULL after an error. */
PyObject *new_pair(PyObject *name, PyObject *left, PyObject *right);
PyObject *new_list(PyObject *const *items, Py_ssize_t count, PyObject *tail);

/* A stack of words that starts on C's own. */
typedef struct {
    void **items;
    Py_ssize_t size, capacity;
    void *local[96];
} Stack;

bool stack_grow(Stack *stack, Py_ssize_t more);
INLINE void stack_open(Stack *stack) { stack->items = stack->local, stack->size = 0, stack->capacity = 96; }
INLINE void stack_close(Stack *stack) {
    if (RARELY(stack->items != stack->local)) PyMem_Free(stack->items);
}
INLINE bool stack_reserve(Stack *stack, Py_ssize_t more) {
    return LIKELY(stack->size + more <= stack->capacity) || stack_grow(stack, more);
}
#define PUSH(stack, value) ((stack).items[(stack).size++] = (void *)(value))
#define POP(stack) ((stack).items[--(stack).size])

/* A hash table from words other than 0. It must not be moved once it is open. */
typedef struct {
    uint64_t key;
    void *value;
} Cell;
typedef struct {
    Cell *cells;
    size_t size, capacity;
    Cell local[16];
} Map;

INLINE void map_open(Map *map) { map->cells = NULL, map->size = map->capacity = 0; }
INLINE void map_close(Map *map) {
    if (map->capacity > 16) PyMem_Free(map->cells);
}
void *map_get(Map *map, uint64_t key);
/* Where the key's value is, which is NULL for a new key. Returns NULL if memory runs out. */
void **map_place(Map *map, uint64_t key);
#define ADDRESS(pointer) ((uint64_t)(uintptr_t)(pointer))

/* ---- Looking at terms ---- */

INLINE bool is_compound(PyObject *term) { return Py_TYPE(term) == &PyList_Type; }
INLINE bool is_atom(PyObject *term) { return Py_TYPE(term) == &PyUnicode_Type; }
INLINE bool is_integer(PyObject *term) { return Py_TYPE(term) == &PyLong_Type; }
INLINE bool is_var(PyObject *term) { return Py_TYPE(term) == K.var_type || Py_TYPE(term) == K.attributed_type; }

INLINE PyObject *deref(PyObject *term) {
    while (Py_TYPE(term) == K.var_type && ((Var *)term)->ref) term = ((Var *)term)->ref;
    return term;
}

/* Whether a walk can reach this term by another way too. Only such terms, and its root, need to be remembered. */
INLINE bool is_shared(PyObject *term) {
    for (; Py_REFCNT(term) == 1; term = ((Var *)term)->ref)
        if (Py_TYPE(term) != K.var_type || !((Var *)term)->ref) return false;
    return true;
}

bool same_text(PyObject *left, PyObject *right);

/* For the names of compounds and for atoms. Those of stored clauses are interned, and others need not be. */
INLINE bool same_name(PyObject *left, PyObject *right) {
    if (left == right) return true;
    if (!is_atom(left) || !is_atom(right)) return false;
    return !(PyUnicode_CHECK_INTERNED(left) && PyUnicode_CHECK_INTERNED(right)) && same_text(left, right);
}

INLINE bool has_functor(PyObject *term, PyObject *name, Py_ssize_t arity) {
    return is_compound(term) && Py_SIZE(term) == arity + 1 && same_name(ITEMS(term)[0], name);
}
INLINE bool is_cons(PyObject *term) { return has_functor(term, atoms.cons, 2); }

/* Whether the term is an integer that fits 64 bits. */
INLINE bool small_integer(PyObject *term, long long *value) {
    if (!is_integer(term)) return false;
#if PY_VERSION_HEX < 0x030C0000
    if (LIKELY((size_t)(Py_SIZE(term) + 1) < 3)) {
        *value = Py_SIZE(term) * (long long)((PyLongObject *)term)->ob_digit[0];
        return true;
    }
#else
    if (LIKELY(PyUnstable_Long_IsCompact((PyLongObject *)term))) {
        *value = PyUnstable_Long_CompactValue((PyLongObject *)term);
        return true;
    }
#endif
    int overflow;
    *value = PyLong_AsLongLongAndOverflow(term, &overflow);
    return !overflow;
}

/* Counts work that is not an inference against the budget of steps. */
INLINE void surcharge(long long steps) { K.fuel -= steps, K.surcharge += steps; }
INLINE void spend_compounds(Py_ssize_t compounds) {
    if (RARELY(compounds > 10)) surcharge(compounds * 3 / 10);
}

/* ---- module.c ---- */

PyObject *call_hook(PyObject *hook, Py_ssize_t count, ...);
/* For a hook that is called for its effect, or to raise. */
int ran(PyObject *result);
PyObject *verdict(int outcome);
bool takes(Py_ssize_t count, Py_ssize_t wanted);

/* ---- unify.c ---- */

typedef struct {
    PyObject_HEAD
    PyObject *action, *arguments;
} Undo;

PyObject *new_undo(PyObject *action, PyObject *arguments);
int trail_push(PyObject *entry);
int undo_slowly(Py_ssize_t mark);
int unify(PyObject *left, PyObject *right);
/* Takes over the reference to `made`, which may be NULL after an error. */
int unify_new(PyObject *term, PyObject *made);
int same_constant(PyObject *left, PyObject *right);
/* Sets `order` to -1, 0 or 1. */
int compare(PyObject *left, PyObject *right, int *order);
int identical(PyObject *left, PyObject *right);
void tidy_trail(void);

/* From here on every binding of a variable that exists now can be undone. */
INLINE Py_ssize_t trail_mark(void) {
    K.boundary = K.variables->births;
    return K.trail_size;
}

/* Binds a plain unbound variable, and takes over the reference to the value. */
INLINE int bind_plain(PyObject *variable, PyObject *value) {
    if (((Var *)variable)->birth < K.boundary) {
        if (RARELY(K.trail_size == K.trail_capacity) &&
            !grow(&K.trail, &K.trail_capacity, K.trail_size + 1, sizeof(PyObject *))) {
            Py_DECREF(value);
            return RAISES;
        }
        K.trail[K.trail_size++] = Py_NewRef(variable);
    }
    ((Var *)variable)->ref = value;
    return HOLDS;
}

INLINE int undo_to(Py_ssize_t mark) { return K.trail_size > mark ? undo_slowly(mark) : HOLDS; }

/* ---- templates.c ---- */

/* Borrowed, and never freed. */
PyObject *slot_at(Py_ssize_t index, bool is_first);
/* `slots` borrows what it is given. A new variable in it belongs to the term that was built. */
PyObject *build_compound(PyObject *template, PyObject **slots);
int match_all(PyObject **templates, PyObject **terms, Py_ssize_t count, PyObject **slots, int depth);
int subsume_all(PyObject **templates, PyObject **terms, Py_ssize_t count, PyObject **slots);
PyObject *to_templates(PyObject **terms, Py_ssize_t count, bool shares_lists, PyObject *places, Stack *variables);

INLINE PyObject *build(PyObject *template, PyObject **slots) {
    if (Py_TYPE(template) == &SlotType) {
        Slot *slot = (Slot *)template;
        return slot->is_first ? slots[slot->index] = new_var() : Py_NewRef(deref(slots[slot->index]));
    }
    return Py_TYPE(template) == &PyTuple_Type ? build_compound(template, slots) : Py_NewRef(template);
}

/* ---- walks.c ---- */

/* The originals that have attributes are added to `attributed`, and `renamed` is a dict. Either may be NULL. */
PyObject *copy_term(PyObject *term, PyObject *renamed, Stack *attributed);
/* DEFERS if there are attributes to copy. */
int plain_copy(PyObject *term, PyObject **copy);
/* Adds them to `found`, borrowed. Without `found`, FAILS at the first. */
int find_variables(PyObject *term, Stack *found);
int is_cyclic(PyObject **terms, Py_ssize_t count);
/* What follows the list's cells, borrowed: a cell if the list is cyclic. */
PyObject *skip_list(PyObject *term, Py_ssize_t *length);
/* A tuple, or None for a term that is too large or has attributes. `variables` may be NULL. */
PyObject *variant_key(PyObject **terms, Py_ssize_t count, Py_ssize_t limit, Stack *variables);

/* ---- arithmetic.c ---- */

/* Each takes a template with its slots, or a term. `wanted` has the bits 1 for <, 2 for = and 4 for >. */
int evaluate(PyObject *expression, PyObject **slots, PyObject **value);
int compare_values(PyObject *left, PyObject *right, PyObject **slots, int wanted);
bool open_arithmetic(void);

/* ---- clauses.c ---- */

Key rare_key(PyObject *constant);
/* Borrowed: the shortest chain that is quickly found to hold every clause that can match. */
Chain *best_chain(Predicate *predicate, PyObject **arguments);
Clause *new_clause(PyObject *head, PyObject *body, Py_ssize_t size, PyObject *module);
int add_clause(Predicate *predicate, Clause *clause, bool in_front);
int erase_clause(Predicate *predicate, Clause *clause);
#define ENTRY(chain, position) ((chain)->entries[(position) - (chain)->origin])

INLINE Key name_key(PyObject *name) {
    Py_hash_t hash = is_atom(name) ? ((PyASCIIObject *)name)->hash : -1;
    return LIKELY(hash != -1) ? (Key)hash | 1 : name == K.nil ? 4 : rare_key(name);
}

INLINE Key compound_key(PyObject *name, Py_ssize_t size) { return (name_key(name) + ((Key)size << 20)) | 1; }

INLINE Key term_key(PyObject *term) {
    long long value;
    term = deref(term);
    if (is_compound(term)) return compound_key(ITEMS(term)[0], Py_SIZE(term));
    if (is_var(term)) return 0;
    return small_integer(term, &value) ? (Key)value << 2 | 2 : name_key(term);
}

/* The first position from this one on whose clause was alive at the generation and suits the first argument's key. */
INLINE Py_ssize_t next_candidate(Chain *chain, Py_ssize_t position, Py_ssize_t end, long long generation, Key key) {
    for (; position < end; position++) {
        Entry *entry = &ENTRY(chain, position);
        if ((entry->key == key || !entry->key || !key) && entry->clause->died > generation) break;
    }
    return position;
}

/* ---- code.c and choices.c ---- */

INLINE Frame *new_frame(Node *node) {
    Frame *frame;
    int size = node->captured;
    if (LIKELY(size < POOLED_SIZES && (frame = (Frame *)K.frames[size].first))) {
        K.frames[size].first = frame->next;
        K.frames[size].room++;
    } else {
        if (!(frame = PyObject_Malloc(sizeof(Frame) + (size ? size - 1 : 0) * sizeof(PyObject *))))
            return (Frame *)PyErr_NoMemory();
        PyObject_Init((PyObject *)frame, &FrameType);
    }
    frame->node = node;
    Py_INCREF(node->code);
    return frame;
}

INLINE Choice *push_choice(ChoiceKind kind, Py_ssize_t mark, PyObject *k) {
    if (RARELY(K.height == K.choice_capacity) && !grow(&K.choices, &K.choice_capacity, K.height + 1, sizeof(Choice)))
        return NULL;
    Choice *choice = &K.choices[K.height++];
    choice->kind = kind;
    choice->mark = mark;
    choice->saved = K.saved_size;
    choice->births = K.boundary;
    choice->k = Py_NewRef(k);
    choice->subject = NULL;
    choice->predicate = NULL;
    return choice;
}

void discard_choices(Py_ssize_t height);
void disarm(Py_ssize_t height);

/* ---- ancestors.c ---- */

/* The continuation to make the call with. */
PyObject *enter_call(Predicate *predicate, PyObject **arguments, PyObject *k);
int leave_call(PyObject *ancestor);

/* ---- calls.c, solver.c and builtins.c ---- */

/* Borrowed, for as long as nothing else is looked up. */
Predicate *find_predicate(PyObject *module, PyObject *name, Py_ssize_t arity);
/* The module's own predicate, borrowed, or NULL without an error. */
Predicate *own_predicate(PyObject *module, PyObject *head);
void forget_lookups(void);
int link_node(Node *node);
int qualify_arguments(Predicate *predicate, PyObject **arguments, PyObject *module);
/* The goal without its qualifiers, borrowed. Replaces `module`. */
PyObject *strip_module(PyObject *goal, PyObject **module);
/* Each returns the continuation to run, or None to fail. */
PyObject *call_python(Predicate *predicate, PyObject **arguments, PyObject *k);
PyObject *next_solution(Predicate *predicate, PyObject *generator, Py_ssize_t mark, PyObject *k);
PyObject *enter_catch(PyObject **arguments, PyObject *module, PyObject *k);
/* The continuation that runs the recovery goal, or None after the ball has been replaced by a copy for Python. */
PyObject *throw_ball(PyObject **ball, Py_ssize_t base);
/* The continuation that runs a control construct as a clause, or None if Python must compile that first. */
PyObject *known_body(Predicate *construct, PyObject **arguments, PyObject *k);
PyObject *new_tuple(PyObject **items, Py_ssize_t count);
int solve(PyObject *k, Py_ssize_t base);
void attach_native(Predicate *predicate);

extern PyMethodDef unify_functions[], template_functions[], walk_functions[];

#endif

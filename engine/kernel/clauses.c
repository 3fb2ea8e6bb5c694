/* Predicates and their clauses: the logical update view, and indexes that are built when a call can use them.
 *
 * There is one chain for all the clauses of a predicate, and one for each key of each index. A chain only ever grows,
 * so a call that is walking one is safe from any update: it stops where the chain ended when it began, and passes over
 * the clauses that had died by then. A chain that is mostly dead is replaced, not repaired.
 */
#include "kernel.h"

/* An index repeats each clause with a variable in that place under every key. This bounds the repeats. */
#define MOST_REPEATS 200000

/* The clauses by the key of one argument. `open` has those that match any key, and is NULL if there are too many. */
struct Index {
    Map chains;
    Chain *open;
};

Key rare_key(PyObject *constant) {
    if (PyFloat_CheckExact(constant) && PyFloat_AS_DOUBLE(constant) != PyFloat_AS_DOUBLE(constant)) return 8;
    Py_hash_t hash = PyObject_Hash(constant);
    if (hash == -1) PyErr_Clear();
    return is_atom(constant) ? (Key)hash | 1 : (Key)hash << 3 | 4;
}

static Key template_key(PyObject *template) {
    if (Py_TYPE(template) == &PyTuple_Type) return compound_key(PARTS(template)[0], Py_SIZE(template));
    return Py_TYPE(template) == &SlotType ? 0 : term_key(template);
}

/* ---- Clauses ---- */

Clause *new_clause(PyObject *head, PyObject *body, Py_ssize_t size, PyObject *module) {
    Clause *clause = (Clause *)PyType_GenericAlloc(&ClauseType, 0);
    if (!clause) return NULL;
    clause->head = Py_NewRef(head), clause->body = Py_NewRef(body), clause->module = Py_NewRef(module);
    clause->size = (int)size;
    clause->died = ALIVE;
    clause->is_fact = same_name(body, atoms.truth);
    for (int i = 0; i < KEYED_ARGUMENTS && i < Py_SIZE(head); i++) clause->keys[i] = template_key(PARTS(head)[i]);
    return clause;
}

static PyObject *clause_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    PyObject *head, *body, *module;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "O!OnO", &PyTuple_Type, &head, &body, &size, &module)) return NULL;
    return (PyObject *)new_clause(head, body, size, module);
}

static int clause_traverse(Clause *self, visitproc visit, void *arg) {
    Py_VISIT(self->module);
    Py_VISIT(self->code);
    return 0;
}

static void clause_dealloc(Clause *self) {
    PyObject_GC_UnTrack(self);
    PyObject *fields[] = {self->head,  self->body,   self->module,          self->origin,
                          self->names, self->number, (PyObject *)self->code};
    PyObject_GC_Del(self);
    for (size_t i = 0; i < Py_ARRAY_LENGTH(fields); i++) Py_XDECREF(fields[i]);
}

static PyObject *clause_compiled(Clause *self, PyObject *code) {
    if (Py_TYPE(code) != &CodeType) return PyErr_Format(PyExc_TypeError, "not code");
    if (!self->code) self->code = (Code *)Py_NewRef(code);
    Py_RETURN_NONE;
}

#define FIELD(structure, name, type, flags) {#name, type, offsetof(structure, name), flags}
static PyMemberDef clause_members[] = {
    FIELD(Clause, head, T_OBJECT, READONLY), FIELD(Clause, body, T_OBJECT, READONLY),
    FIELD(Clause, size, T_INT, READONLY),    FIELD(Clause, module, T_OBJECT, READONLY),
    FIELD(Clause, died, T_LONGLONG, READONLY), FIELD(Clause, origin, T_OBJECT, 0),
    FIELD(Clause, names, T_OBJECT, 0),       FIELD(Clause, number, T_OBJECT, 0),
    FIELD(Clause, is_counted, T_BOOL, 0),    FIELD(Clause, entries, T_LONGLONG, 0),
    FIELD(Clause, exits, T_LONGLONG, 0),     {NULL},
};
static PyMethodDef clause_methods[] = {{"set_code", (PyCFunction)clause_compiled, METH_O}, {NULL}};

PyTypeObject ClauseType = {
    TYPE_HEAD("StoredClause", Clause),        .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_new = clause_new,                     .tp_dealloc = (destructor)clause_dealloc,
    .tp_traverse = (traverseproc)clause_traverse, .tp_members = clause_members, .tp_methods = clause_methods,
};

/* ---- Chains ---- */

static Chain *new_chain(void) { return (Chain *)PyType_GenericAlloc(&ChainType, 0); }

static bool chain_add(Chain *chain, Clause *clause, bool in_front) {
    Py_ssize_t size = chain->end - chain->start;
    if (in_front ? chain->start == chain->origin : chain->end == chain->origin + chain->capacity) {
        Py_ssize_t before = in_front ? size + 1 : chain->start - chain->origin;
        Py_ssize_t after = in_front ? chain->origin + chain->capacity - chain->end : size + 1;
        Entry *entries = PyMem_Malloc((before + size + after) * sizeof(Entry));
        if (!entries) return PyErr_NoMemory() != NULL;
        if (size) memcpy(entries + before, &ENTRY(chain, chain->start), size * sizeof(Entry));
        PyMem_Free(chain->entries);
        chain->entries = entries, chain->origin = chain->start - before, chain->capacity = before + size + after;
    }
    Py_ssize_t position = in_front ? chain->first = --chain->start : chain->end++;
    ENTRY(chain, position) = (Entry){clause->keys[0], (Clause *)Py_NewRef(clause)};
    chain->live++;
    return true;
}

static Chain *living_copy(Chain *chain) {
    Chain *copy = new_chain();
    for (Py_ssize_t at = chain->first; copy && at < chain->end; at++)
        if (ENTRY(chain, at).clause->died == ALIVE && !chain_add(copy, ENTRY(chain, at).clause, false)) Py_CLEAR(copy);
    return copy;
}

/* Takes note that one of the chain's clauses has died. */
static bool bury(Chain **place) {
    Chain *chain = *place;
    chain->live--;
    while (chain->first < chain->end && ENTRY(chain, chain->first).clause->died != ALIVE) chain->first++;
    if (Py_REFCNT(chain) == 1)
        for (; chain->start < chain->first; chain->start++) Py_DECREF(ENTRY(chain, chain->start).clause);
    if (chain->end - chain->origin <= 4 * chain->live + SHORT_CHAIN && chain->end - chain->start <= 2 * chain->live + SHORT_CHAIN)
        return true;
    Chain *fresh = living_copy(chain);
    if (fresh) Py_SETREF(*place, fresh);
    return fresh != NULL;
}

static int chain_traverse(Chain *self, visitproc visit, void *arg) {
    for (Py_ssize_t at = self->start; at < self->end; at++) Py_VISIT(ENTRY(self, at).clause);
    return 0;
}

static void chain_dealloc(Chain *self) {
    PyObject_GC_UnTrack(self);
    for (Py_ssize_t at = self->start; at < self->end; at++) Py_DECREF(ENTRY(self, at).clause);
    PyMem_Free(self->entries);
    PyObject_GC_Del(self);
}

typedef struct {
    PyObject_HEAD
    Chain *chain;
    Py_ssize_t position, end;
    long long generation;
    Key key;
} Candidates;

static PyObject *new_candidates(Chain *chain, long long generation, Key key) {
    Candidates *self = PyObject_New(Candidates, &CandidatesType);
    if (!self) return NULL;
    self->chain = (Chain *)Py_NewRef(chain);
    self->position = chain->first, self->end = chain->end, self->generation = generation, self->key = key;
    return (PyObject *)self;
}

static PyObject *candidates_next(Candidates *self) {
    self->position = next_candidate(self->chain, self->position, self->end, self->generation, self->key);
    return self->position < self->end ? Py_NewRef(ENTRY(self->chain, self->position++).clause) : NULL;
}

static void candidates_dealloc(Candidates *self) {
    Py_DECREF(self->chain);
    PyObject_Free(self);
}

PyTypeObject CandidatesType = {TYPE_HEAD("Candidates", Candidates), .tp_iter = PyObject_SelfIter,
                               .tp_iternext = (iternextfunc)candidates_next,
                               .tp_dealloc = (destructor)candidates_dealloc};

static PyObject *chain_iter(Chain *self) { return new_candidates(self, ALIVE - 1, 0); }
static PyMemberDef chain_members[] = {FIELD(Chain, live, T_PYSSIZET, READONLY), {NULL}};

PyTypeObject ChainType = {
    TYPE_HEAD("Chain", Chain),               .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_dealloc = (destructor)chain_dealloc, .tp_traverse = (traverseproc)chain_traverse,
    .tp_iter = (getiterfunc)chain_iter,      .tp_members = chain_members,
};

/* ---- Indexes ---- */

#define EACH_CHAIN(index, place)                                                                              \
    for (size_t cell = 0; cell < (index)->chains.capacity; cell++)                                            \
        for (Chain **place = (Chain **)&(index)->chains.cells[cell].value; place && *place; place = NULL)

static void empty_index(Index *index) {
    EACH_CHAIN(index, place) Py_CLEAR(*place);
    Py_CLEAR(index->open);
    map_close(&index->chains);
    map_open(&index->chains);
}

static void drop_index(Predicate *predicate, Py_ssize_t position) {
    Index *index = predicate->indexes[position];
    predicate->indexes[position] = NULL;
    if (index) empty_index(index);
    PyMem_Free(index);
}

static void drop_indexes(Predicate *predicate) {
    for (Py_ssize_t position = 0; predicate->indexes && position < predicate->arity; position++)
        drop_index(predicate, position);
}

static bool index_add(Index *index, Key key, Clause *clause, bool in_front) {
    if (key) {
        Chain **place = (Chain **)map_place(&index->chains, key);
        if (!place || (!*place && !(*place = living_copy(index->open))) || !chain_add(*place, clause, in_front))
            return false;
    } else {
        if (!chain_add(index->open, clause, in_front)) return false;
        EACH_CHAIN(index, place) if (!chain_add(*place, clause, in_front)) return false;
    }
    if ((size_t)index->open->live * index->chains.size > MOST_REPEATS) empty_index(index);
    return true;
}

static bool index_bury(Index *index, Key key) {
    if (key) {
        Chain **place = (Chain **)map_place(&index->chains, key);
        return place && bury(place);
    }
    EACH_CHAIN(index, place) if (!bury(place)) return false;
    return bury(&index->open);
}

static Index *index_on(Predicate *predicate, Py_ssize_t position) {
    if (!predicate->indexes && !(predicate->indexes = PyMem_Calloc(predicate->arity, sizeof(Index *))))
        return (Index *)PyErr_NoMemory();
    if (predicate->indexes[position]) return predicate->indexes[position];
    Index *index = PyMem_Malloc(sizeof(Index));
    if (!index) return (Index *)PyErr_NoMemory();
    map_open(&index->chains);
    bool is_whole = (index->open = new_chain()) != NULL;
    Chain *all = predicate->clauses;
    for (Py_ssize_t at = all->first; is_whole && index->open && at < all->end; at++) {
        Clause *clause = ENTRY(all, at).clause;
        if (clause->died == ALIVE) is_whole = index_add(index, template_key(PARTS(clause->head)[position]), clause, false);
    }
    predicate->indexes[position] = index;
    if (!is_whole) drop_index(predicate, position);
    return predicate->indexes[position];
}

Chain *best_chain(Predicate *predicate, PyObject **arguments) {
    Chain *best = predicate->clauses;
    for (Py_ssize_t position = 0; best->live > SHORT_CHAIN && position < predicate->arity; position++) {
        Key key = position < KEYED_ARGUMENTS && !(predicate->keyed >> position & 1) ? 0 : term_key(arguments[position]);
        if (!key) continue;
        Index *index = index_on(predicate, position);
        if (!index) return NULL;
        if (!index->open) continue;
        Chain *chain = map_get(&index->chains, key);
        if (!chain) chain = index->open;
        if (chain->live < best->live) best = chain;
    }
    return best;
}

/* ---- Predicates ---- */

int add_clause(Predicate *predicate, Clause *clause, bool in_front) {
    if (!takes(Py_SIZE(clause->head), predicate->arity) || !chain_add(predicate->clauses, clause, in_front))
        return RAISES;
    predicate->generation++;
    for (int i = 0; i < KEYED_ARGUMENTS; i++) predicate->keyed |= (clause->keys[i] != 0) << i;
    for (Py_ssize_t position = 0; predicate->indexes && position < predicate->arity; position++) {
        Index *index = predicate->indexes[position];
        if (index && index->open && !index_add(index, template_key(PARTS(clause->head)[position]), clause, in_front))
            return drop_indexes(predicate), RAISES;
    }
    return HOLDS;
}

int erase_clause(Predicate *predicate, Clause *clause) {
    if (clause->died != ALIVE) return HOLDS;
    clause->died = ++predicate->generation;
    Py_INCREF(clause);
    bool is_whole = bury(&predicate->clauses);
    for (Py_ssize_t position = 0; predicate->indexes && position < predicate->arity; position++) {
        Index *index = predicate->indexes[position];
        if (!index || !index->open) continue;
        is_whole = is_whole && index_bury(index, template_key(PARTS(clause->head)[position]));
        /* Keys whose clauses are all gone stay, until they are most of the index. */
        if (!is_whole || index->chains.size > 4 * (size_t)predicate->clauses->live + 64) drop_index(predicate, position);
    }
    Py_DECREF(clause);
    return is_whole ? HOLDS : RAISES;
}

static PyObject *predicate_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    PyObject *name, *module;
    Py_ssize_t arity;
    if (!PyArg_ParseTuple(arguments, "OnO", &name, &arity, &module)) return NULL;
    Predicate *self = (Predicate *)type->tp_alloc(type, 0);
    if (!self) return NULL;
    self->name = Py_NewRef(name), self->module = Py_NewRef(module), self->arity = arity;
    self->dispatch = CLAUSES, self->observed_from = OBSERVE_EFFECTS;
    if (!(self->clauses = new_chain())) Py_CLEAR(self);
    return (PyObject *)self;
}

static int predicate_traverse(Predicate *self, visitproc visit, void *arg) {
    Py_VISIT(self->module);
    Py_VISIT(self->clauses);
    Py_VISIT(self->wrapper);
    for (Py_ssize_t position = 0; self->indexes && position < self->arity; position++) {
        Index *index = self->indexes[position];
        if (!index) continue;
        Py_VISIT(index->open);
        EACH_CHAIN(index, place) Py_VISIT(*place);
    }
    return 0;
}

static void predicate_dealloc(Predicate *self) {
    PyObject_GC_UnTrack(self);
    drop_indexes(self);
    PyMem_Free(self->indexes);
    PyObject *fields[] = {self->name,       self->module,    self->wrapper,            self->function,
                          self->converters, self->qualified, (PyObject *)self->clauses};
    Py_TYPE(self)->tp_free(self);
    for (size_t i = 0; i < Py_ARRAY_LENGTH(fields); i++) Py_XDECREF(fields[i]);
}

static PyObject *predicate_add(Predicate *self, PyObject *arguments) {
    Clause *clause;
    int in_front = 0;
    if (!PyArg_ParseTuple(arguments, "O!|p", &ClauseType, &clause, &in_front)) return NULL;
    clause->died = ALIVE;
    return add_clause(self, clause, in_front) == HOLDS ? Py_NewRef(Py_None) : NULL;
}

static PyObject *predicate_erase(Predicate *self, PyObject *clause) {
    if (Py_TYPE(clause) != &ClauseType) return PyErr_Format(PyExc_TypeError, "not a clause");
    return erase_clause(self, (Clause *)clause) == HOLDS ? Py_NewRef(Py_None) : NULL;
}

static PyObject *predicate_clear(Predicate *self, PyObject *unused) {
    Chain *empty = new_chain();
    if (!empty) return NULL;
    drop_indexes(self);
    self->generation++;
    Py_SETREF(self->clauses, empty);
    Py_RETURN_NONE;
}

static PyObject *predicate_candidates(Predicate *self, PyObject *given) {
    PyObject *arguments = PySequence_Fast(given, "arguments must be a sequence"), *candidates = NULL;
    if (!arguments) return NULL;
    PyObject **items = PySequence_Fast_ITEMS(arguments);
    Chain *chain = takes(Py_SIZE(arguments), self->arity) ? best_chain(self, items) : NULL;
    if (chain) candidates = new_candidates(chain, self->generation, self->arity ? term_key(items[0]) : 0);
    Py_DECREF(arguments);
    return candidates;
}

static PyObject *predicate_wrap(Predicate *self, PyObject *wrapper) {
    Py_XSETREF(self->wrapper, Py_NewRef(wrapper));
    if (!self->function) self->dispatch = wrapper == Py_None ? CLAUSES : WRAPPED;
    Py_RETURN_NONE;
}

static PyObject *predicate_implement(Predicate *self, PyObject *arguments) {
    PyObject *function, *converters;
    int protocol, in_module, effect;
    if (!PyArg_ParseTuple(arguments, "OO!ipi", &function, &PyTuple_Type, &converters, &protocol, &in_module, &effect) ||
        !takes(Py_SIZE(converters), self->arity))
        return NULL;
    Py_XSETREF(self->function, Py_NewRef(function));
    Py_XSETREF(self->converters, Py_NewRef(converters));
    self->protocol = protocol, self->in_module = (char)in_module;
    self->effect = effect;
    self->observed_from = effect ? OBSERVE_EFFECTS : OBSERVE_ALL;
    attach_native(self);
    Py_RETURN_NONE;
}

static PyObject *get_qualified(Predicate *self, void *closure) {
    return self->qualified ? Py_NewRef(self->qualified) : PyTuple_New(0);
}

static int set_qualified(Predicate *self, PyObject *positions, void *closure) {
    bool is_valid = positions && PyTuple_CheckExact(positions);
    long long position;
    for (Py_ssize_t i = 0; is_valid && i < Py_SIZE(positions); i++)
        is_valid = small_integer(PARTS(positions)[i], &position) && position >= 0 && position < self->arity;
    if (!is_valid) return PyErr_SetString(PyExc_ValueError, "not positions of arguments"), -1;
    Py_XSETREF(self->qualified, Py_SIZE(positions) ? Py_NewRef(positions) : NULL);
    return 0;
}

static PyMethodDef predicate_methods[] = {
    {"add", (PyCFunction)predicate_add, METH_VARARGS},
    {"erase", (PyCFunction)predicate_erase, METH_O},
    {"clear", (PyCFunction)predicate_clear, METH_NOARGS},
    {"candidates", (PyCFunction)predicate_candidates, METH_O},
    {"wrap", (PyCFunction)predicate_wrap, METH_O},
    {"implement", (PyCFunction)predicate_implement, METH_VARARGS},
    {NULL},
};
static PyMemberDef predicate_members[] = {
    FIELD(Predicate, name, T_OBJECT_EX, READONLY),   FIELD(Predicate, arity, T_PYSSIZET, READONLY),
    FIELD(Predicate, module, T_OBJECT_EX, READONLY), FIELD(Predicate, clauses, T_OBJECT_EX, READONLY),
    FIELD(Predicate, generation, T_LONGLONG, READONLY), FIELD(Predicate, single_sided, T_BOOL, 0),
    FIELD(Predicate, dynamic, T_BOOL, 0),            FIELD(Predicate, journal, T_LONGLONG, 0),
    FIELD(Predicate, is_tabled, T_BOOL, 0),
    {NULL},
};
static PyGetSetDef predicate_fields[] = {{"qualified", (getter)get_qualified, (setter)set_qualified}, {NULL}};

PyTypeObject PredicateType = {
    TYPE_HEAD("Procedure", Predicate),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_BASETYPE,
    .tp_new = predicate_new,
    .tp_dealloc = (destructor)predicate_dealloc,
    .tp_traverse = (traverseproc)predicate_traverse,
    .tp_methods = predicate_methods,
    .tp_members = predicate_members,
    .tp_getset = predicate_fields,
};

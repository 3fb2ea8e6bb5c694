/* Allocation. Variables, compounds and frames are made and dropped so often that dead ones are kept for reuse. */
#include "kernel.h"

/* The address sanitizer must see each object freed. */
#ifdef __SANITIZE_ADDRESS__
#define POOL_ROOM 0
#else
#define POOL_ROOM 16384
#endif
#define KEPT_BETWEEN_RUNS (POOL_ROOM / 4)
#define DEEPEST_DESTRUCTION 100

void open_pools(void) {
    K.vars.room = 2 * POOL_ROOM;
    for (int size = 0; size < POOLED_SIZES; size++) {
        K.compounds[size].room = size ? POOL_ROOM : 0;
        K.frames[size].room = POOL_ROOM;
    }
}

PyObject *allocate_var(void) {
    Var *variable = PyObject_GC_New(Var, K.var_type);
    if (!variable) return NULL;
    variable->ref = variable->attributes = NULL;
    variable->birth = K.variables->births++;
    PyObject_GC_Track(variable);
    return (PyObject *)variable;
}

INLINE void release_inner(PyObject *object, int depth) {
    /* Python frees deep containers without deep recursion, but more slowly. */
    if (Py_REFCNT(object) != 1 || depth > DEEPEST_DESTRUCTION) Py_DECREF(object);
    else destroy(object, depth + 1);
}

/* Drops the last reference to the object. */
void destroy(PyObject *object, int depth) {
    for (;;) {
        PyTypeObject *type = Py_TYPE(object);
        Py_ssize_t size;
        PyObject *last;
        if (type == K.var_type && K.vars.room && !((Var *)object)->attributes) {
            Var *variable = (Var *)object;
            last = variable->ref;
            variable->ref = NULL;
            variable->birth = ADDRESS(K.vars.first);
            K.vars.first = object;
            K.vars.room--;
            if (!last) return;
        } else if (type == &PyList_Type && (size = Py_SIZE(object)) < POOLED_SIZES && K.compounds[size].room > 0) {
            PyObject **items = ITEMS(object);
            Py_SET_SIZE(object, 0);
            for (Py_ssize_t i = 0; i < size - 1; i++) release_inner(items[i], depth);
            last = items[size - 1];
            items[0] = K.compounds[size].first;
            K.compounds[size].first = object;
            K.compounds[size].room--;
        } else if (type == &FrameType) {
            Frame *frame = (Frame *)object;
            Node *node = frame->node;
            for (int i = 0; i < node->terms; i++) release_inner(frame->values[i], depth);
            last = frame->next;
            size = node->captured;
            if (size < POOLED_SIZES && K.frames[size].room > 0) {
                frame->next = K.frames[size].first;
                K.frames[size].first = object;
                K.frames[size].room--;
            } else {
                PyObject_Free(frame);
            }
            Py_DECREF(node->code);
        } else {
            Py_DECREF(object);
            return;
        }
        if (Py_REFCNT(last) != 1) {
            Py_DECREF(last);
            return;
        }
        object = last;
    }
}

static void shrink(void *array, Py_ssize_t size, Py_ssize_t *capacity) {
    if (size || *capacity < 4096) return;
    PyMem_Free(*(void **)array);
    *(void **)array = NULL;
    *capacity = 0;
}

/* Gives back what a long run has needed. Enough stays for a short one, which is likely to be followed by others. */
void drain_pools(void) {
    while (K.vars.first && K.vars.room < 2 * (POOL_ROOM - KEPT_BETWEEN_RUNS)) Py_DECREF(new_var());
    for (int size = 0; size < POOLED_SIZES; size++) {
        while (K.compounds[size].first && K.compounds[size].room < POOL_ROOM - KEPT_BETWEEN_RUNS)
            Py_DECREF(new_compound(size));
        while (K.frames[size].first && K.frames[size].room < POOL_ROOM - KEPT_BETWEEN_RUNS) {
            Frame *frame = (Frame *)K.frames[size].first;
            K.frames[size].first = frame->next;
            K.frames[size].room++;
            PyObject_Free(frame);
        }
    }
    shrink(&K.trail, K.trail_size, &K.trail_capacity);
    shrink(&K.choices, K.height, &K.choice_capacity);
    shrink(&K.saved, K.saved_size, &K.saved_capacity);
}

bool grow(void *array, Py_ssize_t *capacity, Py_ssize_t needed, size_t item_size) {
    Py_ssize_t wanted = needed + needed / 2 + 32;
    void *larger = PyMem_Realloc(*(void **)array, wanted * item_size);
    if (!larger) return PyErr_NoMemory() != NULL;
    *(void **)array = larger;
    *capacity = wanted;
    return true;
}

PyObject *new_pair(PyObject *name, PyObject *left, PyObject *right) {
    PyObject *pair = left && right ? new_compound(3) : NULL;
    if (!pair) {
        Py_XDECREF(left);
        Py_XDECREF(right);
        return NULL;
    }
    ITEMS(pair)[0] = Py_NewRef(name);
    ITEMS(pair)[1] = left;
    ITEMS(pair)[2] = right;
    Py_SET_SIZE(pair, 3);
    return pair;
}

PyObject *new_list(PyObject *const *items, Py_ssize_t count, PyObject *tail) {
    spend_compounds(count);
    Py_INCREF(tail);
    while (count && tail) tail = new_pair(atoms.cons, Py_NewRef(deref(items[--count])), tail);
    return tail;
}

bool stack_grow(Stack *stack, Py_ssize_t more) {
    bool is_local = stack->items == stack->local;
    void **items = is_local ? NULL : stack->items;
    if (!grow(&items, &stack->capacity, stack->size + more, sizeof(void *))) return false;
    if (is_local) memcpy(items, stack->local, stack->size * sizeof(void *));
    stack->items = items;
    return true;
}

INLINE Cell *find_cell(Cell *cells, size_t capacity, uint64_t key) {
    size_t at = (size_t)(key * 0x9E3779B97F4A7C15u >> 32);
    while (cells[at &= capacity - 1].key && cells[at].key != key) at++;
    return &cells[at];
}

void *map_get(Map *map, uint64_t key) { return map->size ? find_cell(map->cells, map->capacity, key)->value : NULL; }

void **map_place(Map *map, uint64_t key) {
    if (!map->capacity) {
        map->cells = memset(map->local, 0, sizeof map->local);
        map->capacity = 16;
    } else if (map->size * 3 > map->capacity * 2) {
        size_t capacity = map->capacity * (map->capacity < 4096 ? 4 : 2);
        Cell *cells = PyMem_Calloc(capacity, sizeof(Cell));
        if (!cells) return (void **)PyErr_NoMemory();
        for (size_t i = 0; i < map->capacity; i++)
            if (map->cells[i].key) *find_cell(cells, capacity, map->cells[i].key) = map->cells[i];
        map_close(map);
        map->cells = cells;
        map->capacity = capacity;
    }
    Cell *cell = find_cell(map->cells, map->capacity, key);
    map->size += !cell->key;
    cell->key = key;
    return &cell->value;
}

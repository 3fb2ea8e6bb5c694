/* The solver: calls, clause selection, bodies and backtracking, in continuation-passing style.
 *
 * Between two calls, the variables of a clause live in `slots`, which borrows from `held`: the arguments of the call,
 * or the frame that was resumed, and whatever was made since. At a call the slots that are still needed are copied
 * into a frame, and `held` is released. So a last call needs no frame, and nothing dead is kept.
 *
 * A choice point is first only noted in local variables (shallow backtracking, after Carlsson). It is pushed when a
 * call or another choice follows, so a failing head, a guard with a cut and most conditions never push one.
 */
#include "kernel.h"

#define DEEPEST_NESTING 400
/* How far to look for the next clause by the keys of the arguments after the first. */
#define LOOKAHEAD 16

typedef struct {
    PyObject **slots, **held, **spare;
    Py_ssize_t room;
} Banks;

static bool widen(Banks *banks, Py_ssize_t room) {
    PyObject ***arrays[] = {&banks->slots, &banks->held, &banks->spare};
    Py_ssize_t granted = 0;
    for (int i = 0; i < 3; i++)
        if (!grow(arrays[i], &granted, room, sizeof(PyObject *))) return false;
    banks->room = granted;
    return true;
}

/* The continuation that goes on at the node, and then with `k`. `as_bound` looks through the present bindings. */
INLINE PyObject *capture(Node *node, PyObject **slots, PyObject *k, bool as_bound) {
    if (!node) return Py_NewRef(k);
    Frame *frame = new_frame(node);
    if (RARELY(!frame)) return NULL;
    frame->next = Py_NewRef(k);
    int i = 0, terms = node->terms, captured = node->captured, *indexes = node->slots;
    for (; i < terms; i++) frame->values[i] = Py_NewRef(as_bound ? deref(slots[indexes[i]]) : slots[indexes[i]]);
    for (; i < captured; i++) frame->values[i] = slots[indexes[i]];
    return (PyObject *)frame;
}

INLINE bool differs(Clause *clause, Key *keys) {
    for (int i = 1; i < KEYED_ARGUMENTS; i++)
        if (keys[i] && clause->keys[i] && keys[i] != clause->keys[i]) return true;
    return false;
}

/* The choice point that is not on the stack yet. */
typedef struct {
    enum { NO_CHOICE, CLAUSE_CHOICE, BRANCH_CHOICE } kind;
    Purpose purpose;
    Py_ssize_t mark, arguments, position, end;
    long long generation;
    Predicate *predicate;
    Chain *chain;
    Node *alternative;
} Noted;

static bool push_noted(Noted *noted, Banks *banks, PyObject *k) {
    if (noted->kind == BRANCH_CHOICE) {
        PyObject *alternative = capture(noted->alternative, banks->slots, k, false);
        Choice *choice = alternative ? push_choice(BRANCH, noted->mark, alternative) : NULL;
        Py_XDECREF(alternative);
        noted->kind = NO_CHOICE;
        return choice != NULL;
    }
    noted->kind = NO_CHOICE;
    Py_ssize_t count = noted->arguments, size = K.saved_size;
    if (RARELY(size + count > K.saved_capacity) && !grow(&K.saved, &K.saved_capacity, size + count, sizeof(PyObject *)))
        return false;
    Choice *choice = push_choice(NEXT_CLAUSE, noted->mark, k);
    if (RARELY(!choice)) return false;
    for (Py_ssize_t i = 0; i < count; i++) K.saved[size + i] = Py_NewRef(banks->held[i]);
    K.saved_size = size + count;
    choice->purpose = noted->purpose;
    choice->subject = Py_NewRef(noted->chain);
    choice->predicate = (Predicate *)Py_NewRef(noted->predicate);
    choice->position = noted->position, choice->end = noted->end, choice->generation = noted->generation;
    return true;
}

INLINE bool has_cleanup_to_run(void) {
    Py_ssize_t size = PyList_GET_SIZE(K.cleanups);
    return RARELY(size) && PyLong_AsSsize_t(PARTS(ITEMS(K.cleanups)[size - 1])[0]) >= K.height;
}

/* Whether all that is left of `k` is to check a guard whose choice point is the newest. */
static bool is_end_of_guard(PyObject *k) {
    if (Py_TYPE(k) != &FrameType) return false;
    Node *node = ((Frame *)k)->node;
    for (int i = node->terms; node->operation == CHECK && node->detail && i < node->captured; i++)
        if (node->slots[i] == node->slot) return (Py_ssize_t)((Frame *)k)->values[i] == K.height - 1;
    return false;
}

/* `(COUNT_EXIT, k, clause, times)`. A clause that calls itself last adds to `times`, and so needs no more memory. */
static PyObject *counting_exit(Clause *clause, PyObject *k) {
    long long times = 0;
    if (PyTuple_CheckExact(k) && PARTS(k)[0] == (PyObject *)&markers[COUNT_EXIT] && PARTS(k)[2] == (PyObject *)clause) {
        times = PyLong_AsLongLong(PARTS(k)[3]);
        k = PARTS(k)[1];
    }
    return Py_BuildValue("OOOL", &markers[COUNT_EXIT], k, clause, times + 1);
}

static int match_body(Clause *clause, Predicate *predicate, PyObject *wanted, PyObject **slots) {
    if (clause->is_fact) return unify(wanted, atoms.truth);
    PyObject *body = build(clause->body, slots);
    if (body && clause->module != predicate->module)
        body = new_pair(atoms.colon, PyObject_GetAttr(clause->module, atoms.name), body);
    return unify_new(wanted, body);
}

#define ROOM(wanted) \
    if (RARELY((wanted) > banks->room) && !widen(banks, wanted)) goto raised
#define RELEASE_HELD(down_to) \
    while (count > (down_to)) release(banks->held[--count])
/* Makes the first `size` of `spare` the held terms. */
#define SWAP_BANKS(size)                     \
    do {                                     \
        RELEASE_HELD(0);                     \
        PyObject **emptied = banks->held;    \
        banks->held = banks->spare;          \
        banks->spare = emptied;              \
        count = (size);                      \
    } while (0)
#define CONTINUE_WITH(continuation)          \
    do {                                     \
        PyObject *made = (continuation);     \
        if (RARELY(!made)) goto raised;      \
        PyObject *replaced = k;              \
        k = made;                            \
        release(replaced);                   \
    } while (0)
#define KEEP(variable, value)                            \
    do {                                                 \
        if ((variable) != (value)) {                     \
            PyObject *dropped = (PyObject *)(variable);  \
            (variable) = (void *)Py_NewRef(value);       \
            Py_XDECREF(dropped);                         \
        }                                                \
    } while (0)
#define PUSH_NOTED() \
    if (noted.kind && RARELY(!push_noted(&noted, banks, k))) goto raised
#define CHECK_FUEL() \
    if (RARELY(K.fuel <= 0) && (tidy_trail(), ran(PyObject_CallNoArgs(K.next_slice)) == RAISES)) goto raised
#define SETTLE(attempt)                                  \
    if ((outcome = (attempt)) != HOLDS) {                \
        if (LIKELY(outcome == FAILS)) goto failed;       \
        goto raised;                                     \
    }

/* Runs until a solution, or until the choice point at `base` is reached. `k` is None to backtrack. */
static int run(PyObject *k, Py_ssize_t base, Banks *banks) {
    Noted noted = {NO_CHOICE};
    Py_ssize_t count = 0, position;
    Code *code = NULL;
    PyObject *context = NULL, *value;
    Node *node = NULL;
    Predicate *predicate;
    Key keys[KEYED_ARGUMENTS] = {0};
    bool has_keys = false;
    int outcome;
    Py_INCREF(k);

proceed:
    RELEASE_HELD(0);
    if (RARELY(PyList_GET_SIZE(K.pending))) CONTINUE_WITH(call_hook(K.wake, 1, k));
    if (LIKELY(Py_TYPE(k) == &FrameType)) {
        Frame *frame = (Frame *)k;
        node = frame->node;
        ROOM(node->code->room);
        KEEP(code, node->code);
        for (int i = 0; i < node->captured; i++) banks->slots[node->slots[i]] = frame->values[i];
        banks->held[count++] = k;
        k = Py_NewRef(frame->next);
        goto body;
    }
    if (k == Py_None) goto backtrack;
    if (RARELY(!PyTuple_CheckExact(k) || Py_SIZE(k) < 2)) goto malformed;
    if (Py_TYPE(PARTS(k)[0]) != &MarkerType) {
        surcharge(K.python_cost);
        CHECK_FUEL();
    call_tuple:
        CONTINUE_WITH(PyObject_CallOneArg(PARTS(k)[0], k));
        goto proceed;
    }
    switch (((Marker *)PARTS(k)[0])->kind) {
    case SUCCEED: outcome = HOLDS; goto ended;
    case EXHAUSTED: outcome = FAILS; goto ended;
    case CATCHER: goto backtrack;
    case LEAVE_CATCH:
        if (K.height && K.choices[K.height - 1].k == PARTS(k)[2]) {
            discard_choices(K.height - 1);
            CONTINUE_WITH(Py_NewRef(PARTS(k)[1]));
        } else {
            CONTINUE_WITH(call_hook(K.leave_catch, 1, k));
        }
        goto proceed;
    case LEAVE_CALL:
        /* A deep recursion may have many of these in a row, so they count. */
        surcharge(1);
        if (leave_call(PARTS(k)[2]) == RAISES) goto raised;
        CONTINUE_WITH(Py_NewRef(PARTS(k)[1]));
        goto proceed;
    case COUNT_EXIT:
        ((Clause *)PARTS(k)[2])->exits += PyLong_AsLongLong(PARTS(k)[3]);
        CONTINUE_WITH(Py_NewRef(PARTS(k)[1]));
        goto proceed;
    case CALL_GOAL: /* (CALL_GOAL, k, goal, module, extra arguments...) */
        if (Py_SIZE(k) < 4) goto malformed;
        ROOM(Py_SIZE(k));
        KEEP(context, PARTS(k)[3]);
        for (Py_ssize_t i = 2; i < Py_SIZE(k); i++)
            if (i != 3) banks->held[count++] = Py_NewRef(PARTS(k)[i]);
        CONTINUE_WITH(Py_NewRef(PARTS(k)[1]));
        goto meta_call;
    case RESOLVE: /* (RESOLVE, k, predicate, arguments...) */
        if (Py_SIZE(k) < 3 || !PyObject_TypeCheck(PARTS(k)[2], &PredicateType)) goto malformed;
        predicate = (Predicate *)PARTS(k)[2];
        if (Py_SIZE(k) != predicate->arity + 3) goto malformed;
        ROOM(Py_SIZE(k));
        KEEP(noted.predicate, predicate);
        for (Py_ssize_t i = 3; i < Py_SIZE(k); i++) banks->held[count++] = Py_NewRef(PARTS(k)[i]);
        CONTINUE_WITH(Py_NewRef(PARTS(k)[1]));
        noted.purpose = TO_RUN;
        goto resolve;
    default: goto malformed;
    }

body:
    for (; node; node = node->next) {
        PyObject **slots = banks->slots, **templates = PARTS(node->arguments);
        switch (node->operation) {
        case CALL:
            K.fuel--;
            if (RARELY(node->linked_at != K.meanings) && link_node(node) == RAISES) goto raised;
            predicate = node->predicate;
            if (predicate->dispatch != PURE || RARELY(K.observing >= predicate->observed_from)) goto call_node;
            position = count;
            for (Py_ssize_t i = 0; i < predicate->arity; i++, count++)
                if (RARELY(!(banks->held[count] = build(templates[i], slots)))) goto raised;
            outcome = predicate->native(predicate, banks->held + position);
            break;
        case UNIFY:
            K.fuel--;
            if (RARELY(K.observing == OBSERVE_ALL)) goto link_and_call;
            if (RARELY(!(value = build(templates[0], slots)))) goto raised;
            banks->held[count++] = value;
            outcome = match_all(templates + 1, &value, 1, slots, 0);
            break;
        case EVALUATE:
            K.fuel--;
            if (RARELY(K.observing == OBSERVE_ALL)) goto link_and_call;
            if (RARELY((outcome = evaluate(templates[1], slots, &value)) != HOLDS)) break;
            banks->held[count++] = value;
            if (LIKELY(node->detail)) {
                slots[((Slot *)templates[0])->index] = value;
                continue;
            }
            outcome = match_all(templates, &value, 1, slots, 0);
            break;
        case COMPARE:
            K.fuel--;
            if (RARELY(K.observing == OBSERVE_ALL)) goto link_and_call;
            if ((outcome = compare_values(templates[0], templates[1], slots, node->detail)) == HOLDS) continue;
            break;
        case GUARD:
            /* A guard at the end of another takes its place, so that a deterministic loop needs no more memory. */
            if (node->detail && !noted.kind && K.height > base + 1 && is_end_of_guard(k)) {
                discard_choices(K.height - 1);
                CONTINUE_WITH(Py_NewRef(((Frame *)k)->next));
            }
            /* fall through */
        case TRY:
            PUSH_NOTED();
            slots[node->slot] = (PyObject *)K.height;
            noted.kind = BRANCH_CHOICE, noted.alternative = node->alternative, noted.mark = trail_mark();
            continue;
        case CHECK:
            if (K.height + (noted.kind != NO_CHOICE) <= (Py_ssize_t)slots[node->slot] + 1) continue;
            node = node->alternative;
            goto body;
        case CUT:
            position = Py_MAX((Py_ssize_t)slots[node->slot] + node->detail, base + 1);
            if (position <= K.height) noted.kind = NO_CHOICE;
            if (position >= K.height) continue;
            discard_choices(position);
            if (LIKELY(!has_cleanup_to_run())) continue;
            CONTINUE_WITH(capture(node->next, slots, k, true));
            if (ran(PyObject_CallNoArgs(K.run_cleanups)) == RAISES) goto raised;
            goto proceed;
        case SOFT_CUT:
            position = (Py_ssize_t)slots[node->slot];
            if (position == K.height) noted.kind = NO_CHOICE;
            else if (position > base && position < K.height && K.choices[position].kind == BRANCH) {
                if (noted.kind) K.choices[position].kind = DISARMED;
                else disarm(position);
            }
            continue;
        case FRESH:
            for (Py_ssize_t i = 0; i < Py_SIZE(node->arguments); i++, count++)
                if (RARELY(!(banks->held[count] = build(templates[i], slots)))) goto raised;
            continue;
        case FAIL:
        default: goto failed;
        }
        if (outcome == FAILS) goto failed;
        if (RARELY(outcome == RAISES)) goto raised;
        if (RARELY(outcome == DEFERS)) goto link_and_call;
        if (RARELY(PyList_GET_SIZE(K.pending))) {
            node = node->next;
            goto suspend;
        }
    }
    PUSH_NOTED();
    goto proceed;

suspend: /* The hooks of attributed variables run before the node. */
    PUSH_NOTED();
    CONTINUE_WITH(capture(node, banks->slots, k, true));
    goto proceed;

link_and_call:
    if (node->linked_at != K.meanings && link_node(node) == RAISES) goto raised;
    predicate = node->predicate;
call_node:
    PUSH_NOTED();
    {
        PyObject **slots = banks->slots, **spare = banks->spare, **templates = PARTS(node->arguments);
        Py_ssize_t arity = predicate->arity;
        for (position = 0; position < arity; position++)
            if (RARELY(!(spare[position] = build(templates[position], slots)))) break;
        value = position < arity ? NULL : node->next ? capture(node->next, slots, k, true) : k;
        SWAP_BANKS(position);
        if (value != k) CONTINUE_WITH(value);
    }
    if (RARELY(predicate->qualified) && qualify_arguments(predicate, banks->held, node->module) == RAISES) goto raised;

call: /* `held` has the arguments, and `node` is the goal if it stands in a body. */
    KEEP(noted.predicate, predicate);
    CHECK_FUEL();
    if (RARELY(K.observing >= predicate->observed_from)) {
        if (K.observer != Py_None) {
            if (!(value = new_tuple(banks->held, count))) goto raised;
            Py_SETREF(value, call_hook(K.observer, 4, predicate, value, k, node ? node->source : Py_None));
            CONTINUE_WITH(value);
            if (k == Py_None) goto failed;
        }
        if (K.is_comparing) CONTINUE_WITH(enter_call(predicate, banks->held, k));
    }
    noted.purpose = TO_RUN;
    if (LIKELY(predicate->dispatch == CLAUSES)) goto resolve;
    switch (predicate->dispatch) {
    case WRAPPED:
        surcharge(2 * K.python_cost);
        if (!(value = new_tuple(banks->held, count))) goto raised;
        Py_SETREF(value, call_hook(predicate->wrapper, 3, predicate, value, k));
        CONTINUE_WITH(value);
        goto proceed;
    case PURE:
    case EFFECT:
        for (Py_ssize_t i = 0; i < count; i++) banks->spare[i] = deref(banks->held[i]);
        if ((outcome = predicate->native(predicate, banks->spare)) == DEFERS) break;
        SETTLE(outcome);
        goto proceed;
    case CATCH:
        CONTINUE_WITH(enter_catch(banks->held, predicate->module, k));
        RELEASE_HELD(1);
        /* fall through */
    case META_CALL:
        KEEP(context, predicate->module);
        goto meta_call;
    case UNFOLDED:
    case THROW:
        surcharge(3);
        value = predicate->dispatch == THROW ? throw_ball(banks->held, base) : known_body(predicate, banks->held, k);
        if (value == Py_None) {
            Py_DECREF(value);
            /* A run takes as many steps whether or not an earlier one has compiled the body. */
            if (predicate->dispatch == UNFOLDED) surcharge(1 - K.python_cost);
            break;
        }
        CONTINUE_WITH(value);
        goto proceed;
    case BETWEEN: {
        long long low, high = ALIVE, given;
        PyObject *limit = deref(banks->held[1]);
        value = deref(banks->held[2]);
        if (!small_integer(deref(banks->held[0]), &low) || low >= ALIVE / 2) break;
        if (!same_name(limit, atoms.inf) && !small_integer(limit, &high)) break;
        if (small_integer(value, &given)) {
            if (given < low || (given > high && is_integer(limit))) goto failed;
            goto proceed;
        }
        if (!is_var(value)) break;
        if (low > high) goto failed;
        Choice *choice = push_choice(NEXT_INTEGER, trail_mark(), k);
        if (!choice) goto raised;
        choice->subject = Py_NewRef(value), choice->position = low, choice->end = high;
        goto failed;
    }
    case RETRACT:
    case INSPECT: {
        /* The clauses are selected as for a call. The body that is wanted follows the arguments. */
        PyObject *head = deref(banks->held[0]), *wanted = predicate->dispatch == INSPECT ? banks->held[1] : atoms.truth;
        if (predicate->dispatch == RETRACT && has_functor(head, atoms.neck, 2))
            wanted = ITEMS(head)[2], head = deref(ITEMS(head)[1]);
        Predicate *owner = own_predicate(predicate->module, head);
        if (!owner || owner->single_sided) break;
        if (predicate->dispatch == RETRACT ? owner->journal != K.journal
                                           : !owner->dynamic && (K.is_strict || !owner->clauses->live))
            break;
        ROOM(owner->arity + 1);
        for (Py_ssize_t i = 0; i < owner->arity; i++) banks->spare[i] = Py_NewRef(ITEMS(head)[i + 1]);
        banks->spare[owner->arity] = Py_NewRef(wanted);
        noted.purpose = predicate->dispatch == RETRACT ? TO_RETRACT : TO_INSPECT;
        predicate = owner;
        KEEP(noted.predicate, predicate);
        SWAP_BANKS(predicate->arity + 1);
        goto resolve;
    }
    default: break;
    }
    CONTINUE_WITH(call_python(predicate, banks->held, k));
    goto proceed;

meta_call: /* `held` has the goal and its extra arguments, and `context` is the module. */
    {
        PyObject *goal = strip_module(banks->held[0], &context);
        if (RARELY(!goal)) goto raised;
        if (RARELY(!is_compound(goal) && !is_atom(goal))) {
            if ((value = PyLong_FromSsize_t(count - 1))) ran(call_hook(K.not_callable, 2, goal, value));
            Py_XDECREF(value);
            goto raised;
        }
        Py_ssize_t own = is_compound(goal) ? Py_SIZE(goal) - 1 : 0, arity = own + count - 1;
        if (RARELY(!(predicate = find_predicate(context, is_compound(goal) ? ITEMS(goal)[0] : goal, arity)))) goto raised;
        KEEP(noted.predicate, predicate);
        ROOM(arity + 1);
        for (Py_ssize_t i = 0; i < arity; i++)
            banks->spare[i] = Py_NewRef(i < own ? ITEMS(goal)[i + 1] : banks->held[i - own + 1]);
        SWAP_BANKS(arity);
    }
    if (predicate->qualified && qualify_arguments(predicate, banks->held, context) == RAISES) goto raised;
    K.fuel--;
    node = NULL;
    goto call;

resolve:
    {
        Chain *chain = predicate->clauses;
        if (chain->live > SHORT_CHAIN && RARELY(!(chain = best_chain(predicate, banks->held)))) goto raised;
        KEEP(noted.chain, chain);
        noted.end = chain->end, noted.generation = predicate->generation;
        keys[0] = predicate->keyed & 1 ? term_key(banks->held[0]) : 0;
        position = next_candidate(chain, chain->first, noted.end, noted.generation, keys[0]);
    }
retry:
    noted.arguments = count;
    has_keys = false;
try_clause: /* `position` is that of the next clause that suits the first argument. */
    {
        Chain *chain = noted.chain;
        Py_ssize_t end = noted.end, next;
        predicate = noted.predicate;
        if (position == end) {
            noted.kind = NO_CHOICE;
            if (LIKELY(!predicate->single_sided)) goto failed;
            if ((value = new_tuple(banks->held, count))) ran(call_hook(K.no_matching_rule, 2, predicate, value));
            Py_XDECREF(value);
            goto raised;
        }
        next = next_candidate(chain, position + 1, end, noted.generation, keys[0]);
        if (next < end && predicate->keyed > 1) {
            for (int i = 1; !has_keys && i < KEYED_ARGUMENTS; i++)
                keys[i] = predicate->keyed >> i & 1 ? term_key(banks->held[i]) : 0;
            has_keys = true;
            for (int left = LOOKAHEAD; left && next < end && differs(ENTRY(chain, position).clause, keys); left--)
                position = next, next = next_candidate(chain, next + 1, end, noted.generation, keys[0]);
            for (int left = LOOKAHEAD; left && next < end && differs(ENTRY(chain, next).clause, keys); left--)
                next = next_candidate(chain, next + 1, end, noted.generation, keys[0]);
        }
        noted.kind = NO_CHOICE;
        if (next < end || RARELY(predicate->single_sided))
            noted.kind = CLAUSE_CHOICE, noted.position = next, noted.mark = trail_mark();

        Clause *clause = ENTRY(chain, position).clause;
        ROOM(clause->size);
        SETTLE(RARELY(predicate->single_sided)
                   ? subsume_all(PARTS(clause->head), banks->held, predicate->arity, banks->slots)
                   : match_all(PARTS(clause->head), banks->held, predicate->arity, banks->slots, 0));
        position = K.height;
        if (RARELY(noted.purpose != TO_RUN)) {
            SETTLE(match_body(clause, predicate, banks->held[predicate->arity], banks->slots));
            PUSH_NOTED();
            if (noted.purpose == TO_RETRACT) {
                /* No walk goes on along this chain unless a choice point holds it, so the clause can go at once. */
                Py_INCREF(clause);
                Py_CLEAR(noted.chain);
                outcome = erase_clause(predicate, clause);
                Py_DECREF(clause);
                if (outcome == RAISES) goto raised;
            }
            goto proceed;
        }
        if (RARELY(clause->is_counted)) {
            clause->entries++;
            PUSH_NOTED();
            CONTINUE_WITH(counting_exit(clause, k));
        }
        if (clause->is_fact) {
            PUSH_NOTED();
            goto proceed;
        }
        if (RARELY(!clause->code)) {
            if (ran(call_hook(K.compile, 1, clause)) == RAISES) goto raised;
            if (!clause->code) goto malformed;
        }
        KEEP(code, clause->code);
        ROOM(code->room);
        banks->slots[code->cut_slot] = (PyObject *)position;
        node = code->first;
        if (RARELY(PyList_GET_SIZE(K.pending))) goto suspend;
        goto body;
    }

failed:
    if (noted.kind) {
        if (RARELY(undo_to(noted.mark) == RAISES)) goto raised;
        if (noted.kind == BRANCH_CHOICE) {
            noted.kind = NO_CHOICE;
            node = noted.alternative;
            goto body;
        }
        surcharge(1);
        RELEASE_HELD(noted.arguments);
        position = noted.position;
        goto try_clause;
    }
    RELEASE_HELD(0);

backtrack:
    CHECK_FUEL();
    if (RARELY(K.height <= base)) {
        outcome = FAILS;
        goto ended;
    }
    if (RARELY(undo_to(K.choices[K.height - 1].mark) == RAISES)) goto raised;
    {
        Choice *choice = &K.choices[K.height - 1];
        if (choice->kind == NEXT_INTEGER) {
            long long number = choice->position;
            banks->held[count++] = Py_NewRef(choice->subject);
            CONTINUE_WITH(Py_NewRef(choice->k));
            if (number == K.choices[K.height - 1].end) discard_choices(K.height - 1);
            else K.choices[K.height - 1].position++;
            K.fuel--;
            SETTLE(unify_new(banks->held[0], PyLong_FromLongLong(number)));
            goto proceed;
        }
        ROOM(K.saved_size - choice->saved + 1);
        Choice taken = K.choices[--K.height];
        for (position = taken.saved; position < K.saved_size; position++) banks->held[count++] = K.saved[position];
        K.saved_size = taken.saved;
        CONTINUE_WITH(taken.k);
        switch (taken.kind) {
        case NEXT_CLAUSE:
            Py_XSETREF(noted.chain, (Chain *)taken.subject);
            Py_XSETREF(noted.predicate, taken.predicate);
            noted.purpose = taken.purpose, noted.end = (Py_ssize_t)taken.end, noted.generation = taken.generation;
            keys[0] = taken.predicate->keyed & 1 ? term_key(banks->held[0]) : 0;
            position = (Py_ssize_t)taken.position;
            surcharge(1);
            goto retry;
        case DISARMED: goto backtrack;
        case TUPLE:
            /* It may push itself again, so the trail must not be tidied before it has run. */
            if (Py_TYPE(PARTS(k)[0]) == &MarkerType) goto proceed;
            surcharge(K.python_cost);
            goto call_tuple;
        case GENERATOR:
            K.fuel--;
            surcharge(K.python_cost - 1);
            value = next_solution(taken.predicate, taken.subject, taken.mark, k);
            Py_DECREF(taken.predicate);
            Py_DECREF(taken.subject);
            CONTINUE_WITH(value);
            goto proceed;
        default: goto proceed;
        }
    }

malformed:
    PyErr_SetString(PyExc_SystemError, "the solver was given something that is not a continuation");
raised:
    outcome = RAISES;
    Py_SETREF(K.interrupted, Py_NewRef(k));
ended:
    RELEASE_HELD(0);
    release(k);
    Py_XDECREF(code);
    Py_XDECREF(context);
    Py_XDECREF(noted.chain);
    Py_XDECREF(noted.predicate);
    return outcome;
}

int solve(PyObject *k, Py_ssize_t base) {
    /* A built-in may run goals of its own. Each level has its own banks, which are kept for the next run. */
    static Banks levels[DEEPEST_NESTING];
    static int depth;
    if (depth == DEEPEST_NESTING) return PyErr_SetString(PyExc_RecursionError, "goals nest too deep"), RAISES;
    if (!levels[depth].room && !widen(&levels[depth], 16)) return RAISES;
    int outcome = run(k, base, &levels[depth++]);
    depth--;
    return outcome;
}

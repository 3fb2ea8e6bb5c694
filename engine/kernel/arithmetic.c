/* Evaluates expressions. Machine integers and finite floats are computed here, and other values by the functions of
 * `builtins/functions.py`. Whatever would be an error DEFERS, so that Python raises it in the right words and order. */
#include "kernel.h"
#include <math.h>

#define DEEPEST_EXPRESSION 2000
#define LARGEST_EXPRESSION 1000000
#define FEW_DIGITS 300
#define EXACT_IN_A_FLOAT ((long long)1 << 53)

/* Beside RAISES and DEFERS, evaluation gives the kind of the number. */
enum { INTEGER = 3, FLOAT, OBJECT };
typedef union {
    long long integer;
    double real;
    PyObject *object;
} Number;

typedef enum {
    OTHER, PLUS, MINUS, TIMES, DIVIDE, QUOTIENT, MOD, REM, DIV, MIN, MAX, AND, OR, XOR, LEFT, RIGHT, ABS, SQRT,
    TO_FLOAT, TRUNCATE, FLOOR, CEILING, SIN, COS, EXP, LOG, POWER, FUNCTIONS
} Function;
static const char *const spellings[FUNCTIONS] = {
    "", "+", "-", "*", "/", "//", "mod", "rem", "div", "min", "max", "/\\", "\\/", "xor", "<<", ">>", "abs", "sqrt",
    "float", "truncate", "floor", "ceiling", "sin", "cos", "exp", "log", "^",
};

/* By the address of the interned name. */
static struct {
    PyObject *name;
    Function function;
} table[256];

INLINE size_t place_of(PyObject *name) {
    size_t at = (size_t)(ADDRESS(name) * 0x9E3779B97F4A7C15u >> 56);
    while (table[at].name && table[at].name != name) at = (at + 1) & 255;
    return at;
}

bool open_arithmetic(void) {
    for (int function = PLUS; function < FUNCTIONS; function++) {
        PyObject *name = PyUnicode_InternFromString(spellings[function]);
        if (!name) return false;
        size_t at = place_of(name);
        table[at].name = name, table[at].function = function;
    }
    return true;
}

INLINE Function function_named(PyObject *name) {
    Function function = table[place_of(name)].function;
    if (LIKELY(function) || !is_atom(name) || PyUnicode_CHECK_INTERNED(name)) return function;
    for (function = FUNCTIONS - 1; function && PyUnicode_CompareWithASCIIString(name, spellings[function]);) function--;
    return function;
}

INLINE PyObject *boxed(int kind, Number number) {
    return kind == INTEGER ? PyLong_FromLongLong(number.integer)
           : kind == FLOAT ? PyFloat_FromDouble(number.real)
                           : number.object;
}

/* Takes over the reference. */
static int unboxed(PyObject *object, Number *number) {
    if (!object) return RAISES;
    int kind = small_integer(object, &number->integer) ? INTEGER : PyFloat_CheckExact(object) ? FLOAT : OBJECT;
    if (kind == OBJECT) return number->object = object, OBJECT;
    if (kind == FLOAT) number->real = PyFloat_AS_DOUBLE(object);
    Py_DECREF(object);
    return kind;
}

INLINE bool is_half(long long x) { return x > -((long long)1 << 62) && x < (long long)1 << 62; }
INLINE int finite_float(double value, Number *result) { return result->real = value, isfinite(value) ? FLOAT : DEFERS; }

INLINE int on_integers(Function function, long long x, long long y, Number *result) {
    long long *z = &result->integer;
    if (RARELY(!is_half(x) || !is_half(y))) return DEFERS;
    switch (function) {
    case PLUS: return *z = x + y, INTEGER;
    case MINUS: return *z = x - y, INTEGER;
    case TIMES: return fabs((double)x * (double)y) < 9e18 ? (*z = x * y, INTEGER) : DEFERS;
    case QUOTIENT: return y ? (*z = x / y, INTEGER) : DEFERS;
    case REM: return y ? (*z = x % y, INTEGER) : DEFERS;
    case MOD: return y ? (*z = x % y, *z += *z && (*z < 0) != (y < 0) ? y : 0, INTEGER) : DEFERS;
    case DIV: return y ? (*z = x / y - (x % y && (x < 0) != (y < 0)), INTEGER) : DEFERS;
    case DIVIDE:
        if (!y || !K.divides_exactly) return DEFERS;
        return x % y ? finite_float((double)x / (double)y, result) : (*z = x / y, INTEGER);
    case MIN: return *z = x < y ? x : y, INTEGER;
    case MAX: return *z = x > y ? x : y, INTEGER;
    case AND: return *z = x & y, INTEGER;
    case OR: return *z = x | y, INTEGER;
    case XOR: return *z = x ^ y, INTEGER;
    case LEFT: return y >= 0 && y < 62 && x >= 0 && !(x >> (62 - y)) ? (*z = x << y, INTEGER) : DEFERS;
    case RIGHT: return y >= 0 && y < 63 && x >= 0 ? (*z = x >> y, INTEGER) : DEFERS;
    case POWER:
        if (y < 0 || y > 62 || fabs(pow((double)x, (double)y)) > 4e18) return DEFERS;
        for (*z = 1; y--;) *z *= x;
        return INTEGER;
    default: return DEFERS;
    }
}

static int on_floats(Function function, double x, double y, Number *result) {
    switch (function) {
    case PLUS: return finite_float(x + y, result);
    case MINUS: return finite_float(x - y, result);
    case TIMES: return finite_float(x * y, result);
    case DIVIDE: return y != 0 && isfinite(y) ? finite_float(x / y, result) : DEFERS;
    default: return DEFERS;
    }
}

static int on_one(Function function, int kind, Number x, Number *result) {
    if (kind == OBJECT || (kind == INTEGER && !is_half(x.integer))) return DEFERS;
    double real = kind == FLOAT ? x.real : (double)x.integer;
    if (!isfinite(real)) return DEFERS;
    switch (function) {
    case PLUS: return *result = x, kind;
    case MINUS: return kind == INTEGER ? (result->integer = -x.integer, INTEGER) : finite_float(-real, result);
    case ABS: return kind == INTEGER ? (result->integer = llabs(x.integer), INTEGER) : finite_float(fabs(real), result);
    case SQRT: return real < 0 ? DEFERS : finite_float(sqrt(real), result);
    case SIN: return finite_float(sin(real), result);
    case COS: return finite_float(cos(real), result);
    case EXP: return finite_float(exp(real), result);
    case LOG: return real > 0 ? finite_float(log(real), result) : DEFERS;
    case TO_FLOAT: return finite_float(real, result);
    case TRUNCATE:
    case FLOOR:
    case CEILING:
        if (kind == INTEGER) return *result = x, kind;
        if (fabs(real) > EXACT_IN_A_FLOAT) return DEFERS;
        return result->integer = (long long)(function == FLOOR ? floor(real) : function == CEILING ? ceil(real) : real),
               INTEGER;
    default: return DEFERS;
    }
}

/* Negative for a negative integer. */
static Py_ssize_t signed_digits(PyObject *integer) {
#if PY_VERSION_HEX < 0x030C0000
    return Py_SIZE(integer);
#else
    uintptr_t tag = ((PyLongObject *)integer)->long_value.lv_tag;
    return (1 - (Py_ssize_t)(tag & 3)) * (Py_ssize_t)(tag >> 3);
#endif
}

static Py_ssize_t digits_of(PyObject *integer) { return Py_ABS(signed_digits(integer)); }

/* Python's own operation, where it means the same and the result needs no check of its size. */
static binaryfunc on_large_integers(Function function, PyObject **values) {
    Py_ssize_t left = signed_digits(values[0]), right = signed_digits(values[1]);
    switch (function) {
    case PLUS: return PyNumber_Add;
    case MINUS: return PyNumber_Subtract;
    case TIMES: return Py_ABS(left) + Py_ABS(right) < FEW_DIGITS ? PyNumber_Multiply : NULL;
    case MOD: return right ? PyNumber_Remainder : NULL;
    case QUOTIENT: return left >= 0 && right > 0 ? PyNumber_FloorDivide : NULL;
    case AND: return PyNumber_And;
    default: return NULL;
    }
}

/* Takes over the objects among the operands. */
static int in_python(PyObject *name, int arity, int *kinds, Number *operands, Number *result) {
    PyObject *values[2] = {NULL, NULL}, *value = NULL;
    for (int i = 0; i < arity; i++) values[i] = boxed(kinds[i], operands[i]);
    Function function = function_named(name);
    binaryfunc operation;
    if (PyErr_Occurred()) {
    } else if (arity == 2 && is_integer(values[0]) && is_integer(values[1]) &&
               (operation = on_large_integers(function, values))) {
        value = operation(values[0], values[1]);
        surcharge(2 + (value ? digits_of(value) / 32 : 0));
    } else {
        PyObject *key = Py_BuildValue("Oi", name, arity);
        PyObject *implementation = key && PyDict_Check(K.functions) ? PyDict_GetItemWithError(K.functions, key) : NULL;
        Py_XDECREF(key);
        if (implementation) value = PyObject_Vectorcall(implementation, values, arity, NULL);
        if (PyErr_Occurred() && PyErr_ExceptionMatches(K.prolog_error)) PyErr_Clear();
        surcharge(K.python_cost - 1);
    }
    Py_XDECREF(values[0]);
    Py_XDECREF(values[1]);
    return value || PyErr_Occurred() ? unboxed(value, result) : DEFERS;
}

typedef struct {
    PyObject **slots;
    Py_ssize_t compounds;
} Evaluation;

static int value_of_other(PyObject *term, Evaluation *evaluation, int depth, Number *result);

INLINE int value_of(PyObject *term, Evaluation *evaluation, int depth, Number *result) {
    if (Py_TYPE(term) == &SlotType) term = evaluation->slots[((Slot *)term)->index];
    term = deref(term);
    return small_integer(term, &result->integer) ? INTEGER : value_of_other(term, evaluation, depth, result);
}

/* As in SWI-Prolog, arguments are evaluated from right to left. */
static int value_of_other(PyObject *term, Evaluation *evaluation, int depth, Number *result) {
    PyObject **parts;
    if (Py_TYPE(term) == &PyTuple_Type) parts = PARTS(term);
    else if (is_compound(term)) parts = ITEMS(term);
    else if (PyFloat_CheckExact(term)) return result->real = PyFloat_AS_DOUBLE(term), FLOAT;
    else if (is_integer(term)) return result->object = Py_NewRef(term), OBJECT;
    else return is_atom(term) ? in_python(term, 0, NULL, NULL, result) : DEFERS;
    if (RARELY(depth > DEEPEST_EXPRESSION || ++evaluation->compounds > LARGEST_EXPRESSION)) return DEFERS;
    Number operands[2];
    int kinds[2], kind = DEFERS;
    if (Py_SIZE(term) == 2) {
        if ((kinds[0] = value_of(parts[1], evaluation, depth + 1, &operands[0])) < INTEGER) return kinds[0];
        kind = on_one(function_named(parts[0]), kinds[0], operands[0], result);
        return kind != DEFERS ? kind : in_python(parts[0], 1, kinds, operands, result);
    }
    if (Py_SIZE(term) != 3) return DEFERS;
    if ((kinds[1] = value_of(parts[2], evaluation, depth + 1, &operands[1])) < INTEGER) return kinds[1];
    if ((kinds[0] = value_of(parts[1], evaluation, depth + 1, &operands[0])) < INTEGER) {
        if (kinds[1] == OBJECT) Py_DECREF(operands[1].object);
        return kinds[0];
    }
    if (LIKELY(kinds[0] == INTEGER && kinds[1] == INTEGER)) {
        kind = on_integers(function_named(parts[0]), operands[0].integer, operands[1].integer, result);
    } else if (kinds[0] != OBJECT && kinds[1] != OBJECT) {
        kind = on_floats(function_named(parts[0]), kinds[0] == FLOAT ? operands[0].real : (double)operands[0].integer,
                         kinds[1] == FLOAT ? operands[1].real : (double)operands[1].integer, result);
    }
    return LIKELY(kind != DEFERS) ? kind : in_python(parts[0], 2, kinds, operands, result);
}

int evaluate(PyObject *expression, PyObject **slots, PyObject **value) {
    Evaluation evaluation = {slots, 0};
    Number number;
    int kind = value_of(expression, &evaluation, 0, &number);
    spend_compounds(evaluation.compounds / 3);
    if (RARELY(kind < INTEGER)) return kind;
    return (*value = boxed(kind, number)) ? HOLDS : RAISES;
}

static int compare_rare(int left_kind, Number x, int right_kind, Number y, int wanted) {
    if (left_kind != OBJECT && right_kind != OBJECT) {
        double a = left_kind == FLOAT ? x.real : (double)x.integer, b = right_kind == FLOAT ? y.real : (double)y.integer;
        return a != a || b != b ? DEFERS : (wanted & (a < b ? 1 : a == b ? 2 : 4)) != 0;
    }
    static const int operators[] = {0, Py_LT, Py_EQ, Py_LE, Py_GT, Py_NE, Py_GE};
    PyObject *left = boxed(left_kind, x), *right = boxed(right_kind, y);
    int outcome = !left || !right                             ? RAISES
                  : left_kind == FLOAT || right_kind == FLOAT ? DEFERS
                                                              : PyObject_RichCompareBool(left, right, operators[wanted]);
    Py_XDECREF(left);
    Py_XDECREF(right);
    return outcome;
}

int compare_values(PyObject *left, PyObject *right, PyObject **slots, int wanted) {
    Evaluation evaluation = {slots, 0};
    Number x, y;
    int left_kind = value_of(left, &evaluation, 0, &x);
    if (RARELY(left_kind < INTEGER)) return left_kind;
    int right_kind = value_of(right, &evaluation, 0, &y);
    spend_compounds(evaluation.compounds / 3);
    if (LIKELY(left_kind == INTEGER && right_kind == INTEGER))
        return (wanted & (x.integer < y.integer ? 1 : x.integer == y.integer ? 2 : 4)) != 0;
    if (right_kind >= INTEGER) return compare_rare(left_kind, x, right_kind, y, wanted);
    if (left_kind == OBJECT) Py_DECREF(x.object);
    return right_kind;
}

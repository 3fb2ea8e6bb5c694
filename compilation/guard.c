/* The slow path of `guard.h`. */
#include "guard.h"

#ifdef _MSC_VER
#define _Thread_local __declspec(thread)
#endif

size_t plint_stack_top;
int plint_calls_left;

char plint_pause(size_t here) {
    /* The highest address at which this thread has run compiled code. The stack grows down from it. */
    static _Thread_local size_t top;
    if (here > top) top = here;
    if (top - here >= PLINT_STACK_BYTES) {
        PyErr_SetString(PyExc_RecursionError, "maximum recursion depth exceeded");
        return PLINT_RAISED;
    }
    if (plint_calls_left <= 0) {
        plint_calls_left = PLINT_CALLS_BETWEEN_PAUSES;
        /* Python hands its lock over only while it interprets, so it is given something to interpret. */
        static PyObject *nothing, *names;
        if (!nothing && !(nothing = Py_CompileString("None", "<pause>", Py_eval_input))) return PLINT_RAISED;
        if (!names && !(names = PyDict_New())) return PLINT_RAISED;
        PyObject *none = PyEval_EvalCode(nothing, names, names);
        if (!none) return PLINT_RAISED;
        Py_DECREF(none);
    }
    plint_stack_top = top;
    return PLINT_PROCEEDS;
}

/* What the interpreter does between calls, and compiled code would not: it stops a recursion before the stack
   overflows, lets other threads run, and looks for Ctrl-C. Every compiled function starts with this. */
#ifndef PLINT_GUARD_H
#define PLINT_GUARD_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

/* No system gives Python's threads less than twice this. */
#define PLINT_STACK_BYTES 900000
/* About a millisecond's worth. */
#define PLINT_CALLS_BETWEEN_PAUSES 10000
/* As mypyc returns them from a function without a value. */
enum { PLINT_PROCEEDS = 1, PLINT_RAISED = 2 };

/* These belong to the thread that last paused. Any other finds itself outside the range, and pauses at once. */
extern size_t plint_stack_top;
extern int plint_calls_left;
char plint_pause(size_t here);

static inline char plint_guard(void) {
#ifdef __GNUC__
    size_t here = (size_t)__builtin_frame_address(0);
#else
    char marker;
    size_t here = (size_t)&marker;
#endif
    return plint_stack_top - here < PLINT_STACK_BYTES && --plint_calls_left > 0 ? PLINT_PROCEEDS : plint_pause(here);
}

#endif

// The one control structure of XLISP 1.1 that 1.2 dropped.
#include "builtins.h"
#include "eval.h"

// The variable is assigned and put back, not bound: an error leaves an element in it.
value lisp_foreach(void)
{
    value symbol = expect(TYPE_SYMBOL, next_form());
    value before = *keep(VALUE_OF(symbol));
    value result = NIL;
    for (value list = list_arg(); list; list = list->cdr) {
        if (!IS_LIST(list)) {
            fail("bad node type in list");
        }
        VALUE_OF(symbol) = list->car;
        result = eval_body(args);
    }
    // cppcheck-suppress redundantAssignment ; the body reads it
    VALUE_OF(symbol) = before;
    return result;
}

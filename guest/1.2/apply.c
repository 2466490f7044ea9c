// Calling a function with values, and the mapping builtins.
#include "builtins.h"
#include "eval.h"

value apply_subr(value subr, value arguments);
value apply_lambda(value definition, value arguments);

// A builtin in assembly evaluates its own arguments, so it gets forms that evaluate to these.
value as_literals(value arguments)
{
    value *place = keep(arguments);
    value *forms = keep(NIL);
    for (value *tail = forms; arguments; arguments = arguments->cdr) {
        if (!IS_LIST(arguments)) {
            bad_type();
        }
        value argument = arguments->car;
        tail = push_back(tail, (word)argument & 1 ? argument : make_atom(TYPE_LITERAL, argument));
    }
    RELEASE(place);
    return *forms;
}

static value apply(value function, value arguments)
{
    check_stack();
    switch (type_of(function)) {
    case TYPE_SUBR:
    case TYPE_ASM_SUBR:
        return apply_subr(function, arguments);
    case TYPE_CONS:
        if (function->car != SYMBOL(LAMBDA)) {
            bad_function_type();
        }
        return apply_lambda(function->cdr, arguments);
    case TYPE_NIL:
        null_function();
    default:
        bad_function();
    }
}

// A symbol stands for its value.
static value function_in(value v)
{
    return type_of(v) == TYPE_SYMBOL ? *keep(eval(v)) : v;
}

value lisp_apply(void)
{
    value function = next_arg();
    value arguments = last_arg();
    return apply(function_in(function), arguments);
}

value lisp_funcall(void)
{
    value function = function_in(next_arg());
    return apply(function, args);
}

// Takes the next element or tail of each list, and steps them. Nil once the shortest has ended.
static value next_arguments(bool of_elements, value lists)
{
    value *arguments = keep(NIL);
    for (value *tail = arguments; lists; lists = lists->cdr) {
        value list = lists->car;
        if (!is_cons(list)) {
            *arguments = NIL;
            break;
        }
        tail = push_back(tail, of_elements ? list->car : list);
        lists->car = list->cdr;
    }
    RELEASE(arguments);
    return *arguments;
}

static value map(bool of_elements)
{
    value function = next_arg();
    value *lists = keep(NIL);
    value *tail = lists;
    do {
        tail = push_back(tail, list_arg());
    } while (args);
    function = function_in(function);

    value *results = keep(NIL);
    tail = results;
    for (value arguments; (arguments = next_arguments(of_elements, *lists));) {
        tail = push_back(tail, apply(function, arguments));
    }
    return *results;
}

value lisp_mapcar(void)
{
    return map(true);
}

value lisp_maplist(void)
{
    return map(false);
}

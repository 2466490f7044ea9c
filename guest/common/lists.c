// Equality, order, and the list builtins of both dialects.
#include "builtins.h"
#include "eval.h"

#if XLISP12
#define FIRST_INDEX 0
#else
#define FIRST_INDEX 1
#endif

value truth(bool condition)
{
    return condition ? T : NIL;
}

// Strings are not compared by their text here, in either dialect.
bool is_equal(value a, value b)
{
    while (!is_eq(a, b)) {
        if (!is_cons(a) || !is_cons(b)) {
            return false;
        }
        if (a->car != b->car) {
            check_stack();
            if (!is_equal(a->car, b->car)) {
                return false;
            }
        }
        a = a->cdr;
        b = b->cdr;
    }
    return true;
}

// The order for `<` and its kind, of anything but two small integers.
byte order_of(value a, value b)
{
    if (a == b) {
        return ORDER_EQUAL;
    }
    byte type = type_of(a);
    if (type == type_of(b)) {
        if (type == TYPE_STRING) {
            return text_order(a, b);
        }
        if (type == TYPE_INTEGER) {
            // The sign of the difference, which may have wrapped around.
            int16_t difference = (word)integer_of(a) - (word)integer_of(b);
            return difference < 0 ? ORDER_LESS : difference ? ORDER_GREATER : ORDER_EQUAL;
        }
    }
    return ORDER_GREATER;
}

value lisp_equal(void)
{
    value first = next_arg();
    return truth(is_equal(first, last_arg()));
}

// An atom that ends a list counts as an element.
int length_of(value list)
{
    int length = 0;
    for (; list; list = list->cdr) {
        length++;
        if (!IS_LIST(list)) {
            break;
        }
    }
    return length;
}

value lisp_length(void)
{
    return make_integer(length_of(last_list()));
}

value lisp_append(void)
{
    value *result = keep(NIL);
    value *tail = result;
    while (args) {
        for (value list = list_arg(); list; list = list->cdr) {
            if (!IS_LIST(list)) {
                bad_list();
            }
            tail = push_back(tail, list->car);
        }
    }
    return *result;
}

value lisp_reverse(void)
{
    value result = NIL;
    for (value list = last_list(); list; list = list->cdr) {
        if (!IS_LIST(list)) {
            bad_list();
        }
        result = cons(list->car, result);
    }
    return result;
}

value lisp_nthcdr(void)
{
    int index = integer_arg();
    if (index >= FIRST_INDEX) {
        value list = list_arg();
        if (list) {
            no_more_args();
            list = drop(list, index - FIRST_INDEX);
            if (is_cons(list)) {
                return list;
            }
        }
    }
    fail("invalid argument");
}

value lisp_nth(void)
{
    return lisp_nthcdr()->car;
}

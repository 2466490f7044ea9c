// Taking a builtin's arguments. In 1.1 each is evaluated as it is taken; in 1.2 all already are.
#include "eval.h"

value expect(byte type, value v)
{
    if (type_of(v) != type) {
        bad_type();
    }
    return v;
}

value expect_list(value v)
{
    if (!IS_LIST(v)) {
        bad_type();
    }
    return v;
}

void no_more_args(void)
{
    if (args) {
        too_many();
    }
}

static value as_last(value v)
{
    no_more_args();
    return v;
}

value typed_arg(byte type)
{
    return expect(type, next_arg());
}

value list_arg(void)
{
    return expect_list(next_arg());
}

value symbol_arg(void)
{
    return typed_arg(TYPE_SYMBOL);
}

value string_arg(void)
{
    return typed_arg(TYPE_STRING);
}

int integer_arg(void)
{
    return integer_of(next_arg());
}

value last_arg(void)
{
    return as_last(next_arg());
}

value last_list(void)
{
    return as_last(list_arg());
}

value last_symbol(void)
{
    return as_last(symbol_arg());
}

value last_string(void)
{
    return as_last(string_arg());
}

int last_integer(void)
{
    int number = integer_arg();
    no_more_args();
    return number;
}

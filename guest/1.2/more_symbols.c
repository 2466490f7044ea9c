// The builtins of XLISP 1.2 for making symbols and for their properties.
#include "builtins.h"
#include "eval.h"
#include "ports.h"

// It sees through instance variables to the symbol's own value.
value lisp_boundp(void)
{
    return truth(VALUE_OF(symbol_arg()) != SYMBOL(UNBOUND));
}

value lisp_gensym(void)
{
    static byte used; // the last number, which wraps at 256 as the original's does
    if (args) {
        value tag = next_arg();
        switch (type_of(tag)) {
        case TYPE_SYMBOL:
            gensym_prefix = NAME_OF(tag);
            break;
        case TYPE_STRING:
            gensym_prefix = tag;
            break;
        default:
            used = integer_of(tag) - 1;
        }
    }
    no_more_args();
    text_begin();
    text_append(TEXT_OF(gensym_prefix), WHOLE_TEXT);
    text_add_all(decimal(++used));
    return make_symbol(text_built);
}

value lisp_intern(void)
{
    return intern_symbol(last_symbol());
}

static const char *name_from_characters(void)
{
    byte length = 0;
    for (value list = last_arg(); is_cons(list); list = list->cdr) {
        if (type_of(list->car) != TYPE_INTEGER) {
            fail("bad character list");
        }
        if (length != TOKEN_SIZE) {
            token[length++] = integer_of(list->car);
        }
    }
    token[length] = 0;
    return token;
}

value lisp_implode(void)
{
    return intern(name_from_characters());
}

value lisp_maknam(void)
{
    return make_symbol(make_string(name_from_characters()));
}

value lisp_symbol_name(void)
{
    return NAME_OF(last_symbol());
}

// The properties are a list of (property . value).
value lisp_symbol_plist(void)
{
    return PROPERTIES_OF(last_symbol());
}

value lisp_get(void)
{
    value symbol = symbol_arg();
    value pair = find_pair(PROPERTIES_OF(symbol), last_symbol());
    return pair ? pair->cdr : NIL;
}

value lisp_putprop(void)
{
    value *properties = &PROPERTIES_OF(symbol_arg());
    value content = next_arg();
    value property = last_symbol();
    value pair = find_pair(*properties, property);
    if (pair) {
        pair->cdr = content;
    } else {
        pair = cons(property, content);
        *properties = cons(pair, *properties);
    }
    return content;
}

value lisp_remprop(void)
{
    value *link = &PROPERTIES_OF(symbol_arg());
    value pair = find_pair(*link, last_symbol());
    if (pair) {
        while ((*link)->car != pair) {
            link = &(*link)->cdr;
        }
        *link = (*link)->cdr;
    }
    return NIL;
}

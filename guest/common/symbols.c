// Symbols and the oblist, and the builtins that assign to symbols.
//
// The oblist is an ordinary list that programs can see and replace: newest first in 1.1, and
// sorted by name in 1.2.
#include "builtins.h"
#include "eval.h"
#include "objects.h"

#define OBLIST VALUE_OF(SYMBOL(OBLIST))
#if XLISP12
#define NO_VALUE SYMBOL(UNBOUND)
#else
#define NO_VALUE NIL
#endif

extern value cell_before;
value seek_name(value oblist);

value make_symbol(value name)
{
    value symbol = (value)&cons(NO_VALUE, cons(name, NIL))->cdr;
    if (every_name_is_a_slot) {
        HEADER_FLAGS(symbol) |= SLOT_NAME;
    }
    return symbol;
}

// Finds the symbol named text_built. If there is none, adds the one given, or else a new one.
static value enter(value symbol)
{
    text name = TEXT_OF(text_built);
    if (name[0] == 'n' && name[1] == 'i') {
        name = text_skip(name, 2);
        if (name[0] == 'l' && !name[1]) {
            return NIL;
        }
    }
    value cell = seek_name(OBLIST);
    if (cell && text_order(NAME_OF(cell->car), text_built) == ORDER_EQUAL) {
        return cell->car;
    }
    if (!symbol) {
        symbol = make_symbol(text_built);
    }
    value *link = &OBLIST;
#if XLISP12
    if (cell_before) {
        link = &cell_before->cdr;
    }
#endif
    *link = cons(symbol, *link);
    return symbol;
}

value intern(const char *name)
{
    make_string(name);
    return enter(NIL);
}

value intern_token(void)
{
    byte hash = 0;
    for (const char *at = token; *at; at++) {
        hash = hash * 5 + *at;
    }
    if (cached_oblist != OBLIST) {
        clear((void *)NAME_CACHE, 256);
    }
    value *entry = (value *)(NAME_CACHE + (byte)(hash * sizeof(value)));
    make_string(token);
    if (!*entry || text_order(NAME_OF(*entry), text_built) != ORDER_EQUAL) {
        *entry = enter(NIL);
    }
    cached_oblist = OBLIST;
    return *entry;
}

#if XLISP12
value intern_symbol(value symbol)
{
    text_built = NAME_OF(symbol);
    return enter(symbol);
}
#endif

value lisp_set(void)
{
    value symbol = symbol_arg();
    return assign(symbol, last_arg());
}

// The value of a function's name is the rest of the form, headed in 1.2 by its kind.
static value define(value kind)
{
    value symbol = expect(TYPE_SYMBOL, next_form());
    value formals = expect_list(next_form());
    value definition = cons(formals, args);
    assign(symbol, kind ? cons(kind, definition) : definition);
    return symbol;
}

#if XLISP12
value lisp_defun(void)
{
    return define(SYMBOL(LAMBDA));
}

value lisp_ndefun(void)
{
    return define(SYMBOL(NLAMBDA));
}
#else
value lisp_defun(void)
{
    return define(NIL);
}
#endif

value lisp_type(void)
{
    switch (type_of(next_arg())) {
    case TYPE_NIL:
        return NIL;
    case TYPE_CONS:
        return SYMBOL(LIST);
    case TYPE_SYMBOL:
        return SYMBOL(SYM);
    case TYPE_INTEGER:
        return SYMBOL(INT);
    case TYPE_STRING:
        return SYMBOL(STR);
    case TYPE_OBJECT:
        return SYMBOL(OBJ);
    case TYPE_FILE:
        return SYMBOL(FPTR);
#if XLISP12
    case TYPE_FSUBR:
    case TYPE_ASM_FSUBR:
        return SYMBOL(FSUBR);
#else
    case TYPE_KEYMAP:
        return SYMBOL(KMAP);
#endif
    default:
        return SYMBOL(SUBR);
    }
}

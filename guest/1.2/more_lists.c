// The list builtins that XLISP 1.2 added: searching, substituting and changing in place.
#include "builtins.h"
#include "eval.h"
#include "objects.h"

// The test of the running builtin. None of these builtins evaluates, so they cannot nest.
static bool (*matches)(value, value);
static value wanted;
static value replacements; // of subst or sublis, as a list of (old . new)

static value wanted_and_list(void)
{
    wanted = next_arg();
    return last_list();
}

value lisp_last(void)
{
    value list = last_list();
    if (!list) {
        bad_list();
    }
    while (IS_LIST(list) && list->cdr) {
        list = list->cdr;
    }
    return list;
}

static value member(bool (*test)(value, value))
{
    matches = test;
    for (value list = wanted_and_list(); is_cons(list); list = list->cdr) {
        if (matches(wanted, list->car)) {
            return list;
        }
    }
    return NIL;
}

value lisp_member(void)
{
    return member(is_equal);
}

value lisp_memq(void)
{
    return member(is_eq);
}

static value associated(value list)
{
    // A symbol or a small integer is equal only to itself, and that search is much quicker.
    if ((word)wanted & 1 || type_of(wanted) == TYPE_SYMBOL) {
        return find_pair(list, wanted);
    }
    for (; is_cons(list); list = list->cdr) {
        value pair = list->car;
        if (is_cons(pair) && matches(wanted, pair->car)) {
            return pair;
        }
    }
    return NIL;
}

value lisp_assoc(void)
{
    matches = is_equal;
    return associated(wanted_and_list());
}

value lisp_assq(void)
{
    matches = is_eq;
    return associated(wanted_and_list());
}

// Puts at `place`, which is reachable, a copy of the tree with its parts replaced.
static void substitute(value *place, value tree)
{
    check_stack();
    for (;;) {
        wanted = tree;
        value pair = associated(replacements);
        if (pair || !is_cons(tree)) {
            *place = pair ? pair->cdr : tree;
            return;
        }
        value copy = *place = cons(NIL, NIL);
        substitute(&copy->car, tree->car);
        place = &copy->cdr;
        tree = tree->cdr;
    }
}

static value substitute_last(value pairs)
{
    replacements = *keep(pairs);
    matches = is_eq;
    value *result = keep(NIL);
    substitute(result, last_arg());
    return *result;
}

value lisp_subst(void)
{
    value to = next_arg();
    return substitute_last(cons(cons(next_arg(), to), NIL));
}

value lisp_sublis(void)
{
    return substitute_last(list_arg());
}

static value cons_arg(void)
{
    value cell = list_arg();
    if (!cell) {
        null_list();
    }
    return cell;
}

// The oblist and a class's list of variable names are shared with the program, which is about to
// change this cell. Returns whether it may be one of the latter.
static bool note_change(value cell)
{
    if (type_of(cell->car) != TYPE_SYMBOL) {
        return false;
    }
    cached_oblist = SYMBOL(NOBODY);
    if (!(HEADER_FLAGS(cell->car) & SLOT_NAME)) {
        return false;
    }
    stop_caching();
    return true;
}

static void set_cdr(value cell, value rest)
{
    if (note_change(cell)) {
        note_slot_names(rest);
    }
    cell->cdr = rest;
}

value lisp_rplaca(void)
{
    value cell = cons_arg();
    value element = last_arg();
    if (note_change(cell) && type_of(element) == TYPE_SYMBOL) {
        HEADER_FLAGS(element) |= SLOT_NAME;
    }
    cell->car = element;
    return cell;
}

value lisp_rplacd(void)
{
    value cell = cons_arg();
    set_cdr(cell, last_arg());
    return cell;
}

value lisp_nconc(void)
{
    value result = NIL;
    value last = NIL;
    while (args) {
        value list = list_arg();
        if (!list) {
            continue;
        }
        if (last) {
            set_cdr(last, list);
        } else {
            result = list;
        }
        for (last = list; last->cdr; last = last->cdr) {
            if (!IS_LIST(last->cdr)) {
                bad_list();
            }
        }
    }
    return result;
}

static value delete_matches(bool (*test)(value, value))
{
    matches = test;
    value result = wanted_and_list();
    for (value *link = &result; *link;) {
        value cell = *link;
        if (!IS_LIST(cell)) {
            bad_list();
        }
        if (matches(wanted, cell->car)) {
            note_change(cell);
            *link = cell->cdr;
        } else {
            link = &cell->cdr;
        }
    }
    return result;
}

value lisp_delete(void)
{
    return delete_matches(is_equal);
}

value lisp_delq(void)
{
    return delete_matches(is_eq);
}

// Objects, and the methods of Object and Class.
#include "objects.h"
#include "builtins.h"
#include "eval.h"

value make_object(value of_class, int variable_count)
{
    value variables = NIL;
    for (; variable_count > 0; variable_count--) {
        variables = cons(NIL, variables);
    }
    return make_atom(TYPE_OBJECT, cons(of_class, variables));
}

value *variable_at(value object, int index)
{
    value cell = type_of(object) == TYPE_OBJECT ? drop(VARIABLES_OF(object), index) : NIL;
    if (!is_cons(cell)) {
        bad_variables();
    }
    return &cell->car;
}

static int total_variables(value of_class)
{
    return of_class ? count_in(*variable_at(of_class, IVARTOTAL)) : 0;
}

// Whatever answers `new` is then sent `isnew`, with the same argument forms.
value initialize_object(value object, value forms)
{
    if (type_of(object) != TYPE_OBJECT) {
        bad_variables();
    }
    if (!find_message(CLASS_OF(object), SYMBOL(ISNEW))) {
        fail("no method for the isnew message");
    }
    return deliver(object, forms);
}

// An argument can assign to `self`, so a method cannot take it on trust.
static value receiver(void)
{
    return expect(TYPE_OBJECT, SELF);
}

value object_class_of(void)
{
    no_more_args();
    return CLASS_OF(receiver());
}

value object_isnew(void)
{
    no_more_args();
    return SELF;
}

// The search starts above the receiver's class, not above the class of the running method.
value object_sendsuper(void)
{
    value selector = symbol_arg();
    if (!find_message(*variable_at(CLASS_OF(receiver()), SUPERCLASS), selector)) {
        no_method();
    }
    return deliver(SELF, args);
}

value class_new(void)
{
    return make_object(SELF, total_variables(receiver()));
}

// The class that is `self` is about to change where its variables lie.
static void note_new_layout(void)
{
    forget_lookups();
    if (HEADER(receiver()) == TYPE_PARENT) {
        doubt_classes();
    }
}

value class_isnew(void)
{
    value parent = args ? typed_arg(TYPE_OBJECT) : object_class;
    no_more_args();
    note_new_layout();
    open_class(SELF);
    if (opened[IVARCNT] || CLASS_OF(parent) != class_class) {
        doubt_classes();
    }
    HEADER(parent) = TYPE_PARENT;
    *variable_at(SELF, SUPERCLASS) = parent;
    value total = make_integer(total_variables(parent));
    *variable_at(SELF, IVARTOTAL) = total;
    return SELF;
}

// Returns the place of the class's own method for a selector, which is added if need be.
value *message_of(value of_class, value selector)
{
    value *messages = variable_at(of_class, MESSAGES);
    value message = find_pair(*messages, selector);
    if (!message) {
        forget_lookups();
        message = cons(selector, NIL);
        *messages = cons(message, *messages);
    }
    return &message->cdr;
}

value class_answer(void)
{
    value selector = symbol_arg();
    value formals = list_arg();
    value body = last_list();
    value *method = message_of(SELF, selector);
    *method = cons(formals, body);
    return SELF;
}

// Takes a list of names that neither the class nor any above it has.
static value new_names_arg(void)
{
    value names = last_list();
    for (value rest = names; rest; rest = rest->cdr) {
        if (!IS_LIST(rest) || type_of(rest->car) != TYPE_SYMBOL) {
            fail("bad variable list");
        }
        for (value above = SELF; above; above = opened[SUPERCLASS]) {
            open_class(above);
            if (position(opened[IVARS], rest->car) >= 0 ||
                position(opened[CVARS], rest->car) >= 0) {
                fail("multiply defined variable");
            }
        }
    }
    note_slot_names(names);
    return names;
}

value class_ivars(void)
{
    value names = new_names_arg();
    int count = length_of(names);
    int total = count + total_variables(*variable_at(SELF, SUPERCLASS));
    note_new_layout();
    *variable_at(SELF, IVARS) = names;
    *variable_at(SELF, IVARCNT) = make_integer(count);
    *variable_at(SELF, IVARTOTAL) = make_integer(total);
    return SELF;
}

value class_cvars(void)
{
    value names = new_names_arg();
    value values = VARIABLES_OF(make_object(NIL, length_of(names)));
    forget_lookups();
    *variable_at(SELF, CVARS) = names;
    *variable_at(SELF, CVALS) = values;
    return SELF;
}

// Objects: finding methods and variables, and the methods of Object and Class.
//
// An instance or class variable hides every binding of its name for as long as `self` and
// `msgclass` make it visible. To spare other symbols the search, only those that some class has
// declared are flagged (SLOT_NAME).
#include "builtins.h"
#include "eval.h"
#include "io.h"

#define SELF VALUE_OF(SYMBOL(SELF))
#define MSGCLASS VALUE_OF(SYMBOL(MSGCLASS))

// The variables of the class last opened.
value class[CLASS_SIZE];
void open_class(value of_class);

value found_message, found_class;
bool every_name_is_a_slot;
static value owner;      // the class in which find_slot found a name
static value being_read; // the name being evaluated, for a backtrace

void bad_variables(void)
{
    fail_at(being_read, "bad instance variable list");
}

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

static int count_in(value count)
{
    if (!count) {
        return 0;
    }
    if (type_of(count) != TYPE_INTEGER) {
        fail_at(being_read, "bad value for instance variable count");
    }
    return integer_of(count);
}

static int total_variables(value of_class)
{
    return of_class ? count_in(*variable_at(of_class, IVARTOTAL)) : 0;
}

// Gives up after as many names as the heap can hold, in case the list is circular.
void note_slot_names(value names)
{
    for (word left = MOST_PAGES * CELLS_PER_PAGE; left && is_cons(names); left--) {
        if (type_of(names->car) == TYPE_SYMBOL) {
            HEADER_FLAGS(names->car) |= SLOT_NAME;
        }
        names = names->cdr;
    }
}

// Once a class may disagree with its subclasses, the search can fail whatever the name, so from
// then on every name takes it.
void doubt_classes(void)
{
    if (!every_name_is_a_slot) {
        every_name_is_a_slot = true;
        note_slot_names(VALUE_OF(SYMBOL(OBLIST)));
    }
}

// Returns the cell whose car is the variable, or nil if the name means none.
static value find_slot(value name)
{
    static int first; // the index of the class's first variable
    static bool visible;
    if (type_of(SELF) != TYPE_OBJECT) {
        return NIL;
    }
    owner = CLASS_OF(SELF);
    open_class(owner);
    first = count_in(class[IVARTOTAL]);
    visible = false;
    for (;;) {
        first -= count_in(class[IVARCNT]);
        if (first < 0) {
            fail_at(being_read, "error finding instance variable");
        }
        if (visible || owner == MSGCLASS) {
            visible = true;
            int index = position(class[IVARS], name);
            if (index >= 0) {
                value cell = drop(VARIABLES_OF(SELF), first + index);
                if (cell == TOO_SHORT) {
                    bad_variables();
                }
                return cell;
            }
            index = position(class[CVARS], name);
            if (index >= 0) {
                value cell = drop(class[CVALS], index);
                if (!IS_LIST(cell)) {
                    fail_at(being_read, "bad class variable list");
                }
                return cell;
            }
        }
        owner = class[SUPERCLASS];
        if (!owner) {
            return NIL;
        }
        open_class(owner);
    }
}

// The evaluator's way in for a flagged name.
value eval_slot_name(value name)
{
    being_read = name;
    value cell = find_slot(name);
    being_read = NIL;
    return cell;
}

value assign_slot_name(value name, value content)
{
    being_read = NIL;
    value cell = find_slot(name);
    if (!cell) {
        return VALUE_OF(name) = content;
    }
    if (owner == class_class) {
        doubt_classes();
    }
    return cell->car = content;
}

bool find_message(value from_class, value selector)
{
    being_read = NIL;
    for (found_class = from_class; found_class; found_class = class[SUPERCLASS]) {
        open_class(found_class);
        found_message = find_pair(class[MESSAGES], selector);
        if (found_message) {
            byte type = type_of(found_message->cdr);
            if (type != TYPE_CONS && type != TYPE_SUBR && type != TYPE_ASM_SUBR) {
                fail("bad method");
            }
            return true;
        }
    }
    return false;
}

static void require_in(value from_class, value selector)
{
    if (!find_message(from_class, selector)) {
        fail("no method for this message");
    }
}

void require_message(value object, value selector)
{
    require_in(CLASS_OF(object), selector);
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
    require_in(*variable_at(CLASS_OF(receiver()), SUPERCLASS), selector);
    return deliver(SELF, args);
}

value class_new(void)
{
    return make_object(SELF, total_variables(receiver()));
}

static void doubt_if_parent(void)
{
    if (HEADER(receiver()) == TYPE_PARENT) {
        doubt_classes();
    }
}

value class_isnew(void)
{
    value parent = args ? typed_arg(TYPE_OBJECT) : object_class;
    no_more_args();
    doubt_if_parent();
    open_class(SELF);
    if (class[IVARCNT] || CLASS_OF(parent) != class_class) {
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
        for (value above = SELF; above; above = class[SUPERCLASS]) {
            open_class(above);
            if (position(class[IVARS], rest -> car) >= 0 ||
                position(class[CVARS], rest -> car) >= 0) {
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
    doubt_if_parent();
    *variable_at(SELF, IVARS) = names;
    *variable_at(SELF, IVARCNT) = make_integer(count);
    *variable_at(SELF, IVARTOTAL) = make_integer(total);
    return SELF;
}

value class_cvars(void)
{
    value names = new_names_arg();
    value values = VARIABLES_OF(make_object(NIL, length_of(names)));
    *variable_at(SELF, CVARS) = names;
    *variable_at(SELF, CVALS) = values;
    return SELF;
}

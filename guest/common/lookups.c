// Finding an object's methods and variables.
//
// An instance or class variable hides every binding of its name for as long as `self` and
// `msgclass` make it visible. To spare other symbols the search, only those that some class has
// declared are flagged (SLOT_NAME). What a search finds is cached (see lookups.S) until a class
// changes or the collector runs. Once a program could change a class unseen, nothing is cached.
#include "eval.h"
#include "objects.h"

#define MSGCLASS VALUE_OF(SYMBOL(MSGCLASS))

// For a message: selector, class, (selector . method), the class that has it.
// For a variable: name, class of self, msgclass, and nil, a cell or an INSTANCE_VARIABLE.
struct cache_entry {
    value name;
    value of_class;
    value third;
    value fourth;
};
#define INSTANCE_VARIABLE(index) ((value)((word)((index) + 1) << 8 | 1))
#define LAST_CACHED_INDEX 254
extern struct cache_entry *cache_entry;
static bool has_cached, caching_has_stopped;

value opened[CLASS_SIZE];
value found_message, found_class;
bool every_name_is_a_slot;
static value owner;      // the class in which find_slot found a name
static value being_read; // the name being evaluated, for a backtrace

static _Noreturn void fail_search(const char *message)
{
    value name = being_read;
    being_read = NIL;
    fail_at(name, message);
}

void bad_variables(void)
{
    fail_search("bad instance variable list");
}

int count_in(value count)
{
    if (!count) {
        return 0;
    }
    if (type_of(count) != TYPE_INTEGER) {
        fail_search("bad value for instance variable count");
    }
    return integer_of(count);
}

static void remember(value name, value of_class, value third, value fourth)
{
    if (!caching_has_stopped) {
        has_cached = true;
        cache_entry->name = name;
        cache_entry->of_class = of_class;
        cache_entry->third = third;
        cache_entry->fourth = fourth;
    }
}

void forget_lookups(void)
{
    if (has_cached) {
        has_cached = false;
        clear((void *)MESSAGE_CACHE, SLOT_CACHE + 256 - MESSAGE_CACHE);
    }
}

void stop_caching(void)
{
    caching_has_stopped = true;
    forget_lookups();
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
        stop_caching();
    }
}

static void remember_slot(value name, value place)
{
    remember(name, CLASS_OF(SELF), MSGCLASS, place);
}

static value instance_variable(value name, int index)
{
    value cell = drop(VARIABLES_OF(SELF), index);
    if (cell == TOO_SHORT) {
        bad_variables();
    }
    if (owner == class_class) {
        stop_caching(); // the program has hold of a class's own lists
    } else if (index <= LAST_CACHED_INDEX) {
        remember_slot(name, INSTANCE_VARIABLE(index));
    }
    return cell;
}

static value class_variable(value name, int index)
{
    value cell = drop(opened[CVALS], index);
    if (!IS_LIST(cell)) {
        fail_search("bad class variable list");
    }
    remember_slot(name, cell);
    return cell;
}

// Returns the cell whose car is the variable, or nil if the name means none. `self` is an object.
static value find_slot(value name)
{
    static int first; // the index of the class's first variable
    static bool visible;
    owner = CLASS_OF(SELF);
    open_class(owner);
    first = count_in(opened[IVARTOTAL]);
    visible = false;
    for (;;) {
        first -= count_in(opened[IVARCNT]);
        if (first < 0) {
            fail_search("error finding instance variable");
        }
        if (visible || owner == MSGCLASS) {
            visible = true;
            int index = position(opened[IVARS], name);
            if (index >= 0) {
                return instance_variable(name, first + index);
            }
            index = position(opened[CVARS], name);
            if (index >= 0) {
                return class_variable(name, index);
            }
        }
        owner = opened[SUPERCLASS];
        if (!owner) {
            remember_slot(name, NIL);
            return NIL;
        }
        open_class(owner);
    }
}

// The assembly calls these three when its cache has no answer.
value eval_slot_name(value name)
{
    being_read = name;
    value cell = find_slot(name);
    being_read = NIL;
    return cell;
}

value assign_slot_name(value name, value content)
{
    value cell = find_slot(name);
    if (!cell) {
        return VALUE_OF(name) = content;
    }
    if (owner == class_class) {
        doubt_classes();
    }
    return cell->car = content;
}

bool search_message(value from_class, value selector)
{
    for (found_class = from_class; found_class; found_class = opened[SUPERCLASS]) {
        open_class(found_class);
        found_message = find_pair(opened[MESSAGES], selector);
        if (found_message) {
            byte type = type_of(found_message->cdr);
            if (type != TYPE_CONS && type != TYPE_SUBR && type != TYPE_ASM_SUBR) {
                fail("bad method");
            }
            remember(selector, from_class, found_message, found_class);
            return true;
        }
    }
    return false;
}

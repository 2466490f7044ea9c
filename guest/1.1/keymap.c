// The class Keymap. A map is a tree: each key leads to a selector or to another map.
#include "builtins.h"
#include "eval.h"
#include "io.h"
#include "objects.h"

#define ENVIRONMENT VALUE_OF(SYMBOL(CURRENTENV))
#define LONGEST_SEQUENCE 20
#define ASK_FOR_KEY 0xff

static value make_map(void)
{
    return make_atom(TYPE_KEYMAP, NIL);
}

static value map_of_receiver(void)
{
    value map = *variable_at(SELF, 0);
    if (type_of(map) != TYPE_KEYMAP) {
        fail("bad keymap object");
    }
    return *keep(map);
}

static value entry_for(char key, value map)
{
    return find_pair(PAYLOAD(map), make_integer(key));
}

value keymap_isnew(void)
{
    no_more_args();
    value *place = variable_at(SELF, 0);
    *place = make_map();
    return SELF;
}

// A new sequence replaces any that it starts with, and any that start with it.
value keymap_key(void)
{
    value map = map_of_receiver();
    text at = TEXT_OF(string_arg());
    value selector = last_symbol();
    while (*at) {
        value entry = entry_for(*at, map);
        if (!entry) {
            entry = cons(make_integer(*at), selector);
            PAYLOAD(map) = cons(entry, PAYLOAD(map));
        }
        at = text_next(at);
        if (!*at) {
            entry->cdr = selector;
        } else if (type_of(entry->cdr) != TYPE_KEYMAP) {
            entry->cdr = make_map();
        }
        map = entry->cdr;
    }
    return SELF;
}

// Finding no key ends a sequence. The original was slow enough for the next byte of an arrow key
// to arrive over a serial line, so this waits as long: 5 ms at 4 MHz.
static void await_next_byte(void)
{
    for (volatile word count = 200; count; count--) {
    }
}

// Reads keys until they make a sequence, leaves that in `token`, and returns its selector.
static value read_sequence(value map)
{
    value within = map;
    byte length = 0;
    for (;;) {
        if (length) {
            await_next_byte();
        }
        char key = bdos(BDOS_DIRECT_IO, ASK_FOR_KEY);
        if (length == LONGEST_SEQUENCE) {
            fail("key sequence too long");
        }
        token[length++] = key;
        value entry = entry_for(key, within);
        if (!entry) {
            within = map;
            length = 0;
        } else if (type_of(within = entry->cdr) != TYPE_KEYMAP) {
            token[length] = 0;
            return within;
        }
    }
}

// Sends the message to the first object that has a method for it. Returns whether to go on.
static bool dispatch(value selector, value forms)
{
    for (value rest = ENVIRONMENT; is_cons(rest); rest = rest->cdr) {
        value object = rest->car;
        if (type_of(object) == TYPE_OBJECT && find_message(CLASS_OF(object), selector)) {
            return deliver(object, forms) != NIL;
        }
    }
    return true;
}

value keymap_process(void)
{
    value map = map_of_receiver();
    value environment = last_list();
    if (!PAYLOAD(map)) {
        fail("empty keymap");
    }
    // Every handler gets the same string, which holds the latest keys.
    value keys = make_string("");
    value forms = *keep(cons(keys, NIL));

    struct {
        struct binding entries[2];
        struct binding *older;
    } group = {{{SYMBOL(CURRENTENV), ENVIRONMENT}, {NIL, NIL}}, bindings};
    bindings = group.entries;
    ENVIRONMENT = environment;
    value selector;
    do {
        selector = read_sequence(map);
        PAYLOAD(keys) = PAYLOAD(make_string(token));
    } while (dispatch(selector, forms));
    ENVIRONMENT = group.entries[0].content;
    bindings = group.older;
    return SELF;
}

// What a dialect's table of names gives to the start-up code.
#ifndef STARTUP_H
#define STARTUP_H

#include "builtins.h"

struct name {
    const char *spelling;
    byte fixed_at; // the low byte of its AT_ address, or 0
    byte type;     // of the builtin that is its value, or 0
    builtin *function;
};
#define FIXED(name) ((byte)AT_##name)

// In the order of the oblist, and ended by a null spelling.
extern const struct name names[];

struct method {
    const char *selector;
    builtin *function;
};
// The list is ended by a null selector.
void add_methods(value to_class, const struct method *methods);

// Makes what only this dialect has.
void start_dialect(void);

#endif

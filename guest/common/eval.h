// Evaluation, errors, and what a builtin needs to take its arguments.
#ifndef EVAL_H
#define EVAL_H

#include "value.h"

// The stack's record of a form being evaluated (see eval.S).
struct frame {
    struct frame *older;
    value form;
    value forms_after;
    word return_address;
    value saved[2];
};
extern struct frame *frames, *stack_base;

// An entry in a group of bindings (see call.S). The last has no symbol, and the address of the
// older group follows it.
struct binding {
    value symbol;
    value content;
};
#define OLDER_GROUP(last) (*(struct binding **)((last) + 1))
extern struct binding *bindings;

value eval(value form);
value eval_body(value forms);
value assign(value symbol, value content);

// The arguments that the running builtin has yet to take.
extern value args;
value next_form(void);
value next_arg(void);
value typed_arg(byte type);
value list_arg(void);
value symbol_arg(void);
value string_arg(void);
int integer_arg(void);
void no_more_args(void);
value expect(byte type, value v);
value expect_list(value v);
// These take the last argument.
value last_arg(void);
value last_list(void);
value last_symbol(void);
value last_string(void);
int last_integer(void);

_Noreturn void fail(const char *message);
_Noreturn void too_few(void);
_Noreturn void too_many(void);
_Noreturn void bad_type(void);
_Noreturn void bad_list(void);
_Noreturn void null_list(void);
_Noreturn void null_function(void);
_Noreturn void bad_function(void);
_Noreturn void bad_function_type(void);
_Noreturn void no_method(void);
_Noreturn void stack_overflow(void);
// Fails with an atom as the innermost entry of the backtrace, if the dialect shows atoms there.
_Noreturn void fail_at(value atom, const char *message);

_Noreturn void restart(void (*function)(void));
_Noreturn void leave(void);
// Each dialect has these: what it does once, before the first prompt, and the prompt itself.
void begin_session(void);
void read_eval_print(void);

#endif

// An error prints its message, undoes all bindings, prints the pending forms and prompts again.
#include "eval.h"
#include "io.h"

// Set while a backtrace is printed, since that can fail too.
static bool reporting;
static value failed_atom;

static void unbind_all(void)
{
    const struct binding *entry = bindings;
    bindings = 0;
    while (entry) {
        value symbol = entry->symbol;
        if (!symbol) {
            entry = OLDER_GROUP(entry);
            continue;
        }
        if (!((word)symbol & 1)) {
            VALUE_OF(symbol) = entry->content;
        }
        entry++;
    }
    VALUE_OF(SYMBOL(NOBODY)) = NIL;
    args = kept = NIL;
}

// Returns whether a backtrace is to follow.
static bool begin_report(const char *message)
{
    bool first = !reporting;
    reporting = true;
    console_print("error: ");
    console_print(message);
    console_put('\n');
#if XLISP12
    if (first) {
        drop_redirected_line();
    }
#endif
    unbind_all();
    close_loading_files();
    abandon_input();
    open_lists = 0;
#if XLISP12
    return first && VALUE_OF(SYMBOL(TRACE));
#else
    return first;
#endif
}

static _Noreturn void end_report(void)
{
    reporting = false;
    failed_atom = NIL;
    restart(read_eval_print);
}

void fail(const char *message)
{
    if (begin_report(message)) {
        if (failed_atom) {
            print_on_line(failed_atom);
        }
        for (const struct frame *frame = frames; frame != stack_base; frame = frame->older) {
            print_on_line(frame->form);
        }
    }
    end_report();
}

void fail_at(value atom, const char *message)
{
#if XLISP12
    failed_atom = atom;
#else
    (void)atom;
#endif
    fail(message);
}

static void report_overflow(void)
{
    if (begin_report("stack overflow") && failed_atom) {
        print_on_line(failed_atom);
    }
    end_report();
}

// Shows only the innermost form: the others would be hundreds of lines, all alike.
void stack_overflow(void)
{
    failed_atom = frames == stack_base ? NIL : frames->form;
    unbind_all();
    restart(report_overflow);
}

_Noreturn void cannot_evaluate(value atom)
{
    fail_at(atom, "can't evaluate expression");
}

void too_few(void)
{
    fail("too few arguments");
}

void too_many(void)
{
    fail("too many arguments");
}

void bad_type(void)
{
    fail("bad argument type");
}

void bad_list(void)
{
    fail("bad list");
}

void null_list(void)
{
    fail("null list");
}

void null_function(void)
{
    fail("null function");
}

void bad_function(void)
{
    fail("bad function");
}

void no_method(void)
{
    fail("no method for this message");
}

#if XLISP12
void bad_function_type(void)
{
    fail("bad function type");
}

_Noreturn void unbound_variable(value symbol)
{
    fail_at(symbol, "unbound variable");
}
#endif

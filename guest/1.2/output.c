// The builtins of XLISP 1.2 that print.
#include "builtins.h"
#include "eval.h"
#include "objects.h"
#include "ports.h"

// A sink that only counts.
#define COUNTER T
static int count;

static void put_code(int code)
{
    if (sink == COUNTER) {
        count++;
    } else if (!IS_LIST(sink)) {
        file_put(code, file_of_port(sink));
    } else if (sink) {
        value last = sink->cdr;
        if (!IS_LIST(last)) {
            fail("bad stream");
        }
        value cell = cons(make_integer(code), NIL);
        *(last ? &last->cdr : &sink->car) = cell;
        sink->cdr = cell;
    }
}

void put_char(char c)
{
    put_code(c);
}

static void last_sink(void)
{
    sink = port_arg(SYMBOL(STDOUT));
    no_more_args();
}

static void print_line(value v)
{
    value *place = keep(v);
    print(true, v);
    put_char('\n');
    RELEASE(place);
}

// Prints a result, or a form of a backtrace.
void print_on_line(value v)
{
    last_sink();
    print_line(v);
}

static value print_arg(bool quoted)
{
    value v = next_arg();
    last_sink();
    print(quoted, v);
    return v;
}

value lisp_print(void)
{
    value v = print_arg(true);
    put_char('\n');
    return v;
}

value lisp_prin1(void)
{
    return print_arg(true);
}

value lisp_princ(void)
{
    return print_arg(false);
}

value lisp_terpri(void)
{
    last_sink();
    put_char('\n');
    return NIL;
}

value lisp_write_char(void)
{
    int code = integer_arg();
    last_sink();
    put_code(code);
    return make_integer(code);
}

static value measure(bool quoted)
{
    sink = COUNTER;
    count = 0;
    print(quoted, last_arg());
    return make_integer(count);
}

value lisp_flatsize(void)
{
    return measure(true);
}

value lisp_flatc(void)
{
    return measure(false);
}

static value explode(bool quoted)
{
    sink = cons(NIL, NIL);
    print(quoted, last_arg());
    value characters = sink->car;
    sink = NIL;
    return characters;
}

value lisp_explode(void)
{
    return explode(true);
}

value lisp_explodec(void)
{
    return explode(false);
}

// Unlike the other sinks, this one cannot be a stream.
value object_show(void)
{
    if (is_cons(args)) {
        expect(TYPE_FILE, args->car);
    }
    last_sink();
    print_line(VARIABLES_OF(SELF));
    return SELF;
}

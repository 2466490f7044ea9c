// What the sources and sinks of XLISP 1.2 have in common.
#include "ports.h"
#include "builtins.h"
#include "eval.h"

struct console console_in, console_out;

static bool is_port(value v)
{
    return IS_LIST(v) || type_of(v) == TYPE_FILE;
}

value port_arg(value default_symbol)
{
    value port = args ? next_arg() : VALUE_OF(default_symbol);
    if (!is_port(port)) {
        fail("bad file or stream");
    }
    return port;
}

struct file *file_of_port(value port)
{
    if (!FILE_OF(port)) {
        fail("file closed");
    }
    return FILE_OF(port);
}

bool is_open_port(value v)
{
    return is_port(v) && (IS_LIST(v) || FILE_OF(v));
}

static void repair(value symbol, struct console *console)
{
    if (!is_open_port(VALUE_OF(symbol))) {
        console->mode = FILE_READ;
        console->device = BDOS_CONSOLE_OUT;
        VALUE_OF(symbol) = file_value((struct file *)console);
    }
}

void repair_standard_ports(void)
{
    repair(SYMBOL(STDIN), &console_in);
    repair(SYMBOL(STDOUT), &console_out);
}

value lisp_openi(void)
{
    return file_value(file_open(FILE_READ, last_string()));
}

value lisp_openo(void)
{
    return file_value(file_open(FILE_WRITE, last_string()));
}

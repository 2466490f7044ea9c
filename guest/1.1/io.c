// Printing and files in XLISP 1.1.
#include "io.h"
#include "builtins.h"
#include "eval.h"
#include "objects.h"

void put_char(char c)
{
    console_put(c);
}

void print_on_line(value v)
{
    value *place = keep(v); // an object prints by a method, which may allocate
    print(true, v);
    console_put('\n');
    RELEASE(place);
}

static value print_args(bool quoted)
{
    while (args) {
        print(quoted, next_arg());
    }
    return NIL;
}

value lisp_print(void)
{
    return print_args(true);
}

value lisp_princ(void)
{
    return print_args(false);
}

value object_print(void)
{
    no_more_args();
    print_address(SELF, "Object");
    return SELF;
}

value object_show(void)
{
    no_more_args();
    print(true, VARIABLES_OF(SELF));
    return SELF;
}

value lisp_fopen(void)
{
    value name = string_arg();
    text mode = TEXT_OF(last_string());
    bool both_ways = mode[0] && mode[1] == '+';
    struct file *file = 0;
    if (mode[0] == 'r') {
        file = file_open(both_ways ? FILE_UPDATE : FILE_READ, name);
    } else if (mode[0] == 'w' || mode[0] == 'a') {
        file = file_open(mode[0] == 'w' ? FILE_WRITE : FILE_APPEND, name);
    }
    // Of the devices, only the console goes both ways.
    if (both_ways && file && file->device && file->device != BDOS_CONSOLE_OUT) {
        file->mode = FILE_CLOSED;
        file = 0;
    }
    return file_value(file);
}

// Takes an optional last argument. Without one the result is 0, for the console.
static struct file *last_file(void)
{
    if (!args) {
        return 0;
    }
    value atom = typed_arg(TYPE_FILE);
    no_more_args();
    return require_open(atom);
}

static int get_from(struct file *file)
{
    return file ? file_get(file) : console_get();
}

value lisp_getc(void)
{
    int c = get_from(last_file());
    return c == END_OF_INPUT ? NIL : make_integer(c);
}

value lisp_fgets(void)
{
    struct file *file = last_file();
    text_begin();
    for (int c = 0; c != '\n' && (c = get_from(file)) != END_OF_INPUT;) {
        text_add(c);
    }
    return *TEXT_OF(text_built) ? text_built : NIL;
}

// Unlike fputs, this writes a newline to a file as one byte.
value lisp_putc(void)
{
    int c = integer_arg();
    struct file *file = last_file();
    if (file) {
        file_put_raw(c, file);
    } else {
        console_put_raw(c);
    }
    return make_integer(c);
}

value lisp_fputs(void)
{
    value string = string_arg();
    struct file *file = last_file();
    if (file) {
        FOR_EACH_CHAR (at, string) {
            file_put(*at, file);
        }
    } else {
        console_print_string(string);
    }
    return string;
}

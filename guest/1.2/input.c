// The prompt of XLISP 1.2, and its builtins that read.
#include "builtins.h"
#include "eval.h"
#include "ports.h"

#define CONTROL_G 7

static int peek_stream(void)
{
    if (!source || !source->car) {
        return END_OF_INPUT;
    }
    if (!IS_LIST(source->car) || type_of(source->car->car) != TYPE_INTEGER) {
        fail("bad stream");
    }
    return integer_of(source->car->car);
}

static int get_typed(void)
{
    int c = prompted_get();
    if (c == CONTROL_G) {
        console_put('\n');
        fail("input aborted");
    }
    return c;
}

int peek_char(void)
{
    if (IS_LIST(source)) {
        return peek_stream();
    }
    struct file *file = file_of_port(source);
    if (!file->lookahead) {
        file->lookahead = file == (struct file *)&console_in ? get_typed() : file_get(file);
    }
    return file->lookahead;
}

static void drop_first_char(value stream)
{
    value rest = stream->car->cdr;
    stream->car = rest;
    if (!rest) {
        stream->cdr = NIL;
    }
}

int take_char(void)
{
    int c = peek_char();
    if (!IS_LIST(source)) {
        FILE_OF(source)->lookahead = 0;
    } else if (source && source->car) {
        drop_first_char(source);
    }
    return c;
}

void unexpected_end(void)
{
    fail("unexpected EOF");
}

// An error has dropped a line of a stream or a file, in place of the typed one.
static bool keeps_typed_line;

void drop_redirected_line(void)
{
    source = VALUE_OF(SYMBOL(STDIN));
    if (prompt_is_due || !is_open_port(source) ||
        (!IS_LIST(source) && FILE_OF(source) == (struct file *)&console_in)) {
        return;
    }
    for (int c; !keeps_typed_line && (c = take_char()) != END_OF_INPUT;) {
        keeps_typed_line = c == '\n';
    }
}

void abandon_input(void)
{
    if (!keeps_typed_line) {
        console_in.lookahead = 0;
        for (int c; !prompt_is_due && (c = prompted_get()) != END_OF_INPUT;) {
            if (c == CONTROL_G) {
                console_print("\nerror: input aborted\n");
            }
        }
    }
    keeps_typed_line = false;
    repair_standard_ports();
}

static bool has_form(void)
{
    open_lists = 0;
    while (skip_space() == ';') {
        skip_comment();
    }
    return peek_char() != END_OF_INPUT;
}

static void source_arg(void)
{
    source = port_arg(SYMBOL(STDIN));
}

static void last_source(void)
{
    source_arg();
    no_more_args();
}

value lisp_read(void)
{
    source_arg();
    value at_end = args ? last_arg() : NIL;
    return has_form() ? read_form() : at_end;
}

static value character(int c)
{
    return c == END_OF_INPUT ? NIL : make_integer(c);
}

value lisp_read_char(void)
{
    last_source();
    return character(take_char());
}

value lisp_peek_char(void)
{
    value skips = args ? next_arg() : NIL;
    last_source();
    return character(skips ? skip_space() : peek_char());
}

value lisp_readline(void)
{
    last_source();
    if (peek_char() == END_OF_INPUT) {
        take_char();
        return NIL;
    }
    text_begin();
    bool ended = false; // a string cannot go on after a zero
    for (int c; (c = take_char()) != END_OF_INPUT && c != '\n';) {
        ended |= !(char)c;
        if (!ended) {
            text_add(c);
        }
    }
    return text_built;
}

// Returns whether there was such a file.
static bool load(value name)
{
    text_begin();
    text_append(TEXT_OF(name), WHOLE_TEXT);
    text_add_all(".lsp");
    struct file *file = file_open(FILE_READ, text_built);
    if (!file) {
        return false;
    }
    file->is_loading = true;
    value port = *keep(file_value(file));
    while (source = port, has_form()) {
        eval(read_form());
    }
    file_close(file);
    return true;
}

value lisp_load(void)
{
    value name = last_string();
    return load(name) ? name : NIL;
}

void begin_session(void)
{
    clear((void *)NAME_CACHE, FILES_END - NAME_CACHE);
    prompt_is_due = true;
    repair_standard_ports();
    console_print("XLISP version 1.2 (xlisp80 edition)\n");
    load(*keep(make_string("init")));
    read_eval_print();
}

// An error in INIT.LSP does not keep these from being loaded, but an error in one of them does.
static void load_named_files(void)
{
    static bool has_begun;
    if (has_begun) {
        return;
    }
    has_begun = true;
    for (value name; (name = next_command_word());) {
        console_print("[ loading \"");
        console_print_string(name);
        console_print("\" ]\n");
        if (!load(*keep(name))) {
            fail("can't load file");
        }
    }
}

void read_eval_print(void)
{
    args = kept = NIL;
    load_named_files();
    for (;;) {
        args = kept = NIL;
        source_arg();
        if (!has_form()) {
            leave();
        }
        print_on_line(eval(read_form()));
    }
}

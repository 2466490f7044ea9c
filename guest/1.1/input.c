// The prompt of XLISP 1.1, and where its reader's characters come from.
//
// There is one input. `load` does not read a file: it makes the file the input, which goes back
// to the console at the file's end, even in the middle of a form.
#include "builtins.h"
#include "eval.h"
#include "io.h"

#define NO_LOOKAHEAD 0

static struct file *loading;
static text reading; // the string given to `read`, while it is read
static int lookahead;
static bool muted; // results are not printed, though no file is being read

static int fetch(void)
{
    if (reading) {
        char c = *reading;
        if (!c) {
            return END_OF_INPUT;
        }
        reading = text_next(reading);
        return c;
    }
    if (loading) {
        int c = file_get(loading);
        if (c != END_OF_INPUT) {
            return c;
        }
        file_close(loading);
        loading = 0;
    }
    int typed = prompted_get();
    if (typed == END_OF_INPUT) {
        leave();
    }
    return typed;
}

int peek_char(void)
{
    if (lookahead == NO_LOOKAHEAD) {
        lookahead = fetch();
    }
    return lookahead;
}

int take_char(void)
{
    int c = peek_char();
    lookahead = NO_LOOKAHEAD;
    return c;
}

// Only a string can end too soon. The rest of the typed line is kept.
void unexpected_end(void)
{
    console_put('\n');
    prompt_is_due = true;
    fail("input aborted");
}

void abandon_input(void)
{
    reading = 0;
    loading = 0;
    muted = false;
    while (!prompt_is_due) {
        fetch();
    }
}

// The character that ended the previous form, if that was a name or a number, is lost.
static value read_afresh(void)
{
    lookahead = NO_LOOKAHEAD;
    open_lists = 0;
    return read_form();
}

value lisp_read(void)
{
    if (args) {
        bool was_typed = !loading;
        reading = TEXT_OF(last_string());
        // The original goes back to the input that it began with, which undoes half of a load.
        if (was_typed && loading) {
            close_loading_files();
            loading = 0;
            muted = true;
        }
    }
    value form = read_afresh();
    reading = 0;
    return form;
}

static void start_loading(value name)
{
    bool has_type = false;
    FOR_EACH_CHAR (at, name) {
        has_type |= *at == '.';
    }
    text_begin();
    text_append(TEXT_OF(name), WHOLE_TEXT);
    if (!has_type) {
        text_add_all(".lsp");
    }
    close_loading_files();
    loading = file_open(FILE_READ, text_built);
    if (loading) {
        loading->is_loading = true;
        muted = false;
    } else {
        console_print("can't open \"");
        console_print_string(text_built);
        console_print("\" for input\n");
    }
}

value lisp_load(void)
{
    value name = last_string();
    start_loading(name);
    return name;
}

void begin_session(void)
{
    clear((void *)NAME_CACHE, FILES_END - NAME_CACHE);
    prompt_is_due = true;
    value name = next_command_word();
    if (name) {
        start_loading(*keep(name));
    } else {
        console_print("XLISP version 1.1 (xlisp80 edition)\n");
    }
    read_eval_print();
}

void read_eval_print(void)
{
    for (;;) {
        kept = NIL;
        value result = eval(read_afresh());
        if (!loading && !muted) {
            print_on_line(result);
        }
    }
}

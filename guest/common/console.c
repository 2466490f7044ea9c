// The console and the command line.
#include "eval.h"
#include "io.h"

#define COMMAND_TAIL ((const char *)0x80)

// A line is one byte more than its page has. The byte before belongs to the collector's marks,
// which do not last.
#define LINE ((struct line *)(CONSOLE_LINE - 1))

static byte taken;
static bool in_line;
bool prompt_is_due;

void read_line(struct line *line)
{
    line->size = sizeof line->text;
    bdos(BDOS_READ_LINE, (word)line);
    bdos(BDOS_CONSOLE_OUT, '\n');
}

int console_get(void)
{
    for (;;) {
        if (!in_line) {
            read_line(LINE);
            taken = 0;
            in_line = true;
        }
        if (taken == LINE->length) {
            in_line = false;
            return '\n';
        }
        byte c = LINE->text[taken] & 0x7f;
        if (c == CONTROL_Z) {
            return END_OF_INPUT; // and from now on
        }
        taken++;
        if (c && c != '\r') {
            return c;
        }
    }
}

int prompted_get(void)
{
    if (prompt_is_due) {
        prompt_is_due = false;
        if (open_lists) {
            console_print(decimal(open_lists));
        }
        console_print("> ");
    }
    int c = console_get();
    if (c == '\n') {
        prompt_is_due = true;
    }
    return c;
}

void console_put_raw(char c)
{
    if (c == '\n') {
        bdos(BDOS_CONSOLE_OUT, '\r');
    }
    bdos(BDOS_CONSOLE_OUT, c);
}

void console_put(char c)
{
#if !XLISP12
    c &= 0x7f;
    // The original's newline is CR CR LF: two layers of its library each added a CR.
    if (c == '\n') {
        bdos(BDOS_CONSOLE_OUT, '\r');
    }
#endif
    console_put_raw(c);
}

void console_print(const char *chars)
{
    while (*chars) {
        console_put(*chars++);
    }
}

void console_print_string(value string)
{
    FOR_EACH_CHAR (at, string) {
        console_put(*at);
    }
}

value next_command_word(void)
{
    static byte used;
    bool begun = false;
    while (used < COMMAND_TAIL[0] && used < 127) {
        char c = COMMAND_TAIL[++used];
        if (c > ' ') {
            if (!begun) {
                text_begin();
                begun = true;
            }
            text_add(c);
        } else if (begun) {
            break;
        }
    }
    return begun ? text_built : NIL;
}

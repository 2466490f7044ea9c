// The console and the command line.
#include "eval.h"
#include "io.h"

#define COMMAND_TAIL ((const char *)0x80)

// BDOS 10's buffer is its size, its length and 255 characters. That is one byte more than the
// page has, and the byte before it belongs to the collector's marks, which do not last.
#define LINE ((byte *)CONSOLE_LINE - 1)
#define LINE_SIZE LINE[0]
#define LINE_LENGTH LINE[1]

static byte taken;
static bool in_line;
bool prompt_is_due;

int console_get(void)
{
    for (;;) {
        if (!in_line) {
            LINE_SIZE = 255;
            bdos(BDOS_READ_LINE, (word)LINE);
            bdos(BDOS_CONSOLE_OUT, '\n');
            taken = 0;
            in_line = true;
        }
        if (taken == LINE_LENGTH) {
            in_line = false;
            return '\n';
        }
        byte c = LINE[2 + taken] & 0x7f;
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

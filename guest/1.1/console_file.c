// A file named CON: in XLISP 1.1. Each has its own buffer, which shows in when its text appears.
// Few programs open one, so the buffer is a list in the heap.
#include "io.h"

#define MOST_HELD 1024

static void hold(byte code, struct file *file)
{
    value *end = file->held ? file->held_end : &file->held;
    file->held_end = push_back(end, make_integer(code));
}

static void hold_line(struct file *file)
{
    static struct line line;
    read_line(&line);
    for (byte at = 0; at != line.length; at++) {
        byte c = line.text[at] & 0x7f;
        if (c && c != '\r') {
            hold(c, file);
        }
    }
    hold('\n', file);
}

int console_file_get(struct file *file)
{
    if (!file->held) {
        hold_line(file);
    }
    int c = integer_of(file->held->car);
    if (c == CONTROL_Z) {
        return END_OF_INPUT; // and from now on
    }
    file->held = file->held->cdr;
    return c;
}

void console_file_put(char c, struct file *file)
{
    if (file->unwritten == MOST_HELD) {
        console_file_flush(file);
    }
    hold(c, file);
    file->unwritten++;
}

void console_file_flush(struct file *file)
{
    for (; file->held && file->unwritten; file->held = file->held->cdr) {
        console_put_raw(integer_of(file->held->car));
    }
    file->held = NIL;
    file->unwritten = 0;
}

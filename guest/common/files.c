// Text files on disk, a record at a time, and CP/M's devices under their usual names.
#include "builtins.h"
#include "eval.h"
#include "io.h"

#define BDOS_FAILED 0xff
#define ASK_FOR_USER 0xff

_Static_assert(FILES + FILE_COUNT * sizeof(struct file) <= FILES_END, "the files must fit");

enum { BUFFER_EMPTY, BUFFER_READ, BUFFER_WRITTEN };

// The file that the static functions work on: sdcc does much better with a global than with a
// parameter that is used this often.
static struct file *current;

static byte call_bdos(byte function)
{
    // Opening and closing may use the DMA address too, and 80h still holds the command line.
    bdos(BDOS_SET_DMA, (word)current->buffer);
#if XLISP12
    if (current->user) {
        byte own_user = bdos(BDOS_USER, ASK_FOR_USER);
        bdos(BDOS_USER, current->user - 1);
        byte result = bdos(function, (word)&current->fcb);
        bdos(BDOS_USER, own_user);
        return result;
    }
#endif
    return bdos(function, (word)&current->fcb);
}

static bool open_on_disk(byte mode)
{
    if (mode == FILE_WRITE) {
        call_bdos(BDOS_DELETE);
    } else if (call_bdos(BDOS_OPEN) != BDOS_FAILED) {
        if (mode == FILE_APPEND) {
            call_bdos(BDOS_FILE_SIZE);
        }
        return true;
    }
    return mode >= FILE_WRITE && call_bdos(BDOS_CREATE) != BDOS_FAILED;
}

struct file *file_open(byte mode, value name)
{
    FOR_EACH_FILE (file) {
        if (file->mode == FILE_CLOSED) {
            current = file;
            clear(file, sizeof *file);
            file->mode = mode;
            if (!name_file(file, name) || !(file->device || open_on_disk(mode))) {
                file->mode = FILE_CLOSED;
                break;
            }
            return file;
        }
    }
    return 0;
}

static void put_on_device(char c)
{
    if (current->device == BDOS_CONSOLE_OUT) {
#if XLISP12
        console_put_raw(c);
#else
        if (current->mode != FILE_READ) {
            console_file_put(c, current);
        }
#endif
    } else if (current->device != BDOS_READER_IN) {
        bdos(current->device, c);
    }
}

// Returns whether all that was written is safe.
static bool flush(void)
{
    return current->buffer_state != BUFFER_WRITTEN || !call_bdos(BDOS_WRITE_RANDOM);
}

static _Noreturn void disk_full(void)
{
    fail("disk full");
}

static void advance(void)
{
    if (++current->offset == RECORD_SIZE) {
        bool safe = flush();
        current->offset = 0;
        current->buffer_state = BUFFER_EMPTY;
        if (!safe) {
            disk_full();
        }
        current->fcb.record++;
    }
}

static int peek_byte(void)
{
    if (current->device) {
        return current->device == BDOS_READER_IN ? bdos(BDOS_READER_IN, 0) : END_OF_INPUT;
    }
    if (current->buffer_state == BUFFER_EMPTY) {
        if (current->mode >= FILE_WRITE || call_bdos(BDOS_READ_RANDOM)) {
            return END_OF_INPUT;
        }
        current->buffer_state = BUFFER_READ;
    }
    return current->buffer[current->offset];
}

// Text has seven bits, ends at control-Z, and its CRs and NULs mean nothing.
int file_get(struct file *file)
{
    current = file;
    if (file->device == BDOS_CONSOLE_OUT) {
#if XLISP12
        return console_get();
#else
        return file->mode < FILE_WRITE ? console_file_get(file) : END_OF_INPUT;
#endif
    }
    for (;;) {
        int next = peek_byte();
        byte c = next & 0x7f;
        if (next == END_OF_INPUT) {
            return next;
        }
        if (c == CONTROL_Z) {
#if XLISP12
            advance(); // a program may read on
#endif
            return END_OF_INPUT;
        }
        advance();
        if (c && c != '\r') {
            return c;
        }
    }
}

// As in the original, what is written into a record that has been read does not reach the disk.
void file_put_raw(char c, struct file *file)
{
    current = file;
    if (current->device) {
        put_on_device(c);
        return;
    }
    if (current->buffer_state == BUFFER_EMPTY) {
        if (current->mode == FILE_READ) {
            return;
        }
        for (byte at = 0; at != RECORD_SIZE; at++) {
            current->buffer[at] = CONTROL_Z;
        }
        current->buffer_state = BUFFER_WRITTEN;
    }
    current->buffer[current->offset] = c;
    advance();
}

void file_put(char c, struct file *file)
{
#if XLISP12
    if (c == '\n' && file->device != BDOS_CONSOLE_OUT) {
#else
    c &= 0x7f;
    if (c == '\n') {
#endif
        file_put_raw('\r', file);
    }
    file_put_raw(c, file);
}

void file_close(struct file *file)
{
    current = file;
#if !XLISP12
    console_file_flush(file);
#endif
    bool safe = flush();
    if (current->mode != FILE_READ && !current->device && call_bdos(BDOS_CLOSE) == BDOS_FAILED) {
        safe = false;
    }
    current->mode = FILE_CLOSED;
    if (!safe) {
        disk_full();
    }
}

void close_loading_files(void)
{
    FOR_EACH_FILE (file) {
        if (file->is_loading) {
            file->mode = FILE_CLOSED;
        }
    }
}

void leave(void)
{
    FOR_EACH_FILE (file) {
        if (file->mode != FILE_CLOSED) {
            file_close(file);
        }
    }
    for (;;) {
        bdos(BDOS_EXIT, 0);
    }
}

value file_value(struct file *file)
{
    return file ? make_atom(TYPE_FILE, (value)file) : NIL;
}

struct file *require_open(value atom)
{
    if (!FILE_OF(atom)) {
        fail("file not open");
    }
    return FILE_OF(atom);
}

value lisp_close(void)
{
    value atom = typed_arg(TYPE_FILE);
    no_more_args();
    struct file *file = require_open(atom);
    PAYLOAD(atom) = NIL;
    file_close(file);
    return NIL;
}

value lisp_exit(void)
{
    leave();
    return NIL;
}

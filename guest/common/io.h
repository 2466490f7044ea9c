// The console, files, the reader and the printer.
#ifndef IO_H
#define IO_H

#include "value.h"

#define END_OF_INPUT (-1)
#define CONTROL_Z 0x1a
#define ESCAPE 0x1b

enum {
    BDOS_EXIT = 0,
    BDOS_CONSOLE_OUT = 2,
    BDOS_READER_IN = 3,
    BDOS_PUNCH_OUT = 4,
    BDOS_LIST_OUT = 5,
    BDOS_DIRECT_IO = 6,
    BDOS_PRINT = 9,
    BDOS_READ_LINE = 10,
    BDOS_OPEN = 15,
    BDOS_CLOSE = 16,
    BDOS_DELETE = 19,
    BDOS_CREATE = 22,
    BDOS_SET_DMA = 26,
    BDOS_USER = 32,
    BDOS_READ_RANDOM = 33,
    BDOS_WRITE_RANDOM = 34,
    BDOS_FILE_SIZE = 35,
};
byte bdos(byte function, word argument);

// BDOS 10's buffer.
struct line {
    byte size, length;
    char text[255];
};
void read_line(struct line *line);
// The next byte that was typed, a line at a time and with no prompt.
int console_get(void);
// The same, with a prompt at the start of a line.
int prompted_get(void);
extern bool prompt_is_due;
void console_put_raw(char c);
void console_put(char c);
void console_print(const char *chars);
void console_print_string(value string);
// The next word of the command line as a string, or nil.
value next_command_word(void);

#define RECORD_SIZE 128
#define FILE_NAME_SIZE 11
struct fcb {
    byte drive;
    char name[FILE_NAME_SIZE];
    byte system[21];
    word record;
    byte record_overflow;
};
enum { FILE_CLOSED, FILE_READ, FILE_UPDATE, FILE_WRITE, FILE_APPEND };
struct file {
    byte mode;
    byte device; // the BDOS function that writes to it or reads it, or 0 for a disk file
    byte offset;
    byte buffer_state;
    int8_t lookahead; // a character or the end, or else 0
    bool is_loading;  // closed by an error
#if XLISP12
    byte user; // its user area plus one, or 0 for the current one
#else
    value held; // the codes that a CON: file has read or not yet written
    value *held_end;
    word unwritten;
#endif
    struct fcb fcb;
    char buffer[RECORD_SIZE];
};
#define FILE_COUNT 8
#define FOR_EACH_FILE(file)                                                                        \
    for (struct file *file = (struct file *)FILES; file != (struct file *)FILES + FILE_COUNT;      \
         file++)
#define FILE_OF(atom) ((struct file *)PAYLOAD(atom))
// Fills in the device or the FCB of a file that has only its mode. Returns whether the name will
// do.
bool name_file(struct file *file, value name);
// Returns 0 if there is no such file, or no room for it.
struct file *file_open(byte mode, value name);
int file_get(struct file *file);
void file_put_raw(char c, struct file *file);
void file_put(char c, struct file *file);
void file_close(struct file *file);
void close_loading_files(void);
value file_value(struct file *file);
struct file *require_open(value atom);
#if !XLISP12
int console_file_get(struct file *file);
void console_file_put(char c, struct file *file);
void console_file_flush(struct file *file);
#endif

// Each dialect supplies the reader's input,
int peek_char(void);
int take_char(void);
_Noreturn void unexpected_end(void);
// what an error does to it (the first only in 1.2, while the bindings still hold),
void drop_redirected_line(void);
void abandon_input(void);
// and the printer's output.
void put_char(char c);
void print_on_line(value v);

extern int open_lists;
int skip_space(void);
void skip_comment(void);
value read_form(void);

// Strings are printed as the reader would take them if `quoted`.
void print(bool quoted, value v);
void print_address(value atom, const char *kind);

#endif

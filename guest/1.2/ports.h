// Sources and sinks in XLISP 1.2. Each is a file, a stream, or nil, which is empty and takes all.
// A stream is a cons of a list of characters and that list's last cell.
#ifndef PORTS_H
#define PORTS_H

#include "io.h"

// What the reader reads from and the printer prints to.
extern value source, sink;
extern value gensym_prefix;

// Takes an optional argument, with the value of a symbol as its default.
value port_arg(value default_symbol);
struct file *file_of_port(value port);
bool is_open_port(value v);
// Gives *standard-input* and *standard-output* back to the console, if they cannot be used.
void repair_standard_ports(void);
// The console as a file. It has only the first fields of one.
extern struct console {
    byte mode, device, offset, buffer_state;
    int8_t lookahead;
} console_in, console_out;

#endif

// What the C and the assembly agree on: the form of a value, and the fixed addresses.
//
// A value is one 16-bit word, told apart by its low bits:
//
//   ...1   an integer from -16384 to 16383, shifted left
//   ..00   a cons: the address of a cell (car, cdr); 0 is nil
//   ..10   any other atom: the address of the second word of a cell (payload, header)
//
// A symbol's payload is its value, and its header points to (name . properties). The header of
// every other atom is one of the TYPE codes, which no value can equal. So the collector can tell
// what a cell is from the cell alone.
#ifndef LAYOUT_H
#define LAYOUT_H

#define TYPE_NIL 0 // these three are answers of type_of, never headers
#define TYPE_CONS 1
#define TYPE_SYMBOL 3
#define TYPE_INTEGER 0x02 // one that is too large to be held in a value
#define TYPE_STRING 0x06  // payload: a chain of cells (two characters, link)
#define TYPE_OBJECT 0x22  // payload: (class . instance variables)
#define TYPE_PARENT 0x26  // an object that is some class's superclass
#define TYPE_FILE 0x2a    // payload: a struct file, or 0 once closed
#define TYPE_KEYMAP 0x2e  // payload: a list of (key . selector or keymap)
#define TYPE_LITERAL 0x32 // evaluates to its payload; programs never see one
#define TYPE_SUBR 0x42    // payload: a C function, which takes its arguments from `args`
#define TYPE_FSUBR 0x46   // the same, with the arguments as written
#define TYPE_ASM_SUBR 0x82
#define TYPE_ASM_FSUBR 0x86

#define BIT_NOT_CONSTANT 5 // of a TYPE code: the atom does not evaluate to itself
#define BIT_ASM 7          // of a TYPE code: the builtin is written in assembly
#define BIT_SLOT_NAME 1    // of a symbol's header: some class has a variable of this name

#define ORDER_LESS 1
#define ORDER_EQUAL 2
#define ORDER_GREATER 4

// A zero byte: the link that ends a string.
#define END_OF_STRING 0x0103

// The symbols that the interpreter itself names are at fixed addresses in page 1, so that one
// test of a value's high byte rules out all of them.
#define FIXED_CELLS 0x0104
#define AT_NOBODY 0x0106 // stands in for a parameter that is not a symbol
#define AT_T 0x010a
#define AT_SELF 0x010e
#define AT_MSGCLASS 0x0112
#define AT_NEW 0x0116
#define AT_ISNEW 0x011a
#define AT_QUOTE 0x011e
#define AT_OBLIST 0x0122
#define AT_LOCALS 0x0126 // "/" in 1.1, "&aux" in 1.2
#define AT_SUBR 0x012a
#define AT_LIST 0x012e
#define AT_SYM 0x0132
#define AT_INT 0x0136
#define AT_STR 0x013a
#define AT_OBJ 0x013e
#define AT_FPTR 0x0142
#if XLISP12
#define AT_FSUBR 0x0146
#define AT_UNBOUND 0x014a
#define AT_LAMBDA 0x014e
#define AT_NLAMBDA 0x0152
#define AT_REST 0x0156
#define AT_STDIN 0x015a
#define AT_STDOUT 0x015e
#define AT_TRACE 0x0162
#define FIXED_CELLS_END 0x0164
#else
#define AT_KMAP 0x0146
#define AT_PRINT 0x014a
#define AT_CURRENTENV 0x014e
#define FIXED_CELLS_END 0x0150
#endif

// The atoms of the builtins in assembly have a page of their own, so the high byte tells them.
#define ASM_BUILTINS 0x0200

// The start-up code is loaded here too, and is finished with before these are first used.
// The Makefile places the rest of the code after the last file.
#define PAGE_MASKS 0x0300 // for each page of the heap, its bit in the bytes of MARKS
#define MARKS 0x0400      // a bit for each cell of 128 pages
#define MARKS_END 0x0800
#define CONSOLE_LINE 0x0800
#define NAME_CACHE 0x0900
#define MESSAGE_CACHE 0x0a00
#define SLOT_CACHE 0x0b00
#define FILES 0x0c00
#define FILES_END 0x1180

#endif

// Values, the heap and strings. layout.h says how a value is encoded.
//
// The collector does not scan C's variables. Anything that allocates may run it, so a value that
// is needed afterwards must be reachable: from a symbol, from an argument of the running builtin,
// or from keep(). The arguments of cons, make_atom, push_back and keep are safe.
#ifndef VALUE_H
#define VALUE_H

#include "layout.h"
#include <stdbool.h>
#include <stdint.h>

typedef uint8_t byte;
typedef uintptr_t word;

typedef struct cell *value;
struct cell {
    value car;
    value cdr;
};

#define NIL ((value)0)
#define SYMBOL(name) ((value)AT_##name)
#define T SYMBOL(T)

// Not as pointer arithmetic, which sdcc 4.2 fails to scale when the atom is a constant.
#define PAYLOAD(atom) (*(value *)((word)(atom) - sizeof(value)))
#define HEADER(atom) (*(word *)(atom))
#define HEADER_FLAGS(atom) (*(byte *)(atom))
#define SLOT_NAME (1 << BIT_SLOT_NAME)
#define VALUE_OF(symbol) PAYLOAD(symbol)
#define DETAILS_OF(symbol) ((value)(HEADER(symbol) & ~SLOT_NAME))
#define NAME_OF(symbol) (DETAILS_OF(symbol)->car)
#define PROPERTIES_OF(symbol) (DETAILS_OF(symbol)->cdr)
#define IS_LIST(v) (((byte)(word)(v)&3) == 0)

byte type_of(value v);
bool is_cons(value v);
bool is_eq(value a, value b);
bool is_equal(value a, value b);
value truth(bool condition);

value cons(value car, value cdr);
value make_atom(byte type, value payload);
value make_integer(int number);
int integer_of(value v);

// Keeps a value alive until the running builtin returns, in a place that may be assigned to.
value *keep(value v);
// Lets go of that place and of all kept since.
#define RELEASE(place) (kept = ((value)(place))->cdr)
extern value kept;

#define TOO_SHORT ((value)1)
value drop(value list, unsigned count);
int position(value list, value element);
value find_pair(value list, value key);
value *push_back(value *tail, value element);
int length_of(value list);

#define CELLS_PER_PAGE 64
#define MOST_PAGES 128
extern byte heap_first, heap_end, stack_limit;
extern value free_cells;
byte sweep_page(byte page, byte mask);
byte stack_page(void);
void check_stack(void);
void clear(void *start, unsigned size);

// A position in a string. The string ends at a zero.
typedef const char *text;
#define TEXT_OF(string) ((text)PAYLOAD(string))
#define FOR_EACH_CHAR(at, string) for (text at = TEXT_OF(string); *at; at = text_next(at))
#define WHOLE_TEXT 0xffffu
text text_next(text at);
text text_skip(text at, unsigned count);
int text_length(value string);
byte text_order(value a, value b);

// One string at a time is built, in text_built.
extern value text_built;
void text_begin(void);
void text_add(char c);
void text_add_all(const char *chars);
void text_append(text at, unsigned most);
value make_string(const char *chars);

// Names and string literals are cut at this length, as in the original.
#define TOKEN_SIZE 100
extern char token[TOKEN_SIZE + 1];
const char *decimal(int number);

value make_symbol(value name);
value intern(const char *name);
value intern_symbol(value symbol);
// The reader's `intern`, which remembers its answers for as long as the oblist is this one.
value intern_token(void);
extern value cached_oblist;

#endif

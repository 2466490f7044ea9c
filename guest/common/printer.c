// The printer. Each dialect supplies the destination (put_char).
#include "eval.h"
#include "io.h"
#include "objects.h"

#if XLISP12
#define EMPTY_LIST "nil"
#define DOT " . "
#else
#define EMPTY_LIST "()"
#define DOT "."
#endif

static void put_chars(const char *chars)
{
    while (*chars) {
        put_char(*chars++);
    }
}

static void put_string(value string)
{
    FOR_EACH_CHAR (at, string) {
        put_char(*at);
    }
}

static char escape_letter(char c)
{
    switch (c) {
    case ESCAPE:
        return 'e';
    case '\n':
        return 'n';
    case '\r':
        return 'r';
    case '\t':
        return 't';
    case '\\':
        return c;
    default:
        put_char('0');
        put_char('0' + (c >> 3));
        return '0' + (c & 7);
    }
}

// A double quote inside the string is not escaped.
static void put_quoted(value string)
{
    put_char('"');
    FOR_EACH_CHAR (at, string) {
        char c = *at;
        if (c < ' ' || c == '\\') {
            put_char('\\');
            c = escape_letter(c);
        }
        put_char(c);
    }
    put_char('"');
}

// The address always has as many digits as the original's did, so columns line up the same.
void print_address(value atom, const char *kind)
{
    put_char('<');
    put_chars(kind);
    put_chars(": #");
#if XLISP12
    for (byte shift = 12; shift < 16; shift -= 4) {
        put_char("0123456789abcdef"[((word)atom >> shift) & 15]);
    }
#else
    put_char('1');
    for (byte shift = 13; shift < 16; shift -= 3) {
        put_char('0' + (((word)atom >> shift) & 7));
    }
#endif
    put_char('>');
}

static void print_list(bool quoted, value list)
{
    check_stack();
    put_char('(');
    for (;;) {
        print(quoted, list->car);
        list = list->cdr;
        if (!is_cons(list)) {
            break;
        }
        put_char(' ');
    }
    if (list) {
        put_chars(DOT);
        print(quoted, list);
    }
    put_char(')');
}

void print(bool quoted, value v)
{
    switch (type_of(v)) {
    case TYPE_NIL:
        put_chars(EMPTY_LIST);
        break;
    case TYPE_CONS:
        print_list(quoted, v);
        break;
    case TYPE_SYMBOL:
        put_string(NAME_OF(v));
        break;
    case TYPE_INTEGER:
        put_chars(decimal(integer_of(v)));
        break;
    case TYPE_STRING:
        if (quoted) {
            put_quoted(v);
        } else {
            put_string(v);
        }
        break;
    case TYPE_FILE:
        print_address(v, "File");
        break;
#if XLISP12
    case TYPE_OBJECT:
        print_address(v, "Object");
        break;
    case TYPE_FSUBR:
    case TYPE_ASM_FSUBR:
        print_address(v, "FSubr");
        break;
#else
    case TYPE_OBJECT:
        if (!find_message(CLASS_OF(v), SYMBOL(PRINT))) {
            fail("no print message");
        }
        deliver(v, NIL);
        break;
    case TYPE_KEYMAP:
        print_address(v, "Kmap");
        break;
#endif
    default:
        print_address(v, "Subr");
    }
}

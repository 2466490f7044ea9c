// The reader. Each dialect supplies the characters (peek_char and take_char).
#include "eval.h"
#include "io.h"

#if XLISP12
#define LAST_CONTROL_SPACE '\r'
#else
#define LAST_CONTROL_SPACE '\n'
#endif

char token[TOKEN_SIZE + 1];
int open_lists;

int skip_space(void)
{
    for (;;) {
        int next = peek_char();
        byte c = next;
        if (c != ' ' && (c < '\t' || c > LAST_CONTROL_SPACE)) {
            return next;
        }
        take_char();
    }
}

static char take_needed(void)
{
    int c = take_char();
    if (c == END_OF_INPUT) {
        unexpected_end();
    }
    return c;
}

void skip_comment(void)
{
    while (take_needed() != '\n') {
    }
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_name_char(int next)
{
    char c = next;
    return next != END_OF_INPUT && c > ' ' && c != '(' && c != ')' && c != '.' && c != '\'' &&
           c != '"' && c != ';';
}

static char read_escape(void)
{
    char c = take_needed();
    switch (c) {
    case 'e':
        return ESCAPE;
    case 'n':
        return '\n';
    case 'r':
        return '\r';
    case 't':
        return '\t';
    default:
        if (c >= '0' && c <= '7') {
            // The next two characters are taken for octal digits, whatever they are.
            c = ((c - '0') << 3) + (take_needed() - '0');
            c = (c << 3) + (take_needed() - '0');
        }
        return c;
    }
}

static value read_string(void)
{
    byte length = 0;
    while (length != TOKEN_SIZE) {
        char c = take_needed();
        if (c == '"') {
            break;
        }
        token[length++] = c == '\\' ? read_escape() : c;
    }
    token[length] = 0;
    return make_string(token);
}

static value read_name_or_number(void)
{
    byte length = 0;
    while (length != TOKEN_SIZE && is_name_char(peek_char())) {
        token[length++] = take_char();
    }
    token[length] = 0;

    const char *at = token;
    if (*at == '-' || *at == '+') {
        at++;
    }
    if (is_digit(*at)) {
        word number = 0;
        while (is_digit(*at)) {
            number = number * 10 + (byte)(*at++ - '0');
        }
#if !XLISP12
        // Unlike a name, a number goes on where the token is full.
        while (!*at && is_name_char(peek_char())) {
            char c = take_char();
            if (!is_digit(c)) {
                fail("badly formed number");
            }
            number = number * 10 + (byte)(c - '0');
        }
#endif
        if (!*at) {
            return make_integer(token[0] == '-' ? 0 - number : number);
        }
#if !XLISP12
        fail("badly formed number");
#endif
    }
    return intern_token();
}

// A comment is skipped only where an element may start, so one just before the closing
// parenthesis or the dot is an error, as it is in the original.
static value read_list(void)
{
    value *list = keep(NIL);
    value *tail = list;
    open_lists++;
    for (char c; (c = skip_space()) != ')';) {
        if (c == '.') {
            take_char();
            if (tail == list || (*tail = read_form(), skip_space() != ')')) {
                fail("invalid dotted pair");
            }
        } else {
            tail = push_back(tail, read_form());
        }
    }
    take_char();
    open_lists--;
    RELEASE(list);
    return *list;
}

value read_form(void)
{
    check_stack();
    for (;;) {
        int next = skip_space();
        if (is_name_char(next)) {
            return read_name_or_number();
        }
        switch ((byte)next) {
        case ')':
            fail("extra right paren");
        case '.':
            fail("misplaced dot");
        case '(':
            take_char();
            return read_list();
        case '\'':
            take_char();
            return cons(SYMBOL(QUOTE), cons(read_form(), NIL));
        case '"':
            take_char();
            return read_string();
        case ';':
            skip_comment();
            break;
        case (byte)END_OF_INPUT:
            unexpected_end();
        default:
            fail("invalid character");
        }
    }
}

// The string builtins.
#include "builtins.h"
#include "eval.h"

void text_add_all(const char *chars)
{
    while (*chars) {
        text_add(*chars++);
    }
}

value make_string(const char *chars)
{
    text_begin();
    text_add_all(chars);
    return text_built;
}

// The result lasts until the next call.
const char *decimal(int number)
{
    static const word powers[] = {10000, 1000, 100, 10, 0};
    static char digits[sizeof "-32768"];
    char *end = digits;
    word rest = number;
    if (number < 0) {
        *end++ = '-';
        rest = 0 - rest;
    }
    const word *next = powers;
    while (*next > rest) {
        next++;
    }
    for (word power; (power = *next++);) {
        char digit = '0';
        for (; rest >= power; rest -= power) {
            digit++;
        }
        *end++ = digit;
    }
    *end++ = '0' + rest;
    *end = 0;
    return digits;
}

value lisp_strlen(void)
{
    int length = 0;
    while (args) {
        length += text_length(string_arg());
    }
    return make_integer(length);
}

value lisp_strcat(void)
{
    // Evaluating an argument may build a string, so all are taken before this one is begun.
    value *parts = keep(NIL);
    for (value *tail = parts; args;) {
        tail = push_back(tail, string_arg());
    }
    text_begin();
    for (value part = *parts; part; part = part->cdr) {
        text_append(TEXT_OF(part->car), WHOLE_TEXT);
    }
    return text_built;
}

value lisp_substr(void)
{
    value string = string_arg();
    int start = integer_arg();
    unsigned most = args ? (unsigned)last_integer() : WHOLE_TEXT;
    text_begin();
    text_append(text_skip(TEXT_OF(string), start - 1), most);
    return text_built;
}

value lisp_ascii(void)
{
    return make_integer(*TEXT_OF(last_string()));
}

value lisp_chr(void)
{
    char c = last_integer();
    text_begin();
    if (c) {
        text_add(c);
    }
    return text_built;
}

value lisp_atoi(void)
{
    text at = TEXT_OF(last_string());
#if XLISP12
    while (*at == ' ' || *at == '\t') {
        at = text_next(at);
    }
#endif
    char sign = *at;
    if (sign == '-' || sign == '+') {
        at = text_next(at);
    }
    word number = 0;
    for (; *at >= '0' && *at <= '9'; at = text_next(at)) {
        number = number * 10 + (byte)(*at - '0');
    }
    return make_integer(sign == '-' ? 0 - number : number);
}

value lisp_itoa(void)
{
    return make_string(decimal(last_integer()));
}

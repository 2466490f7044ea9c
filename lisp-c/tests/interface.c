/* Calls every function of the header, in every dialect, with the collector's stress off and on. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "xlisp.h"

#define CHECK(truth) check((truth), #truth, __LINE__)
#define OK(call) check((call) == XL_OK, #call, __LINE__)
#define COUNT(array) (sizeof(array) / sizeof *(array))
/* Begins an `xl_function`. */
#define FUNCTION(name)                                                                             \
    static xl_status name(xl_interpreter *self, void *data, size_t argc, const xl_value *argv,     \
                          xl_value *result)
#define USE_ALL (void)self, (void)data, (void)argc, (void)argv, (void)result

static const char *dialect;
static bool is_ll, is_slisp;
static xl_interpreter *lisp;
static int checks;

static void check(bool truth, const char *text, int line)
{
    checks++;
    if (!truth) {
        fprintf(stderr, "line %d, in %s: %s\nthe last error: %s\n", line, dialect, text,
                xl_error_message());
        exit(EXIT_FAILURE);
    }
}

static bool same(const char *one, const char *other)
{
    return strcmp(one, other) == 0;
}

static xl_value eval(const char *text)
{
    xl_value value = 0;
    OK(xl_eval(lisp, text, &value));
    return value;
}

static xl_value integer(int64_t number)
{
    xl_value value = 0;
    OK(xl_integer(lisp, number, &value));
    return value;
}

static xl_value symbol(const char *name)
{
    xl_value value = 0;
    OK(xl_symbol(lisp, name, &value));
    return value;
}

static bool shows(xl_value value, const char *expected)
{
    const char *text = "";
    OK(xl_written(lisp, value, &text, NULL));
    return same(text, expected);
}

static bool fails(const char *text, xl_status status, const char *message)
{
    return xl_eval(lisp, text, NULL) == status && same(xl_error_message(), message);
}

static const char *endless(void)
{
    return is_ll ? "(do () (#f))" : "(while 1 1)";
}

/* The console is two strings, and the one file is a temporary one. */

static char shown[4096];
static const char *typed;
static FILE *disk;
static int open_files;

static bool show(void *data, const char *bytes, size_t length)
{
    CHECK(xl_eval(lisp, "1", NULL) == XL_MISUSE && xl_free(lisp) == XL_MISUSE);
    const bool fits = strlen(data) + length < sizeof shown;
    if (fits)
        strncat(data, bytes, length);
    return fits;
}

static xl_status read_line(void *data, const char **line, size_t *length)
{
    (void)data;
    if (!*typed)
        return XL_INPUT_ENDED;
    *line = typed;
    *length = strcspn(typed, "\n");
    typed += *length + 1;
    return XL_OK;
}

static void *open_file(void *data, const char *name, const char *mode)
{
    (void)data, (void)mode;
    if (!same(name, "the-file"))
        return NULL;
    rewind(disk);
    open_files++;
    return disk;
}

static ptrdiff_t read_file(void *file, char *buffer, size_t size)
{
    return (ptrdiff_t)fread(buffer, 1, size, file);
}

static bool write_file(void *file, const char *bytes, size_t length)
{
    return fwrite(bytes, 1, length, file) == length;
}

static void close_file(void *file)
{
    CHECK(file == disk);
    open_files--;
}

static void test_values(void)
{
    const xl_value items[] = {integer(1), symbol("a"), eval("\"b c\"")};
    xl_value list, pair, part, parts[2], value;
    xl_kind kind;
    const char *text;
    size_t length;
    bool truth;
    double real;
    uint32_t code;

    OK(xl_list(lisp, COUNT(items), items, &list));
    OK(xl_collect_garbage(lisp));
    OK(xl_displayed(lisp, list, &text, &length));
    CHECK(shows(list, "(1 a \"b c\")") && same(text, "(1 a b c)") && length == 9);
    OK(xl_elements(lisp, list, COUNT(parts), parts, &length));
    OK(xl_to_symbol(lisp, parts[1], &text, NULL));
    OK(xl_same(lisp, parts[1], items[1], &truth));
    CHECK(length == 3 && same(text, "a") && truth);

    OK(xl_constant(lisp, XL_KIND_NIL, &value));
    OK(xl_cons(lisp, value, value, &pair));
    OK(xl_set_car(lisp, pair, integer(0)));
    OK(xl_set_cdr(lisp, pair, list));
    OK(xl_cdr(lisp, pair, &part));
    OK(xl_car(lisp, part, &part));
    OK(xl_kind_of(lisp, pair, &kind));
    CHECK(shows(pair, "(0 1 a \"b c\")") && shows(part, "1") && kind == XL_KIND_PAIR);
    CHECK(xl_car(lisp, part, &part) == XL_WRONG_TYPE);

    OK(xl_string(lisp, "a\0\xff", 3, &value));
    OK(xl_to_string(lisp, value, &text, &length));
    CHECK(length == 3 && memcmp(text, "a\0\xff", 4) == 0);
    OK(xl_boolean(lisp, false, &value));
    OK(xl_to_boolean(lisp, value, &truth));
    OK(xl_character(lisp, 0xE9, &value));
    OK(xl_to_character(lisp, value, &code));
    CHECK(!truth && code == 0xE9);
    if (is_ll || is_slisp) {
        OK(xl_float(lisp, 0.5, &value));
        OK(xl_to_float(lisp, value, &real));
        CHECK(real == 0.5);
    } else {
        CHECK(xl_float(lisp, 0.5, &value) == XL_UNSUPPORTED);
        CHECK(xl_integer(lisp, 40000, &value) == XL_WRONG_TYPE);
    }
    if (is_ll) {
        OK(xl_vector(lisp, 2, items, &value));
        OK(xl_elements(lisp, value, 0, NULL, &length));
        CHECK(shows(value, "#(1 a)") && length == 2);
        OK(xl_immutable_cons(lisp, value, value, &pair));
        CHECK(xl_set_car(lisp, pair, value) != XL_OK);
    }
}

static void test_evaluation(void)
{
    const xl_source source = {"mine", "1\n(list (car 1)) junk", 16};
    xl_value value, function, arguments[] = {integer(6), integer(7)};
    bool truth;

    OK(xl_call_named(lisp, "*", 2, arguments, &value));
    OK(xl_set_variable(lisp, "answer", value));
    OK(xl_read(lisp, "(+ answer 1)", &value));
    OK(xl_eval_form(lisp, value, &value));
    CHECK(shows(value, "43"));
    OK(xl_get_function(lisp, "+", &function));
    OK(xl_call(lisp, function, 2, arguments, &arguments[0]));
    OK(xl_get_variable(lisp, "answer", &value));
    CHECK(shows(arguments[0], "13") && shows(value, "42"));
    OK(xl_read_all(lisp, "a (b)", &value));
    CHECK(shows(value, "(a (b))"));

    CHECK(xl_eval(lisp, "(list", NULL) == XL_INCOMPLETE && xl_eval(lisp, ")", NULL) == XL_SYNTAX);
    CHECK(xl_eval_source(lisp, &source, NULL) == XL_ERROR);
    CHECK(same(xl_error_file(), "mine") && xl_error_line() == 2 && same(xl_error_hint(), ""));
    CHECK(is_ll || same(xl_error_backtrace(), "(car 1)\n(list (car 1))"));
    CHECK(xl_run(lisp, 1, &source) == XL_ERROR && xl_error_line() == 2);

    OK(xl_file_exists(lisp, "another", &truth));
    CHECK(!truth && xl_load(lisp, "another", NULL) == XL_IO);
    OK(xl_load(lisp, "the-file", &value));
    CHECK(shows(value, "3"));
    if (is_ll) {
        eval("(call-with-output-file \"the-file\" (lambda (port) (write '(+ 4 5) port)))");
        OK(xl_load(lisp, "the-file", &value));
        CHECK(shows(value, "9"));
    }
    OK(xl_print(lisp, "hello", 4));
    CHECK(same(shown, "hell"));
}

static void test_bad_arguments(void)
{
    xl_interpreter *other;
    xl_value value = integer(1), theirs;
    const xl_options unsized = {.size = 0}, odd = {.size = sizeof odd, .integer_bits = 12};
    int64_t number = 5;

    CHECK(xl_new(NULL, NULL, &other) == XL_NULL && xl_new(dialect, NULL, NULL) == XL_NULL);
    CHECK(xl_new("2.0", NULL, &other) == XL_MISUSE);
    CHECK(xl_new(dialect, &unsized, &other) == XL_MISUSE);
    CHECK(xl_new(dialect, &odd, &other) == XL_MISUSE);
    CHECK(xl_eval(NULL, "1", NULL) == XL_NULL && xl_eval(lisp, NULL, NULL) == XL_NULL);
    CHECK(xl_eval(lisp, "\"\xff\"", NULL) == XL_MISUSE && xl_interrupt(NULL) == XL_NULL);
    CHECK(xl_integer(lisp, 1, NULL) == XL_NULL && xl_list(lisp, 1, NULL, &value) == XL_NULL);
    CHECK(xl_to_integer(lisp, 0, &number) == XL_NULL && xl_on_input(lisp, NULL, NULL) == XL_NULL);
    CHECK(xl_to_integer(lisp, 123456789, &number) == XL_STALE);
    CHECK(xl_define_function(lisp, "f", 0, 0, NULL, NULL) == XL_NULL);
    CHECK(xl_tail_call(lisp, symbol("list"), 0, NULL) == XL_MISUSE);

    OK(xl_new(dialect, NULL, &other));
    CHECK(xl_to_integer(other, value, &number) == XL_FOREIGN);
    OK(xl_integer(other, 1, &theirs));
    OK(xl_reset(other));
    CHECK(xl_to_integer(other, theirs, &number) == XL_STALE);
    OK(xl_free(other));
    CHECK(xl_eval(other, "1", NULL) == XL_STALE && xl_free(other) == XL_STALE);
    OK(xl_release(value));
    CHECK(xl_to_integer(lisp, value, &number) == XL_STALE && number == 5);
}

FUNCTION(sum)
{
    int64_t total = 0, term;
    USE_ALL;
    for (size_t index = 0; index < argc; index++) {
        const xl_status status = xl_to_integer(self, argv[index], &term);
        if (status != XL_OK)
            return status;
        total += term;
    }
    return xl_integer(self, total, result);
}

/* Stores its argument's handle, and one that is kept. */
FUNCTION(remember)
{
    xl_value *handles = data;
    USE_ALL;
    CHECK(xl_reset(self) == XL_MISUSE && xl_run(self, 0, NULL) == XL_MISUSE);
    for (int turn = 0; turn < 50; turn++)
        OK(xl_release(integer(turn)));
    handles[0] = argv[0];
    return xl_keep(self, argv[0], &handles[1]);
}

FUNCTION(refuse)
{
    USE_ALL;
    return argc ? 77 : xl_fail(XL_ERROR, "no");
}

FUNCTION(call_first)
{
    USE_ALL;
    return xl_call(self, argv[0], argc - 1, argv + 1, result);
}

FUNCTION(become_first)
{
    USE_ALL;
    return xl_tail_call(self, argv[0], argc - 1, argv + 1);
}

FUNCTION(recur)
{
    USE_ALL;
    return xl_eval(self, "(list (recur))", result);
}

FUNCTION(infix)
{
    const xl_value parts[] = {argv[1], argv[0], argv[2]};
    USE_ALL;
    return xl_list(self, COUNT(parts), parts, result);
}

FUNCTION(written)
{
    const char *text;
    size_t length;
    USE_ALL;
    OK(xl_written(self, argv[0], &text, &length));
    return xl_string(self, text, length, result);
}

static void test_functions(void)
{
    static xl_value handles[2];
    xl_value function;
    xl_kind kind;

    OK(xl_define_function(lisp, "sum", 1, 3, sum, NULL));
    CHECK(shows(eval("(sum 1 (sum 2 3))"), "6"));
    CHECK(fails("(sum)", XL_WRONG_COUNT, "sum: argument 1 is missing"));
    CHECK(fails("(sum 1 2 3 4 5)", XL_WRONG_COUNT, "sum: argument 4 is one too many"));
    CHECK(fails("(sum 1 'a)", XL_WRONG_TYPE, "sum: argument 2: expected an integer, not a symbol"));
    CHECK(xl_define_function(lisp, "sum", 2, 1, sum, NULL) == XL_MISUSE);

    OK(xl_define_function(lisp, "remember", 1, 1, remember, handles));
    eval("(remember (list 1 2))");
    OK(xl_collect_garbage(lisp));
    CHECK(xl_kind_of(lisp, handles[0], &kind) == XL_STALE && shows(handles[1], "(1 2)"));

    OK(xl_define_function(lisp, "refuse", 0, 1, refuse, NULL));
    OK(xl_define_function(lisp, "call", 1, XL_ANY_NUMBER, call_first, NULL));
    OK(xl_define_function(lisp, "become", 1, XL_ANY_NUMBER, become_first, NULL));
    OK(xl_define_function(lisp, "recur", 0, 0, recur, NULL));
    CHECK(shows(eval("(call 'become 'call 'sum 1 2)"), "3"));
    CHECK(fails("(call 'refuse)", XL_ERROR, "no"));
    CHECK(fails("(refuse 1)", XL_ERROR, "refuse failed with code 77"));
    CHECK(xl_eval(lisp, "(recur)", NULL) == XL_RECURSION_LIMIT);

    OK(xl_define_macro(lisp, "infix", 3, 3, infix, NULL));
    OK(xl_define_form(lisp, "spell", 1, 1, written, NULL));
    CHECK(shows(eval("(list (infix 6 * 7) (spell (1 x)))"), "(42 \"(1 x)\")"));
    OK(xl_new_function(lisp, "nameless", 0, 0, sum, NULL, &function));
    OK(xl_call(lisp, function, 0, NULL, &function));
    CHECK(shows(function, "0"));
}

static int live_boxes;

static int print_box(void *data, char *buffer, size_t size)
{
    return snprintf(buffer, size, "%0*d", *(const int *)data, 0);
}

static void finalize_box(void *data)
{
    live_boxes--;
    free(data);
}

static const xl_host_type box_type = {"box", 20000, print_box, finalize_box};
static const xl_host_type plain_type = {.name = "plain"};

static xl_status new_box(xl_interpreter *owner, int width, xl_value *result)
{
    int *data = malloc(sizeof *data);
    if (!data)
        abort();
    *data = width;
    live_boxes++;
    return xl_host(owner, &box_type, data, result);
}

FUNCTION(box)
{
    USE_ALL;
    return new_box(self, 1, result);
}

FUNCTION(box_width)
{
    void *found;
    USE_ALL;
    const xl_status status = xl_to_host(self, argv[0], &box_type, &found);
    return status != XL_OK ? status : xl_integer(self, *(const int *)found, result);
}

static void test_host_types(void)
{
    xl_value wide = 0, plain;
    const char *text;
    size_t length;

    OK(new_box(lisp, 300, &wide));
    OK(xl_written(lisp, wide, &text, &length));
    CHECK(length == 300 && new_box(NULL, 1, &plain) == XL_NULL && live_boxes == 1);
    OK(xl_host(lisp, &plain_type, NULL, &plain));
    OK(xl_set_variable(lisp, "plain", plain));
    OK(xl_define_function(lisp, "width", 1, 1, box_width, NULL));
    CHECK(shows(plain, "#<plain>"));
    CHECK(fails("(width plain)", XL_WRONG_TYPE,
                "width: argument 1: expected a value of the type box"));
    OK(xl_release(wide));
    OK(xl_collect_garbage(lisp));
    CHECK(live_boxes == 0);
}

FUNCTION(set_side)
{
    USE_ALL;
    *result = argv[0];
    return xl_set_slot(self, argv[0], "side", argv[1]);
}

FUNCTION(get_side)
{
    USE_ALL;
    return xl_get_slot(self, argv[0], "side", result);
}

/* `data` is the superclass. With an argument it makes a tail call. */
FUNCTION(inherited_side)
{
    const xl_value superclass = *(const xl_value *)data;
    USE_ALL;
    if (argc > 1)
        return xl_tail_send_super(self, superclass, argv[0], symbol("side"), 0, NULL);
    return xl_send_super(self, superclass, argv[0], symbol("side"), 0, NULL, result);
}

FUNCTION(throw_five)
{
    const xl_value five = integer(5);
    USE_ALL;
    const xl_status status = xl_call(self, argv[0], 1, &five, result);
    CHECK(status == XL_ESCAPE);
    return status;
}

static void test_objects(void)
{
    static xl_value square;
    const char *slots[] = {"side"};
    const xl_value three = integer(3), side = symbol("side");
    xl_value tile, object = 0, value;

    if (is_slisp) {
        CHECK(xl_define_class(lisp, "Square", 0, NULL, 1, slots, NULL) == XL_UNSUPPORTED);
        return;
    }
    OK(xl_define_class(lisp, "Square", 0, NULL, 1, slots, &square));
    OK(xl_define_class(lisp, "Tile", 1, &square, 0, NULL, &tile));
    OK(xl_define_method(lisp, square, symbol(is_ll ? "initialize" : "isnew"), 2, 2, set_side,
                        NULL));
    OK(xl_define_method(lisp, square, side, 1, 1, get_side, NULL));
    OK(xl_define_method(lisp, tile, side, 1, 2, inherited_side, &square));
    OK(xl_send(lisp, tile, symbol(is_ll ? "make" : "new"), 1, &three, &object));
    for (size_t count = 0; count < 2; count++) {
        OK(xl_send(lisp, object, side, count, &three, &value));
        CHECK(shows(value, "3"));
    }

    OK(xl_define_type(lisp, &box_type, &value));
    OK(xl_define_method(lisp, value, side, 1, 1, box_width, NULL));
    OK(new_box(lisp, 8, &object));
    OK(xl_set_variable(lisp, "b", object));
    CHECK(shows(eval(is_ll ? "(side b)" : "(b 'side)"), "8"));
    if (is_ll) {
        OK(xl_catch(lisp, eval("<number>"), throw_five, NULL, &value));
        CHECK(shows(value, "5"));
    }
}

static xl_status on_undefined(xl_interpreter *self, void *data, const char *name, xl_value *found)
{
    return same(name, data) ? xl_get_function(self, "list", found) : XL_OK;
}

static xl_status on_break(xl_interpreter *self, void *data, xl_status cause)
{
    (void)self, (void)data;
    return xl_fail(XL_ERROR, cause == XL_OK ? "paused" : "heard");
}

static xl_status on_input(xl_interpreter *self, void *data, xl_value form, xl_value *other)
{
    (void)data;
    return shows(form, "question") ? xl_integer(self, 42, other) : XL_OK;
}

static xl_status on_prompt(xl_interpreter *self, void *data, xl_value *prompt)
{
    return xl_string(self, data, strlen(data), prompt);
}

static void test_hooks(void)
{
    OK(xl_on_undefined(lisp, on_undefined, "tuple"));
    OK(xl_on_input(lisp, on_input, NULL));
    OK(xl_on_prompt(lisp, on_prompt, "?? "));
    typed = "(tuple 1\n2)\nquestion\n";
    OK(xl_interact(lisp, 0, NULL));
    CHECK(strstr(shown, "(1 2)\n?? 42\n?? "));
    OK(xl_on_break(lisp, on_break, NULL));
    CHECK(fails("(car 1)", XL_ERROR, "heard"));
    OK(xl_request_break(lisp));
    CHECK(fails(endless(), XL_ERROR, "paused"));
}

static void on_signal(int number)
{
    (void)number;
    xl_interrupt(lisp);
}

static void test_limits(void)
{
    int64_t fuel;
    OK(xl_set_fuel(lisp, 100));
    CHECK(xl_eval(lisp, endless(), NULL) == XL_OUT_OF_FUEL);
    OK(xl_fuel(lisp, &fuel));
    CHECK(fuel == 0);
    OK(xl_set_fuel(lisp, XL_ENDLESS_FUEL));
    signal(SIGINT, on_signal);
    raise(SIGINT);
    CHECK(xl_eval(lisp, endless(), NULL) == XL_INTERRUPTED);

    OK(xl_define_function(lisp, "box", 0, 0, box, NULL));
    eval(is_ll ? "(define (hoard all) (hoard (cons (box) all)))"
               : "(defun hoard (all) (while 1 (setq all (cons (box) all))))");
    CHECK(xl_eval(lisp, "(hoard '())", NULL) == XL_HEAP_LIMIT);
}

static void run(void (*test)(void), bool stress)
{
    const xl_console console = {.data = shown, .write = show, .read_line = read_line};
    const xl_files files = {
        .open = open_file, .read = read_file, .write = write_file, .close = close_file};
    const xl_options options = {.size = sizeof options,
                                .console = &console,
                                .files = &files,
                                .heap_limit = 300000,
                                .stress_collector = stress};
    shown[0] = '\0';
    disk = tmpfile();
    CHECK(disk && fputs("(+ 1 2)", disk) >= 0);
    OK(xl_new(dialect, &options, &lisp));
    test();
    CHECK(shows(eval("(+ 1 2)"), "3"));
    OK(xl_free(lisp));
    CHECK(live_boxes == 0 && open_files == 0 && fclose(disk) == 0);
}

int main(void)
{
    const char *dialects[] = {"1.1", "1.1-manual", "1.2", "slisp", "ll"};
    void (*const tests[])(void) = {test_values,    test_evaluation, test_bad_arguments,
                                   test_functions, test_host_types, test_objects,
                                   test_hooks,     test_limits};
    for (size_t index = 0; index < COUNT(dialects); index++) {
        dialect = dialects[index];
        is_ll = same(dialect, "ll");
        is_slisp = same(dialect, "slisp");
        for (size_t test = 0; test < 2 * COUNT(tests); test++)
            run(tests[test / 2], test % 2);
    }
    printf("%d checks passed\n", checks);
    return EXIT_SUCCESS;
}

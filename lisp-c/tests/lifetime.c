/* What lasts how long: the library through a thread's end and `exit`, and what a server makes and
 * forgets. The argument is how many requests each dialect serves. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "xlisp.h"

#define CHECK(truth) check((truth), #truth, __LINE__)
#define OK(call) check((call) == XL_OK, #call, __LINE__)

static void check(bool truth, const char *text, int line)
{
    if (!truth) {
        fprintf(stderr, "line %d: %s\nthe last error: %s\n", line, text, xl_error_message());
        _Exit(EXIT_FAILURE);
    }
}

static int64_t number_from(xl_interpreter *lisp, const char *text)
{
    xl_value value = 0;
    int64_t number = 0;
    OK(xl_eval(lisp, text, &value));
    OK(xl_to_integer(lisp, value, &number));
    OK(xl_release(value));
    return number;
}

static void test_version(void)
{
    CHECK(strcmp(xl_version(), XL_VERSION) == 0);
    CHECK(xl_version_number() == XL_VERSION_NUMBER);
#if XL_VERSION_NUMBER < 100
#error "the version must be usable by the preprocessor"
#endif
}

static void test_idle_interrupt(void)
{
    const char *dialects[] = {"1.1", "1.2", "slisp", "ll"};
    for (size_t index = 0; index < sizeof dialects / sizeof *dialects; index++) {
        xl_interpreter *lisp = NULL;
        OK(xl_new(dialects[index], NULL, &lisp));
        OK(xl_interrupt(lisp));
        CHECK(xl_eval(lisp, "(+ 1 2)", NULL) == XL_INTERRUPTED);
        CHECK(number_from(lisp, "(+ 1 2)") == 3);
        OK(xl_free(lisp));
    }
}

static xl_status again(xl_interpreter *lisp, void *data, size_t argc, const xl_value *argv,
                       xl_value *result)
{
    (void)data, (void)argc, (void)argv;
    return xl_eval(lisp, "(list (again))", result);
}

/* Goes as deep as the library allows, and leaves an error behind as the thread ends. */
static void *deep_thread(void *dialect)
{
    xl_interpreter *lisp = NULL;
    OK(xl_new(dialect, NULL, &lisp));
    OK(xl_define_function(lisp, "again", 0, 0, again, NULL));
    CHECK(xl_eval(lisp, "(again)", NULL) == XL_RECURSION_LIMIT);
    CHECK(number_from(lisp, "(+ 1 2)") == 3);
    OK(xl_free(lisp));
    return NULL;
}

static void test_stack(char *dialect)
{
    pthread_attr_t attributes;
    pthread_t thread;
    CHECK(pthread_attr_init(&attributes) == 0);
    CHECK(pthread_attr_setstacksize(&attributes, XL_STACK_BYTES) == 0);
    CHECK(pthread_create(&thread, &attributes, deep_thread, dialect) == 0);
    CHECK(pthread_join(thread, NULL) == 0 && pthread_attr_destroy(&attributes) == 0);
}

static xl_status seven(xl_interpreter *lisp, void *data, size_t argc, const xl_value *argv,
                       xl_value *result)
{
    (void)data, (void)argc, (void)argv;
    return xl_integer(lisp, 7, result);
}

/* Each request replaces a host function and a class, and runs a function and a loop of its own. */
static void serve(const char *dialect, const char *request, long count)
{
    const xl_options options = {.size = sizeof options, .heap_limit = 4 << 20};
    xl_interpreter *lisp = NULL;
    OK(xl_new(dialect, &options, &lisp));
    for (long served = 0; served < count; served++) {
        OK(xl_define_function(lisp, "seven", 0, 0, seven, NULL));
        if (strcmp(dialect, "slisp") != 0) {
            xl_value type = 0, selector = 0;
            OK(xl_define_class(lisp, "Fresh", 0, NULL, 0, NULL, &type));
            OK(xl_symbol(lisp, "size", &selector));
            OK(xl_define_method(lisp, type, selector, 1, 1, seven, NULL));
            OK(xl_release(type) || xl_release(selector));
        }
        CHECK(number_from(lisp, request) == 7);
    }
    OK(xl_free(lisp));
}

static xl_interpreter *last_lisp;
static xl_value last_value;
static bool is_finalized;

static void finalize(void *data)
{
    (void)data;
    is_finalized = true;
}

static void at_exit(void)
{
    CHECK(number_from(last_lisp, "(+ 1 2)") == 3);
    CHECK(xl_eval(last_lisp, "(car 1)", NULL) == XL_ERROR && strstr(xl_error_message(), "pair"));
    OK(xl_release(last_value));
    OK(xl_free(last_lisp));
    CHECK(is_finalized);
    puts("the library works in atexit");
}

int main(int argc, char **argv)
{
    static const xl_host_type type = {.name = "thing", .finalize = finalize};
    const long requests = argc > 1 ? atol(argv[1]) : 10;
    test_version();
    test_idle_interrupt();
    test_stack("1.2");
    test_stack("slisp");
    test_stack("ll");
    serve("1.1", "(defun f (i) (while (< i (seven)) (setq i (+ i 1))) ((Fresh 'new) 'size)) (f 0)",
          requests);
    serve("1.2", "(defun f (i) (while (< i (seven)) (setq i (+ i 1))) ((Fresh 'new) 'size)) (f 0)",
          requests);
    serve("slisp", "(defun f (i) (while (lt i (seven)) (setq i (+ i 1)))) (f 0)", requests);
    serve("ll", "(do ((i 0 (+ i 1))) ((= i (seven)) (size (make Fresh))))", requests);

    OK(xl_new("ll", NULL, &last_lisp));
    OK(xl_host(last_lisp, &type, NULL, &last_value));
    return atexit(at_exit);
}

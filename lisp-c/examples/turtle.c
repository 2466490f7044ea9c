/*
 * Extends each dialect with a turtle: a type, functions, an unevaluated form, a variable and a
 * hook. The same script then runs in all of them.
 *
 *     cargo build --release -p xlisp80-c
 *     cc -Ilisp-c/include lisp-c/examples/turtle.c target/release/libxlisp.a -lm -o turtle
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "xlisp.h"

/* Passes a failure on to the caller. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        xl_status status_ = (call);                                                                \
        if (status_ != XL_OK)                                                                      \
            return status_;                                                                        \
    } while (0)

static const char script[] = "(times 2 (forward tom 3) (left tom) (forward tom 1))"
                             "(right tom)"
                             "(forward tom)";

struct turtle {
    double x, y;
    int east, north;
};

static int print_turtle(void *data, char *buffer, size_t size)
{
    const struct turtle *turtle = data;
    return snprintf(buffer, size, "#<turtle at (%g, %g)>", turtle->x, turtle->y);
}

static const xl_host_type turtle_type = {
    .name = "turtle", .size = sizeof(struct turtle), .print = print_turtle, .finalize = free};

/* A function with an optional argument, which reads the variable `stride`. */
static xl_status forward(xl_interpreter *lisp, void *data, size_t argc, const xl_value *argv,
                         xl_value *result)
{
    void *found;
    xl_value variable;
    double steps = 1, stride;
    (void)data;
    TRY(xl_to_host(lisp, argv[0], &turtle_type, &found));
    if (argc > 1)
        TRY(xl_to_float(lisp, argv[1], &steps));
    TRY(xl_get_variable(lisp, "stride", &variable));
    TRY(xl_to_float(lisp, variable, &stride));

    struct turtle *turtle = found;
    turtle->x += turtle->east * steps * stride;
    turtle->y += turtle->north * steps * stride;
    *result = argv[0];
    return XL_OK;
}

/* One function under two names: `data` says which way it turns. */
static int leftwards = 1, rightwards = -1;

static xl_status turn(xl_interpreter *lisp, void *data, size_t argc, const xl_value *argv,
                      xl_value *result)
{
    void *found;
    (void)argc;
    TRY(xl_to_host(lisp, argv[0], &turtle_type, &found));

    struct turtle *turtle = found;
    const int way = *(const int *)data, east = turtle->east;
    turtle->east = -way * turtle->north;
    turtle->north = way * east;
    *result = argv[0];
    return XL_OK;
}

/* A form gets its arguments unevaluated. */
static xl_status times(xl_interpreter *lisp, void *data, size_t argc, const xl_value *argv,
                       xl_value *result)
{
    int64_t count;
    (void)data;
    TRY(xl_eval_form(lisp, argv[0], result));
    TRY(xl_to_integer(lisp, *result, &count));
    for (; count > 0; count--)
        for (size_t form = 1; form < argc; form++)
            TRY(xl_eval_form(lisp, argv[form], NULL));
    return XL_OK;
}

/* A hook defines `right` when it is first called. */
static xl_status supply(xl_interpreter *lisp, void *data, const char *name, xl_value *function)
{
    (void)data;
    if (strcmp(name, "right") != 0)
        return XL_OK;
    TRY(xl_define_function(lisp, name, 1, 1, turn, &rightwards));
    return xl_get_function(lisp, name, function);
}

static xl_status extend(xl_interpreter *lisp)
{
    xl_value tom, stride;
    struct turtle *turtle = malloc(sizeof *turtle);
    if (!turtle)
        return xl_fail(XL_ERROR, "no memory for a turtle");
    *turtle = (struct turtle){.east = 1};
    TRY(xl_host(lisp, &turtle_type, turtle, &tom));
    TRY(xl_set_variable(lisp, "tom", tom));
    TRY(xl_integer(lisp, 10, &stride));
    TRY(xl_set_variable(lisp, "stride", stride));
    TRY(xl_define_function(lisp, "forward", 1, 2, forward, NULL));
    TRY(xl_define_function(lisp, "left", 1, 1, turn, &leftwards));
    TRY(xl_define_form(lisp, "times", 1, XL_ANY_NUMBER, times, NULL));
    return xl_on_undefined(lisp, supply, NULL);
}

static xl_status walk(xl_interpreter *lisp, const char *dialect)
{
    xl_value turtle;
    const char *text;
    TRY(extend(lisp));
    TRY(xl_eval(lisp, script, &turtle));
    TRY(xl_written(lisp, turtle, &text, NULL));
    printf("%s: %s\n", dialect, text);
    if (strcmp(text, "#<turtle at (20, 50)>") != 0)
        return xl_fail(XL_ERROR, "the turtle has lost its way");
    if (xl_eval(lisp, "(forward tom 'far)", NULL) != XL_OK)
        printf("%s: %s\n", dialect, xl_error_message());
    return XL_OK;
}

int main(void)
{
    const char *dialects[] = {"1.1", "1.1-manual", "1.2", "slisp", "ll"};
    for (size_t index = 0; index < sizeof dialects / sizeof *dialects; index++) {
        xl_interpreter *lisp;
        xl_status status = xl_new(dialects[index], NULL, &lisp);
        if (status == XL_OK) {
            status = walk(lisp, dialects[index]);
            xl_free(lisp);
        }
        if (status != XL_OK) {
            fprintf(stderr, "%s: error: %s\n", dialects[index], xl_error_message());
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}

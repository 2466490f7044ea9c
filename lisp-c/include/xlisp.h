/*
 * XLISP, SLisp and ll for C programs. docs/embedding.md is the guide.
 *
 * Results. Every function that can fail returns an xl_status, and xl_error_message() says more.
 * What it gives is stored through its last parameters, and only on success.
 *
 * Interpreters. Each belongs to the thread that made it. An xl_interpreter pointer is only a
 * number, so one that is null, freed or another thread's is an error code and never a crash.
 * The library can still be used in a function that was given to atexit, by the thread that called
 * exit. It frees no interpreter by itself.
 *
 * Stack. However deep a program recurses, it takes at most 64K of the thread's stack. C and Lisp
 * calling each other takes more, and that may go 64 levels deep. Allow XL_STACK_BYTES, and 64
 * times what a callback takes.
 *
 * Interrupts. One that is asked for while the interpreter is idle stops its next evaluation.
 *
 * Values. An xl_value is a handle that keeps a Lisp value alive. One that was made outside any
 * callback lasts until xl_release, xl_reset or xl_free. A callback's arguments, and the handles
 * made while it runs, are released as it returns; xl_keep makes one that lasts. A handle that is
 * 0, released or another interpreter's is an error code.
 *
 * Pointers. Any other pointer must be null, which is an error code unless a comment allows it,
 * or valid. Names and program text are UTF-8 and end with a NUL. The `data` that is given with a
 * callback must last as long as the interpreter. A callback must return: it may not be left by
 * longjmp or by a C++ exception.
 */

#ifndef XLISP_H
#define XLISP_H

/* Generated from lisp-c/src by `lisp-c/check --write-header`. Do not edit. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** The version of this header. xl_version() gives that of the library. */
#define XL_VERSION "0.1.0"

/**
 * As the most arguments of a host function: there is no limit.
 */
#define XL_ANY_NUMBER -1

/**
 * The stack that the library may need on a thread, besides what the callbacks themselves take.
 */
#define XL_STACK_BYTES (512 * 1024)

/**
 * For `xl_set_fuel` and from `xl_fuel`: steps are not counted.
 */
#define XL_ENDLESS_FUEL -1

/**
 * The first part of the version of the header that a program is compiled with.
 */
#define XL_VERSION_MAJOR 0

/**
 * The second part.
 */
#define XL_VERSION_MINOR 1

/**
 * The third part.
 */
#define XL_VERSION_PATCH 0

/**
 * The three parts as one number, for `#if`.
 */
#define XL_VERSION_NUMBER (((XL_VERSION_MAJOR * 10000) + (XL_VERSION_MINOR * 100)) + XL_VERSION_PATCH)

/**
 * One Lisp world. A process may have any number.
 */
typedef struct xl_interpreter xl_interpreter;

/**
 * `XL_OK`, or why a call failed. Later releases may add codes.
 */
typedef int32_t xl_status;

/**
 * A handle on a Lisp value. 0 is none.
 */
typedef uint64_t xl_value;

/**
 * A host function, form, macro or method. It may use the interpreter, and so call back into Lisp.
 * It stores its value in `*result`, or leaves that 0 to give nil (in ll, `#s`). To fail, it returns
 * the code of a call that failed, or of `xl_fail`.
 */
typedef xl_status (*xl_function)(struct xl_interpreter *lisp,
                                 void *data,
                                 size_t argc,
                                 const xl_value *argv,
                                 xl_value *result);

/**
 * A piece of program text with a name, for errors to give. Its encoding is found as a file's is.
 */
typedef struct xl_source {
  /**
   * Such as the name of the file.
   */
  const char *name;
  /**
   * It need not end with a NUL.
   */
  const char *text;
  /**
   * The bytes in `text`.
   */
  size_t length;
} xl_source;

/**
 * Is given the name of a function that is called but not defined. It may store a function to call
 * in its place. Any hook may use the interpreter, and fails as an `xl_function` does.
 */
typedef xl_status (*xl_undefined_hook)(struct xl_interpreter *lisp,
                                       void *data,
                                       const char *name,
                                       xl_value *function);

/**
 * Runs while the program's calls are still pending. `cause` is `XL_OK` after `xl_request_break`,
 * and the evaluation then goes on. Otherwise it is the code of the last error, which is about to
 * end the evaluation or to enter ll's debugger.
 */
typedef xl_status (*xl_break_hook)(struct xl_interpreter *lisp, void *data, xl_status cause);

/**
 * Is given each top-level form that is read to be evaluated. It may store another to take its
 * place.
 */
typedef xl_status (*xl_input_hook)(struct xl_interpreter *lisp,
                                   void *data,
                                   xl_value form,
                                   xl_value *other);

/**
 * Runs before each prompt for a new form. It may store a string to show in place of the dialect's
 * prompt. If it fails, the error is shown and the hook is removed.
 */
typedef xl_status (*xl_prompt_hook)(struct xl_interpreter *lisp, void *data, xl_value *prompt);

/**
 * A type of the host's. It is known by its address, so make it static.
 */
typedef struct xl_host_type {
  /**
   * What errors call it. No two types should share one.
   */
  const char *name;
  /**
   * Roughly the bytes that a value owns, which count towards the heap's limit.
   */
  size_t size;
  /**
   * Shows a value, and returns what `snprintf` would. If it is null, a value shows as `#<NAME>`.
   */
  int (*print)(void *data, char *buffer, size_t size);
  /**
   * Called when a value is collected or its interpreter goes. It may be null. Neither function
   * may use the interpreter.
   */
  void (*finalize)(void *data);
} xl_host_type;

/**
 * The keyboard and the screen. Any function may be null. None may use the interpreter.
 */
typedef struct xl_console {
  /**
   * Passed to each function.
   */
  void *data;
  /**
   * Shows what the program prints, prompts included. Returns whether it could.
   */
  bool (*write)(void *data, const char *bytes, size_t length);
  /**
   * Shows what `write` has held back. Returns whether it could.
   */
  bool (*flush)(void *data);
  /**
   * Gives a line without its end, which is copied at once. Returns `XL_OK`, `XL_INTERRUPTED` or
   * `XL_INPUT_ENDED`.
   */
  xl_status (*read_line)(void *data, const char **line, size_t *length);
  /**
   * Waits for one byte of a key, with no echo. Returns as `read_line` does.
   */
  xl_status (*read_key)(void *data, uint8_t *key);
  /**
   * Receives a hint or a warning, which is no part of the program's output.
   */
  void (*notice)(void *data, const char *text);
} xl_console;

/**
 * The files that a program may use. Any function may be null. None may use the interpreter.
 */
typedef struct xl_files {
  /**
   * Passed to `open` and `exists`.
   */
  void *data;
  /**
   * Opens the file that the program names, or returns null. `mode` is "rb", "wb" or "ab".
   */
  void *(*open)(void *data, const char *name, const char *mode);
  /**
   * Whether there is such a file. Without this, the file is opened to find out.
   */
  bool (*exists)(void *data, const char *name);
  /**
   * Returns how many bytes it has read: 0 at the end, and -1 for an error.
   */
  ptrdiff_t (*read)(void *file, char *buffer, size_t size);
  /**
   * Writes all the bytes, and returns whether it could.
   */
  bool (*write)(void *file, const char *bytes, size_t length);
  /**
   * Writes out what `write` has held back, and returns whether it could.
   */
  bool (*flush)(void *file);
  /**
   * Called once for each file that was opened.
   */
  void (*close)(void *file);
} xl_files;

/**
 * The choices for a new interpreter. Whatever is 0 or null has its default, so start from
 * `xl_options options = {.size = sizeof options};`.
 */
typedef struct xl_options {
  /**
   * The size of this struct, by which a later release can add to it.
   */
  size_t size;
  /**
   * It is copied. Without one, output is dropped and there is no input.
   */
  const struct xl_console *console;
  /**
   * It is copied. Without it, the program can open no file.
   */
  const struct xl_files *files;
  /**
   * Levels of parentheses and quotes in text that is read.
   */
  size_t nesting_limit;
  /**
   * Calls in progress at one time.
   */
  size_t recursion_limit;
  /**
   * Bytes of live data.
   */
  size_t heap_limit;
  /**
   * Bytes in one string.
   */
  size_t string_limit;
  /**
   * The width of integers: 16, 32 or 64.
   */
  uint32_t integer_bits;
  /**
   * The reader folds the letters of symbols to lower case.
   */
  bool fold_case;
  /**
   * Garbage is collected at every safe point. Very slow; for tests.
   */
  bool stress_collector;
} xl_options;

/**
 * What sort of thing a value is. Later releases may add kinds.
 */
typedef int32_t xl_kind;

/**
 * All went well.
 */
#define XL_OK 0

/**
 * The program did something wrong.
 */
#define XL_ERROR 1

/**
 * The text is not Lisp.
 */
#define XL_SYNTAX 2

/**
 * The text ends inside a list or a string: more of it may put that right.
 */
#define XL_INCOMPLETE 3

/**
 * A value is not of the type that was asked for, or does not fit.
 */
#define XL_WRONG_TYPE 4

/**
 * A host function was given too few arguments, or too many.
 */
#define XL_WRONG_COUNT 5

/**
 * The dialect has no such thing.
 */
#define XL_UNSUPPORTED 6

/**
 * The console or a file could not be written or read.
 */
#define XL_IO 7

/**
 * The text is nested deeper than the limit.
 */
#define XL_NESTING_LIMIT 8

/**
 * The calls are nested deeper than the limit.
 */
#define XL_RECURSION_LIMIT 9

/**
 * The live data has passed the limit.
 */
#define XL_HEAP_LIMIT 10

/**
 * A string would be longer than the limit.
 */
#define XL_STRING_LIMIT 11

/**
 * `xl_interrupt` was called, or the console reported an interrupt.
 */
#define XL_INTERRUPTED 12

/**
 * The fuel ran out.
 */
#define XL_OUT_OF_FUEL 13

/**
 * The program called `exit`.
 */
#define XL_EXITED 14

/**
 * The program waited for the console, whose input has ended.
 */
#define XL_INPUT_ENDED 15

/**
 * A continuation or a catch of ll's is leaving the callback, which should return this code.
 */
#define XL_ESCAPE 16

/**
 * A pointer is null, or a value is 0.
 */
#define XL_NULL 17

/**
 * A value has been released, or an interpreter freed.
 */
#define XL_STALE 18

/**
 * A value is another interpreter's, or an interpreter is another thread's.
 */
#define XL_FOREIGN 19

/**
 * An argument makes no sense, or the function may not be called from where it was.
 */
#define XL_MISUSE 20

/**
 * The library has a fault. Only `xl_reset` and `xl_free` are of use afterwards.
 */
#define XL_PANIC 21

/**
 * Anything that has no kind of its own.
 */
#define XL_KIND_OTHER 0

/**
 * The empty list, which is also false in XLISP and SLisp.
 */
#define XL_KIND_NIL 1

/**
 * ll's `#t` or `#f`.
 */
#define XL_KIND_BOOLEAN 2

/**
 * An exact integer of any size.
 */
#define XL_KIND_INTEGER 3

/**
 * An exact fraction of ll's.
 */
#define XL_KIND_RATIONAL 4

/**
 * A float of SLisp's or ll's.
 */
#define XL_KIND_FLOAT 5

/**
 * A character of ll's.
 */
#define XL_KIND_CHARACTER 6

/**
 * A string.
 */
#define XL_KIND_STRING 7

/**
 * A symbol.
 */
#define XL_KIND_SYMBOL 8

/**
 * A cons cell, which a function that was defined in XLISP also is.
 */
#define XL_KIND_PAIR 9

/**
 * A vector of ll's.
 */
#define XL_KIND_VECTOR 10

/**
 * A function or an operation.
 */
#define XL_KIND_FUNCTION 11

/**
 * An object or a class.
 */
#define XL_KIND_OBJECT 12

/**
 * A value of an `xl_host_type`.
 */
#define XL_KIND_HOST 13

/**
 * A file or a port.
 */
#define XL_KIND_FILE 14

/**
 * ll's `#u`.
 */
#define XL_KIND_UNDEFINED 15

/**
 * ll's `#s`.
 */
#define XL_KIND_UNSPECIFIED 16

/**
 * ll's end-of-file object.
 */
#define XL_KIND_END_OF_FILE 17

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Defines a function that takes from `least` to `most` arguments, which are evaluated.
 */
xl_status xl_define_function(struct xl_interpreter *lisp,
                             const char *name,
                             int32_t least,
                             int32_t most,
                             xl_function function,
                             void *data);

/**
 * Defines a form: it is given its arguments unevaluated, and evaluates what it likes with
 * `xl_eval_form`.
 */
xl_status xl_define_form(struct xl_interpreter *lisp,
                         const char *name,
                         int32_t least,
                         int32_t most,
                         xl_function function,
                         void *data);

/**
 * Defines a macro: it is given its arguments unevaluated, and its result is evaluated in place of
 * the call.
 */
xl_status xl_define_macro(struct xl_interpreter *lisp,
                          const char *name,
                          int32_t least,
                          int32_t most,
                          xl_function function,
                          void *data);

/**
 * Makes a function as `xl_define_function` does, but gives it in place of binding it.
 */
xl_status xl_new_function(struct xl_interpreter *lisp,
                          const char *name,
                          int32_t least,
                          int32_t most,
                          xl_function function,
                          void *data,
                          xl_value *result);

/**
 * Has this call made in place of the running host function, once that has returned `XL_OK`:
 * `return xl_tail_call(lisp, function, argc, argv);`.
 */
xl_status xl_tail_call(struct xl_interpreter *lisp,
                       xl_value function,
                       size_t argc,
                       const xl_value *argv);

/**
 * Evaluates each form of `text`, and gives the value of the last. If the text is
 * `XL_INCOMPLETE`, none of it is evaluated. Here and wherever else Lisp runs, `result` may be null.
 */
xl_status xl_eval(struct xl_interpreter *lisp, const char *text, xl_value *result);

/**
 * Like `xl_eval`, for text with a name.
 */
xl_status xl_eval_source(struct xl_interpreter *lisp,
                         const struct xl_source *source,
                         xl_value *result);

/**
 * Evaluates a form. Inside a host form it sees the variables of the place where that was called.
 */
xl_status xl_eval_form(struct xl_interpreter *lisp, xl_value form, xl_value *result);

/**
 * Evaluates the file of exactly this name, which the host's `xl_files` opens.
 */
xl_status xl_load(struct xl_interpreter *lisp, const char *name, xl_value *result);

/**
 * Calls a function, or the one that a symbol names. The arguments are not evaluated again.
 */
xl_status xl_call(struct xl_interpreter *lisp,
                  xl_value function,
                  size_t argc,
                  const xl_value *argv,
                  xl_value *result);

/**
 * Calls the function of this name.
 */
xl_status xl_call_named(struct xl_interpreter *lisp,
                        const char *name,
                        size_t argc,
                        const xl_value *argv,
                        xl_value *result);

/**
 * Gives the function of this name.
 */
xl_status xl_get_function(struct xl_interpreter *lisp, const char *name, xl_value *result);

/**
 * Gives the value of a global variable. In XLISP it is that of the innermost binding.
 */
xl_status xl_get_variable(struct xl_interpreter *lisp, const char *name, xl_value *result);

/**
 * Sets that variable, defining it if need be. The program and the host share its cell.
 */
xl_status xl_set_variable(struct xl_interpreter *lisp, const char *name, xl_value value);

/**
 * Reads the one form that `text` holds.
 */
xl_status xl_read(struct xl_interpreter *lisp, const char *text, xl_value *result);

/**
 * Gives a list of all the forms of `text`.
 */
xl_status xl_read_all(struct xl_interpreter *lisp, const char *text, xl_value *result);

/**
 * Writes on the console, in its place among what the program prints.
 */
xl_status xl_print(struct xl_interpreter *lisp, const char *bytes, size_t length);

/**
 * Asks the host's `xl_files` whether there is such a file.
 */
xl_status xl_file_exists(struct xl_interpreter *lisp, const char *name, bool *result);

/**
 * Stops the evaluation with `XL_INTERRUPTED`. It may be called from any thread or from a signal
 * handler, and so it leaves the last error as it is. If the interpreter is idle, the request waits
 * and stops the next evaluation, once; evaluate "0" to be rid of it.
 */
xl_status xl_interrupt(struct xl_interpreter *lisp);

/**
 * Like `xl_interrupt`, but if there is a break hook, that is called and the evaluation goes on.
 */
xl_status xl_request_break(struct xl_interpreter *lisp);

/**
 * Ends a handle, so that its value may be collected. A finalizer may call this.
 */
xl_status xl_release(xl_value value);

/**
 * Sets the hook for an undefined function. Each hook replaces the one that was set before.
 */
xl_status xl_on_undefined(struct xl_interpreter *lisp, xl_undefined_hook hook, void *data);

/**
 * Sets the hook for a break.
 */
xl_status xl_on_break(struct xl_interpreter *lisp, xl_break_hook hook, void *data);

/**
 * Sets the hook for each input form.
 */
xl_status xl_on_input(struct xl_interpreter *lisp, xl_input_hook hook, void *data);

/**
 * Sets the hook for each prompt.
 */
xl_status xl_on_prompt(struct xl_interpreter *lisp, xl_prompt_hook hook, void *data);

/**
 * Makes a value that owns `data`. If this fails, `data` is finalized at once, unless the type
 * itself is null.
 */
xl_status xl_host(struct xl_interpreter *lisp,
                  const struct xl_host_type *host_type,
                  void *data,
                  xl_value *result);

/**
 * Gives the `data` of a value of this type.
 */
xl_status xl_to_host(struct xl_interpreter *lisp,
                     xl_value value,
                     const struct xl_host_type *host_type,
                     void **result);

/**
 * Makes an interpreter for the dialect "1.1", "1.1-manual", "1.2", "slisp" or "ll". `options` may
 * be null.
 */
xl_status xl_new(const char *dialect,
                 const struct xl_options *options,
                 struct xl_interpreter **result);

/**
 * Ends an interpreter: closes its files, finalizes its host values and releases its handles.
 * Not from a callback.
 */
xl_status xl_free(struct xl_interpreter *lisp);

/**
 * Starts afresh with the same options. All definitions, hooks and handles go. Not from a callback.
 */
xl_status xl_reset(struct xl_interpreter *lisp);

/**
 * Allows about so many more calls and loop turns, or any number if `fuel` is negative. Reading,
 * compiling and long arithmetic count too.
 */
xl_status xl_set_fuel(struct xl_interpreter *lisp, int64_t fuel);

/**
 * Gives the fuel that is left.
 */
xl_status xl_fuel(struct xl_interpreter *lisp, int64_t *result);

/**
 * Frees now all that nothing refers to, and finalizes the host values among it.
 */
xl_status xl_collect_garbage(struct xl_interpreter *lisp);

/**
 * Holds a session on the console: the banner, the sources, and then prompts, results and errors
 * until the input ends (`XL_OK`) or the program exits (`XL_EXITED`). Not from a callback.
 */
xl_status xl_interact(struct xl_interpreter *lisp, size_t count, const struct xl_source *sources);

/**
 * Runs the sources, or with none the console's input, with no banner, prompt or results, up to the
 * first error. Not from a callback.
 */
xl_status xl_run(struct xl_interpreter *lisp, size_t count, const struct xl_source *sources);

/**
 * Defines a class, which ll calls a type, and binds `name` to it. With no supers it descends from
 * `Object` or `<object>`; only ll allows more than one. `result` may be null.
 */
xl_status xl_define_class(struct xl_interpreter *lisp,
                          const char *name,
                          size_t super_count,
                          const xl_value *supers,
                          size_t slot_count,
                          const char *const *slots,
                          xl_value *result);

/**
 * Gives the values of a host type a class, so that they answer messages. It is bound to `NAME` in
 * XLISP and to `<NAME>` in ll. `result` may be null.
 */
xl_status xl_define_type(struct xl_interpreter *lisp,
                         const struct xl_host_type *host_type,
                         xl_value *result);

/**
 * Gives any class a method, whose first argument is the receiver: `least` and `most` count it.
 * A selector is a symbol or, in ll, an operation. In ll an unbound symbol becomes an operation.
 */
xl_status xl_define_method(struct xl_interpreter *lisp,
                           xl_value of_class,
                           xl_value selector,
                           int32_t least,
                           int32_t most,
                           xl_function function,
                           void *data);

/**
 * Sends a message. `argv` does not include the receiver.
 */
xl_status xl_send(struct xl_interpreter *lisp,
                  xl_value receiver,
                  xl_value selector,
                  size_t argc,
                  const xl_value *argv,
                  xl_value *result);

/**
 * Sends a message whose method is looked for from `superclass` upwards.
 */
xl_status xl_send_super(struct xl_interpreter *lisp,
                        xl_value superclass,
                        xl_value receiver,
                        xl_value selector,
                        size_t argc,
                        const xl_value *argv,
                        xl_value *result);

/**
 * Sends a message as a tail call: see `xl_tail_call`.
 */
xl_status xl_tail_send_super(struct xl_interpreter *lisp,
                             xl_value superclass,
                             xl_value receiver,
                             xl_value selector,
                             size_t argc,
                             const xl_value *argv);

/**
 * Gives an instance variable, or a class variable of XLISP's.
 */
xl_status xl_get_slot(struct xl_interpreter *lisp,
                      xl_value object,
                      const char *name,
                      xl_value *result);

/**
 * Sets that variable.
 */
xl_status xl_set_slot(struct xl_interpreter *lisp,
                      xl_value object,
                      const char *name,
                      xl_value value);

/**
 * ll's `catch`: calls `body` with one argument, an escape operation. A value of the type
 * `of_class` that is sent to the escape, or an error of that type that is raised, ends the body
 * and becomes the result. `data` need last only for this call.
 */
xl_status xl_catch(struct xl_interpreter *lisp,
                   xl_value of_class,
                   xl_function body,
                   void *data,
                   xl_value *result);

/**
 * Makes an error and returns `status`, as in `return xl_fail(XL_ERROR, "no such window");`.
 */
xl_status xl_fail(xl_status status, const char *message);

/**
 * The message of this thread's last error. Like the other texts of an error, it is never null and
 * lasts until the next error.
 */
const char *xl_error_message(void);

/**
 * The source in which the failing top-level form stands, or "".
 */
const char *xl_error_file(void);

/**
 * The line on which that form begins, or 0.
 */
size_t xl_error_line(void);

/**
 * The pending forms, one on a line, innermost first.
 */
const char *xl_error_backtrace(void);

/**
 * A line of advice if the error is a known surprise of the dialect, or "".
 */
const char *xl_error_hint(void);

/**
 * Says what sort of thing a value is.
 */
xl_status xl_kind_of(struct xl_interpreter *lisp, xl_value value, xl_kind *result);

/**
 * Gives another handle on the same value, which no callback's end releases.
 */
xl_status xl_keep(struct xl_interpreter *lisp, xl_value value, xl_value *result);

/**
 * Says whether two handles hold the very same thing.
 */
xl_status xl_same(struct xl_interpreter *lisp, xl_value one, xl_value other, bool *result);

/**
 * Gives the one value of the kind `XL_KIND_NIL`, `XL_KIND_UNDEFINED`, `XL_KIND_UNSPECIFIED` or
 * `XL_KIND_END_OF_FILE`. XLISP and SLisp have nil for each.
 */
xl_status xl_constant(struct xl_interpreter *lisp, xl_kind kind, xl_value *result);

/**
 * Gives the dialect's true or false.
 */
xl_status xl_boolean(struct xl_interpreter *lisp, bool truth, xl_value *result);

/**
 * Makes an integer. One that is too wide for the dialect is `XL_WRONG_TYPE`.
 */
xl_status xl_integer(struct xl_interpreter *lisp, int64_t number, xl_value *result);

/**
 * Makes a float, which XLISP lacks.
 */
xl_status xl_float(struct xl_interpreter *lisp, double number, xl_value *result);

/**
 * Makes a character from its Unicode code. In XLISP and SLisp it is that integer.
 */
xl_status xl_character(struct xl_interpreter *lisp, uint32_t code, xl_value *result);

/**
 * Makes a string from a copy of any bytes.
 */
xl_status xl_string(struct xl_interpreter *lisp,
                    const char *bytes,
                    size_t length,
                    xl_value *result);

/**
 * Gives the interned symbol of this name.
 */
xl_status xl_symbol(struct xl_interpreter *lisp, const char *name, xl_value *result);

/**
 * Makes a pair.
 */
xl_status xl_cons(struct xl_interpreter *lisp, xl_value car, xl_value cdr, xl_value *result);

/**
 * Makes a pair of ll's that cannot be changed.
 */
xl_status xl_immutable_cons(struct xl_interpreter *lisp,
                            xl_value car,
                            xl_value cdr,
                            xl_value *result);

/**
 * Makes a list.
 */
xl_status xl_list(struct xl_interpreter *lisp,
                  size_t count,
                  const xl_value *items,
                  xl_value *result);

/**
 * Makes a vector of ll's.
 */
xl_status xl_vector(struct xl_interpreter *lisp,
                    size_t count,
                    const xl_value *items,
                    xl_value *result);

/**
 * Says whether the dialect's `if` takes a value as true.
 */
xl_status xl_to_boolean(struct xl_interpreter *lisp, xl_value value, bool *result);

/**
 * Gives an exact integer. For any other value this is `XL_WRONG_TYPE`, as are the functions below.
 * If the value is an argument of a host function, the message names the two.
 */
xl_status xl_to_integer(struct xl_interpreter *lisp, xl_value value, int64_t *result);

/**
 * Gives any number.
 */
xl_status xl_to_float(struct xl_interpreter *lisp, xl_value value, double *result);

/**
 * Gives the Unicode code of a character.
 */
xl_status xl_to_character(struct xl_interpreter *lisp, xl_value value, uint32_t *result);

/**
 * Gives the bytes of a string. Like the texts of the next three functions, they are followed by a
 * NUL and last as long as the handle `value`, and `length` may be null.
 */
xl_status xl_to_string(struct xl_interpreter *lisp,
                       xl_value value,
                       const char **text,
                       size_t *length);

/**
 * Gives the name of a symbol.
 */
xl_status xl_to_symbol(struct xl_interpreter *lisp,
                       xl_value value,
                       const char **text,
                       size_t *length);

/**
 * Gives the text of any value as the prompt shows it, with strings in quotes.
 */
xl_status xl_written(struct xl_interpreter *lisp,
                     xl_value value,
                     const char **text,
                     size_t *length);

/**
 * Gives the text of any value with its strings as they are.
 */
xl_status xl_displayed(struct xl_interpreter *lisp,
                       xl_value value,
                       const char **text,
                       size_t *length);

/**
 * Gives the first half of a pair.
 */
xl_status xl_car(struct xl_interpreter *lisp, xl_value pair, xl_value *result);

/**
 * Gives the second half of a pair.
 */
xl_status xl_cdr(struct xl_interpreter *lisp, xl_value pair, xl_value *result);

/**
 * Replaces the first half of a pair.
 */
xl_status xl_set_car(struct xl_interpreter *lisp, xl_value pair, xl_value value);

/**
 * Replaces the second half of a pair.
 */
xl_status xl_set_cdr(struct xl_interpreter *lisp, xl_value pair, xl_value value);

/**
 * Counts the elements of a proper list or a vector, and stores a handle on each of the first
 * `capacity` in `items`, which may be null if that is 0.
 */
xl_status xl_elements(struct xl_interpreter *lisp,
                      xl_value sequence,
                      size_t capacity,
                      xl_value *items,
                      size_t *count);

/**
 * The version of the library that the program is running with, such as "0.1.0".
 */
const char *xl_version(void);

/**
 * The version of the library, in the form of `XL_VERSION_NUMBER`.
 */
uint32_t xl_version_number(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* XLISP_H */

// Builds the first heap. This code and the tables are overwritten once the session begins, and
// nothing is collected until then.
#include "startup.h"
#include "eval.h"
#include "io.h"
#include "objects.h"

#define FIRST_PAGES 24

extern const byte program_end[];

static const struct method object_methods[] = {
    {"class", object_class_of},
#if !XLISP12
    {"print", object_print},
#endif
    {"show", object_show},      {"isnew", object_isnew}, {"sendsuper", object_sendsuper}, {0, 0},
};

static const struct method class_methods[] = {
    {"new", class_new},     {"answer", class_answer}, {"ivars", class_ivars},
    {"cvars", class_cvars}, {"isnew", class_isnew},   {0, 0},
};

static const char *const class_variables[CLASS_SIZE] = {
    "messages", "ivars", "cvars", "cvals", "superclass", "ivarcnt", "ivartotal",
};

static void make_heap(void)
{
    heap_first = (byte)((word)program_end >> 8) + 1;
    heap_end = heap_first + FIRST_PAGES;
    stack_limit = heap_end + 1;
    if (stack_page() < heap_end + 8) {
        bdos(BDOS_PRINT, (word) "Not enough memory\r\n$");
        bdos(BDOS_EXIT, 0);
    }
    for (byte page = heap_end - 1; page >= heap_first; page--) {
        sweep_page(page, 0);
    }
}

static value make_builtin(const struct name *name)
{
    static byte used;
    if (!(name->type & 1 << BIT_ASM)) {
        return make_atom(name->type, (value)name->function);
    }
    value cell = (value)ASM_BUILTINS + used++;
    cell->car = (value)name->function;
    cell->cdr = (value)name->type;
    return (value)&cell->cdr;
}

static void make_symbols(void)
{
    value *oblist = keep(NIL);
    value *tail = oblist;
    for (const struct name *name = names; name->spelling; name++) {
        value symbol = make_symbol(make_string(name->spelling));
        if (name->fixed_at) {
            value fixed = (value)(0x100 + name->fixed_at);
            VALUE_OF(fixed) = VALUE_OF(symbol);
            HEADER(fixed) = HEADER(symbol);
            symbol = fixed;
        }
        if (name->type) {
            VALUE_OF(symbol) = make_builtin(name);
        }
        tail = push_back(tail, symbol);
    }
    VALUE_OF(SYMBOL(OBLIST)) = *oblist;
    VALUE_OF(T) = T;
}

void add_methods(value to_class, const struct method *methods)
{
    for (; methods->selector; methods++) {
        value method = make_atom(TYPE_SUBR, (value)methods->function);
        *message_of(to_class, intern(methods->selector)) = method;
    }
}

static value make_root_class(const char *name, const struct method *methods)
{
    value root = make_object(class_class, CLASS_SIZE);
    HEADER(root) = TYPE_PARENT;
    VALUE_OF(intern(name)) = root;
    add_methods(root, methods);
    return root;
}

static void make_classes(void)
{
    class_class = make_root_class("Class", class_methods);
    CLASS_OF(class_class) = class_class;
    object_class = make_root_class("Object", object_methods);

    value *names_place = variable_at(class_class, IVARS);
    value *tail = names_place;
    for (byte index = 0; index != CLASS_SIZE; index++) {
        tail = push_back(tail, intern(class_variables[index]));
    }
    note_slot_names(*names_place);
    *variable_at(class_class, SUPERCLASS) = object_class;
    *variable_at(class_class, IVARCNT) = make_integer(CLASS_SIZE);
    *variable_at(class_class, IVARTOTAL) = make_integer(CLASS_SIZE);
}

void start_up(void)
{
    make_heap();
    make_symbols();
    make_classes();
    start_dialect();
#if GC_STRESS
    free_cells = NIL;
#endif
    restart(begin_session);
}

// The collector, and the border between the heap and the stack.
//
// The heap grows up from the program and the stack grows down from the BDOS. Cells never move.
// After each collection the heap is resized to about twice what is live, so a program with little
// data gets the rest as stack.
#include "builtins.h"
#include "eval.h"
#include "io.h"
#include "objects.h"

#define STACK_PAGES 48  // enough for 200 calls
#define SPARE_PAGES 16  // free pages aimed for, besides as many as are live
#define MARGIN_PAGES 2  // below the stack's limit, for the C code between two checks
#define RESERVE_SIZE 48 // cells held back, so that a form can be read when the heap is full
#define FEWEST_FREE 16  // with fewer, nearly all the time would go to collecting

#define MASK_OF(page) (((byte *)PAGE_MASKS)[page])
#define FIRST_CELL(page) ((value)((word)(page) << 8))

extern value roots_end[], reserve;
extern word live_cells;
extern bool marks_dropped;
void mark(value v);
bool is_marked(value cell);

byte heap_first, heap_end;
static word free_count, collections;
static int segment_size; // what `alloc` was last given, less the 200 that it starts as

static void mark_roots(void)
{
    for (value *root = (value *)FIXED_CELLS; root != roots_end; root++) {
        mark(*root);
    }
#if !XLISP12
    FOR_EACH_FILE (file) {
        mark(file->held);
    }
#endif
    for (struct frame *frame = frames; frame != stack_base; frame = frame->older) {
        mark(frame->form);
        mark(frame->forms_after);
        mark(frame->saved[0]);
        mark(frame->saved[1]);
    }
    for (const struct binding *entry = bindings; entry;) {
        mark(entry->content);
        mark(entry->symbol);
        entry = entry->symbol ? entry + 1 : OLDER_GROUP(entry);
    }
}

// When marking runs out of stack it skips cdrs, so those of all marked cells are tried again.
static void mark_dropped(void)
{
    while (marks_dropped) {
        marks_dropped = false;
        for (value cell = FIRST_CELL(heap_first); cell != FIRST_CELL(heap_end); cell++) {
            if (is_marked(cell)) {
                mark(cell->cdr);
            }
        }
    }
}

// The pages that the heap leaves to the stack: at most half of all, so a small machine has both.
static byte stack_share(void)
{
    byte half = (byte)(((word)stack_base >> 8) - heap_first) / 2;
    return half < STACK_PAGES ? half : STACK_PAGES;
}

static byte wanted_end(void)
{
    byte live_pages = live_cells / CELLS_PER_PAGE;
    byte room = (byte)((word)stack_base >> 8) - stack_share() - MARGIN_PAGES;
    byte clear_of_stack = stack_page() - MARGIN_PAGES - 4;
    if (clear_of_stack < room) {
        room = clear_of_stack;
    }
    word pages = 2 * live_pages + SPARE_PAGES;
    if (pages > MOST_PAGES) {
        pages = MOST_PAGES;
    }
    if (heap_first + pages <= room) {
        return heap_first + pages;
    }
    // A stack that keeps growing must overflow before it has starved the heap.
    byte least = heap_first + live_pages + 3;
    if (least > heap_end) {
        least = heap_end;
    }
    return room > least ? room : least;
}

static void sweep(void)
{
    byte wanted = wanted_end();
    if (wanted > heap_end) {
        heap_end = wanted;
    }
    free_cells = NIL;
    free_count = 0;
    for (byte page = heap_end - 1; page >= heap_first; page--) {
        byte freed = sweep_page(page, MASK_OF(page));
        if (freed == CELLS_PER_PAGE && page >= wanted && page == (byte)(heap_end - 1)) {
            free_cells = NIL;
            heap_end = page;
        } else {
            free_count += freed;
        }
    }
    stack_limit = heap_end + MARGIN_PAGES - 1;
}

static void collect(void)
{
    static const byte bits[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    forget_lookups();
    clear((void *)PAGE_MASKS, MARKS_END - PAGE_MASKS);
    for (byte page = heap_first; page != heap_end; page++) {
        MASK_OF(page) = bits[(page >> 2) & 7];
    }
    live_cells = 0;
    mark_roots();
    mark_dropped();
    sweep();
    collections++;
    if (!reserve && free_count > 2 * RESERVE_SIZE) {
        value last = free_cells;
        for (byte taken = 1; last->car = NIL, taken != RESERVE_SIZE; taken++) {
            last = last->cdr;
        }
        reserve = free_cells;
        free_cells = last->cdr;
        last->cdr = NIL;
        free_count -= RESERVE_SIZE;
    }
}

// Called by cons when no cell is free.
void refill_heap(void)
{
    collect();
    if (free_count < (reserve ? FEWEST_FREE : 1)) {
        reserve = NIL;
        text_built = NIL;
        // A recursion that allocates as it goes has left the heap no room to grow.
        if ((byte)((word)stack_base >> 8) - stack_page() > stack_share()) {
            stack_overflow();
        }
        fail("insufficient node space");
    }
}

// Called by the evaluator when the stack reaches its limit.
void make_stack_room(void)
{
    if (stack_page() > heap_end) {
        collect();
    }
    if (stack_page() <= stack_limit) {
        stack_overflow();
    }
}

void check_stack(void)
{
    if (stack_page() <= heap_end) {
        stack_overflow();
    }
}

value lisp_gc(void)
{
    no_more_args();
    collect();
    return NIL;
}

static void show_figure(const char *label, int figure)
{
    console_print(label);
    console_print(decimal(figure));
    console_put('\n');
}

value lisp_mem(void)
{
    no_more_args();
    byte pages = heap_end - heap_first;
#if !XLISP12
    console_put('\n');
#endif
    show_figure("Nodes:       ", pages * CELLS_PER_PAGE);
    show_figure("Free nodes:  ", length_of(free_cells));
    show_figure("Segments:    ", pages);
    show_figure("Allocate:    ", segment_size + 200);
    show_figure("Collections: ", collections);
#if !XLISP12
    console_put('\n');
#endif
    return NIL;
}

// The heap sizes itself, so `alloc` and `expand` only give the answers that programs expect.
value lisp_alloc(void)
{
    int size = last_integer();
    int old_size = segment_size + 200;
    segment_size = size - 200;
    return make_integer(old_size);
}

value lisp_expand(void)
{
    int segments = args ? last_integer() : 1;
    return make_integer(segments < 0 ? 0 : segments);
}

// The first page of the program, the BDOS call, and the routines that sdcc's output expects.
#include "macros.inc"

BDOS            = 5
BDOS_PRINT      = 9

        // The order of memory after the two areas with fixed addresses.
        .area   _CODE
        .area   _HOME
        .area   _INITIALIZER
        .area   _GSINIT
        .area   _GSFINAL
        .area   _DATA
_stack_base::   .ds     2
        .area   _INITIALIZED
        .area   _HEAP
_program_end::

        .area   _FIRST_PAGE
        jp      start
        .db     0                       // END_OF_STRING

        // The collector's roots are every word from here to _roots_end.
        .ds     FIXED_CELLS_END - FIXED_CELLS
_args::         .dw     0
_kept::         .dw     0
_reserve::      .dw     0
_text_built::   .dw     0
_cached_oblist::.dw     0
_class_class::  .dw     0
_object_class:: .dw     0
#if XLISP12
_source::       .dw     0
_sink::         .dw     0
_gensym_prefix::.dw     0
#endif
registers_at_cons::
                .dw     0, 0, 0
_roots_end::

// unsigned char bdos(unsigned char function, unsigned argument)
_bdos::
        ld      c, a
        push    ix                      // some BIOSes use it
        call    BDOS
        pop     ix
        ret

// void restart(void (*function)(void)): calls it on an empty stack.
_restart::
        ld      sp, (_stack_base)
        ld      (_frames), sp
___sdcc_call_hl::
call_hl::
        jp      (hl)

___sdcc_call_iy::
call_iy::
        jp      (iy)

___sdcc_enter_ix::
        pop     hl
        push    ix
        ld      ix, #0
        add     ix, sp
        jp      (hl)

// unsigned char stack_page(void)
_stack_page::
        ld      hl, #0
        add     hl, sp
        ld      a, h
        ret

// void clear(void *start, unsigned size), for a size of 2 or more.
_clear::
        ld      b, d
        ld      c, e
        dec     bc
        ld      d, h
        ld      e, l
        inc     de
        ld      (hl), #0
        ldir
        ret

        .area   _STARTUP
start:
        sub     a                       // an 8080 sets the parity flag; a Z-80 clears it
        jp      pe, not_a_z80
        ld      hl, (BDOS + 1)
        ld      l, #0
        ld      sp, hl
        push    hl
        ld      hl, #FIXED_CELLS
        ld      de, #FIXED_CELLS_END - FIXED_CELLS
        call    _clear
        ld      hl, #s__DATA
        ld      de, #l__DATA
        call    _clear
        pop     hl
        ld      (_stack_base), hl
        ld      (_frames), hl
        jp      _start_up

not_a_z80:
        ld      de, #1$
        ld      c, #BDOS_PRINT
        jp      BDOS
1$:     .ascii  "XLISP needs a Z-80"
        .db     13, 10, 36

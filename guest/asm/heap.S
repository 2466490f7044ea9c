// Allocation, and the two inner loops of the collector. common/heap.c directs them.
#include "macros.inc"

        .area   _DATA
_free_cells::   .ds     2               // linked through their cdrs
_live_cells::   .ds     2
_marks_dropped::.ds     1               // marking ran out of stack and left some cells unvisited
mark_floor:     .ds     2               // minus the lowest address that marking may push to

        .area   _CODE

// value make_integer(int). Preserves BC.
_make_integer::
        scf
        adc     hl, hl
        ex      de, hl
        ret     po
        ex      de, hl
        rr      h
        rr      l
        ld      a, #TYPE_INTEGER
        ex      de, hl

// value make_atom(unsigned char type, value payload)
_make_atom::
        ld      l, a
        ld      h, #0
        ex      de, hl
        call    _cons
        inc     e
        inc     e
        ret

refill:
        pop     hl
        ld      (registers_at_cons), hl
        ld      (registers_at_cons + 2), de
        ld      (registers_at_cons + 4), bc
        push    bc
        push    de
        push    hl
        call    _refill_heap
        ld      hl, #registers_at_cons
        ld      de, #6
        call    _clear
        pop     de
        pop     hl
        pop     bc

// value cons(value car, value cdr). Preserves BC. All three survive a collection.
_cons::
        push    de
        ex      de, hl
        ld      hl, (_free_cells)
        ld      a, h
        or      a
        jr      z, refill
        ld      (hl), e
        inc     l
        ld      (hl), d
        inc     l
        load_de
#if GC_STRESS
        ld      a, (_reserve + 1)       // from the first collection on, collect for every cell
        or      a
        jr      z, 1$
        ld      de, #0
1$:
#endif
        ld      (_free_cells), de
        pop     de
        ld      (hl), d
        dec     l
        ld      (hl), e
        dec     l
        dec     l
        ex      de, hl
        ret

// HL = the byte of MARKS for the cell at DE, whose low two bits are clear.
.macro find_mark
        ld      a, d
        and     #3
        or      e
        ld      l, a
        ld      a, d
        rlca
        rlca
        rlca
        and     #3
        or      #>MARKS
        ld      h, a
.endm

// Marks the cell that DE points into and counts it in IY, or goes on with the next pending value
// if it is marked already or lies outside the heap.
.macro claim_cell
        ld      h, #>PAGE_MASKS
        ld      l, d
        ld      a, (hl)
        or      a
        jr      z, mark_pending
        ld      c, a
        res     1, e
        find_mark
        ld      a, (hl)
        or      c
        cp      (hl)
        jr      z, mark_pending
        ld      (hl), a
        inc     iy
        ex      de, hl
.endm

// bool is_marked(value cell)
_is_marked::
        ex      de, hl
        ld      h, #>PAGE_MASKS
        ld      l, d
        ld      c, (hl)
        find_mark
        ld      a, (hl)
        and     c
        ret     z
        ld      a, #1
        ret

// void mark(value): marks all that it leads to. Any word at all is safe to pass.
_mark::
        bit     0, l
        ret     nz
        ld      a, (_heap_first)
        dec     a
        cp      h
        ret     nc
        ex      de, hl
        ld      a, (_heap_end)
        cpl
        ld      h, a
        ld      l, #0xe0                // 32 bytes above the heap, for interrupts
        ld      (mark_floor), hl
        ld      iy, (_live_cells)
        ld      hl, #0
        push    hl
        jr      mark_value

mark_string:
        claim_cell
        inc     l
        inc     l
        load_de
        jr      mark_string

mark_pending:
        pop     de
        ld      a, d
        or      a
        jr      nz, mark_value
        ld      (_live_cells), iy
        ret

mark_small_cdr:
        ld      a, c
        cp      #TYPE_STRING
        jr      z, mark_string
        cp      #TYPE_INTEGER
        jr      z, mark_pending
mark_value:
        bit     0, e
        jr      nz, mark_pending
mark_pointer:
        claim_cell
        split_cell
        ld      a, b
        or      a
        jr      z, mark_small_cdr
        bit     0, c
        jr      nz, mark_value
        bit     0, e
        jr      z, 1$
        ld      d, b
        ld      e, c
        jp      mark_pointer
1$:     ld      hl, (mark_floor)
        add     hl, sp
        jr      nc, 2$
        push    bc
        jp      mark_pointer
2$:     ld      a, #1
        ld      (_marks_dropped), a
        jr      mark_pointer

// Frees the cell whose last byte is at HL unless it is marked, and steps HL to the cell below.
.macro sweep_cell mark, ?marked, ?done
        ld      a, mark (iy)
        and     c
        jr      nz, marked
        ld      (hl), d
        dec     l
        ld      (hl), e
        dec     l
        dec     l
        ld      d, h
        ld      e, l
        inc     b
        jr      done
marked: dec     l
        dec     l
        dec     l
done:   dec     l
.endm

// unsigned char sweep_page(unsigned char page, unsigned char mask): frees the cells whose mark
// has no bit of the mask, lowest first in the list, and returns their number.
_sweep_page::
        ld      c, l
        ld      d, a
        ld      e, #0xfc
        find_mark
        push    hl
        pop     iy
        ld      h, d
        ld      l, #0xff
        ld      de, (_free_cells)
        ld      b, #0
1$:     sweep_cell 0
        sweep_cell -4
        sweep_cell -8
        sweep_cell -12
        push    de
        ld      de, #-16
        add     iy, de
        pop     de
        ld      a, l
        inc     a
        jr      nz, 1$
        ld      (_free_cells), de
        ld      a, b
        ret

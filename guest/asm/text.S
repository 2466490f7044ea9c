// Strings: walking, building and comparing chains of cells, and the search of the oblist.
//
// A position in a string is the address of a character. The last one is a zero byte.
#include "macros.inc"

        .area   _DATA
text_tail:      .ds     2               // odd: a free second character; even: the link to fill
_cell_before::  .ds     2

        .area   _CODE

// Steps the position HL, which is not the last. Changes A.
.macro step_text ?done
        inc     l
        bit     0, l
        jr      nz, done
        load_hl
done:
.endm

// text text_skip(text, unsigned count): stops at the end of the string.
_text_skip::
        jr      2$
1$:     step_text
        dec     de
2$:     test_de
        jr      z, 3$
        ld      a, (hl)
        or      a
        jr      nz, 1$
3$:     ex      de, hl
        ret

// text text_next(text)
_text_next::
        step_text
        ex      de, hl
        ret

// int text_length(value string)
_text_length::
        ld      de, #0
        dec     l
        dec     l
1$:     load_hl
        xor     a
        cp      (hl)
        ret     z
        inc     de
        inc     l
        cp      (hl)
        ret     z
        inc     de
        inc     l
        jp      1$

// void text_begin(void): text_built becomes a new, empty string.
_text_begin::
        ld      a, #TYPE_STRING
        ld      de, #END_OF_STRING
        call    _make_atom
        ld      (_text_built), de
        dec     e
        dec     e
        ld      (text_tail), de
        ret

// void text_add(char), which is not zero. Preserves BC.
_text_add::
        ld      hl, (text_tail)
        bit     0, l
        jr      z, 1$
        ld      (hl), a
        inc     l
        ld      (text_tail), hl
        ret
1$:     ld      l, a
        ld      h, #0

// Adds a cell with the characters L and H to a string of even length.
add_cell:
        ld      de, #END_OF_STRING
        call    _cons
        ld      hl, (text_tail)
        ld      (hl), e
        inc     l
        ld      (hl), d
        inc     e
        ld      a, (de)
        or      a
        jr      z, 1$
        inc     e
1$:     ld      (text_tail), de
        ret

// void text_append(text, unsigned most)
_text_append::
        ld      b, d
        ld      c, e
1$:     test_bc
        ret     z
        ld      a, (hl)
        or      a
        ret     z
        ld      e, a
        step_text
        dec     bc
        ld      d, #0
        ld      a, (text_tail)
        rra
        ld      a, e
        push    hl
        jr      nc, 2$
        call    _text_add
        pop     hl
        jr      1$
2$:     test_bc                         // a new cell takes two characters if there are two
        jr      z, 3$
        ld      a, (hl)
        or      a
        jr      z, 3$
        ld      d, a
        step_text
        dec     bc
        ex      (sp), hl
3$:     ex      de, hl
        call    add_cell
        pop     hl
        jp      1$

// unsigned char text_order(value string, value string). Preserves BC.
_text_order::
        dec     l
        dec     l
        dec     e
        dec     e
1$:     ex      de, hl
        load_hl
        ex      de, hl
        load_hl
        ld      a, (de)
        cp      (hl)
        jr      nz, 3$
        or      a
        jr      z, 2$
        inc     e
        inc     l
        ld      a, (de)
        cp      (hl)
        jr      nz, 3$
        inc     e
        inc     l
        jr      1$
2$:     ld      a, #ORDER_EQUAL
        ret
3$:     ld      a, #ORDER_GREATER
        ret     c
        ld      a, #ORDER_LESS
        ret

// value seek_name(value oblist): the first cell whose symbol is named text_built, or nil. The
// oblist of 1.2 is sorted, and there a later name stops the search too. Sets cell_before.
_seek_name::
        ex      de, hl
        ld      hl, (_text_built)
        dec     l
        dec     l
        load_hl
        ld      c, (hl)
        ld      hl, #0
        ex      de, hl
        jr      2$
1$:     pop     de
        ld      h, d
        ld      l, e
        set     1, l
        load_hl
2$:     ld      (_cell_before), de
        ld      a, l
        and     #3
        jp      nz, return_nil
        or      h
        jp      z, return_nil
        push    hl
        load_hl
        and     #3
        cp      #2
        jr      nz, 1$
        load_hl                         // the header
        res     1, l
        inc     h
        dec     h
        jr      z, 1$
        load_hl                         // the name
        load_payload
        ld      a, (de)
        cp      c
#if XLISP12
        jr      c, 1$
#else
        jr      nz, 1$
#endif
        inc     l
        inc     l
        ld      de, (_text_built)
        call    _text_order
#if XLISP12
        cp      #ORDER_LESS
        jr      z, 1$
#else
        cp      #ORDER_EQUAL
        jr      nz, 1$
#endif
        pop     de
        ret

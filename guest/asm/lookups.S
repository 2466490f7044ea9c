// The caches of methods and variables. common/lookups.c searches, fills and empties them.
//
// Each is a page of 32 entries of four words: a key, and then what was found for it.
#include "macros.inc"

        .area   _DATA
_cache_entry::  .ds     2               // where the last lookup belongs

        .area   _CODE

// HL = the entry of a cache for the sum A of the key's low bytes. Jumps unless it starts DE, BC.
.macro probe cache, miss
        add     a, a
        and     #0xf8
        ld      l, a
        ld      h, #>cache
        ld      (_cache_entry), hl
        expect_byte e, miss
        expect_byte d, miss
        expect_byte c, miss
        expect_byte b, miss
.endm

.macro expect_byte register, miss
        ld      a, register
        cp      (hl)
        jr      nz, miss
        inc     l
.endm

// bool find_message(value from_class, value selector)
_find_message::
        ld      b, h
        ld      c, l
        ld      a, c
        add     a, e
        probe   MESSAGE_CACHE, unknown_message
        split_cell
        ld      (_found_message), de
        ld      (_found_class), bc
        ld      a, #1
        ret
unknown_message:
        ld      h, b
        ld      l, c
        jp      _search_message

// DE = the cell of the variable that the symbol HL names, or nil. Carry if that is not known.
recall_slot::
        ex      de, hl
        ld      hl, (AT_SELF - 2)
        ld      a, l
        and     #3
        cp      #2
        jr      nz, no_slot
        ld      a, (hl)
        or      #TYPE_OBJECT ^ TYPE_PARENT
        sub     #TYPE_PARENT
        inc     l
        or      (hl)
        jr      nz, no_slot
        dec     l
        follow_payload
        ld      c, (hl)
        inc     l
        ld      b, (hl)
        ld      a, (AT_MSGCLASS - 2)
        add     a, c
        add     a, e
        probe   SLOT_CACHE, unknown_slot
        ld      de, (AT_MSGCLASS - 2)
        expect_byte e, unknown_slot
        expect_byte d, unknown_slot
        load_de
        ld      a, e
        rra
        ret     nc                      // nil, or a class variable

        ld      b, d                    // an instance variable, counted from 1
        ld      hl, (AT_SELF - 2)
        follow_payload
1$:     set     1, l
        load_hl
        or      h
        jr      z, unknown_slot
        djnz    1$
        ex      de, hl
        ret
unknown_slot:
        scf
        ret
no_slot:
        xor     a
        ld      d, a
        ld      e, a
        ret

// void open_class(value class): copies its seven variables to `opened`.
_open_class::
        push    hl
        call    _type_of
        pop     hl
        cp      #TYPE_OBJECT
        jp      nz, _bad_variables
        load_payload
        ex      de, hl
        set     1, l
        ld      de, #_opened
        ld      bc, #14
1$:     load_hl
        or      h
        jp      z, _bad_variables
        ldi
        ldi
        jp      pe, 1$
        ret

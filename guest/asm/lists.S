// The list builtins that programs use most, and the list walks that the C relies on.
#include "macros.inc"

        .area   _CODE

// Evaluates the only argument of car and its kind.
.macro only_list
        call    eval_next
        ld      a, e
        and     #3
        jp      nz, bad_argument
#if !XLISP12
        or      d
        jp      z, _null_list
#endif
        test_bc
        jp      nz, surplus_argument
.endm

#if XLISP12
_asm_caar::
        call    _asm_car
        jr      checked_car
_asm_cadr::
        call    _asm_cdr
checked_car:
        ld      a, e
        and     #3
        jr      z, car_of
        jp      _bad_type

_asm_cdar::
        call    _asm_car
        jr      checked_cdr
_asm_cddr::
        call    _asm_cdr
checked_cdr:
        ld      a, e
        and     #3
        jr      z, cdr_of
        jp      _bad_type
#endif

_asm_car::
        only_list
car_of:
#if XLISP12
        test_de
        ret     z
#endif
        ex      de, hl
        load_de
        ret

_asm_cdr::
        only_list
cdr_of:
#if XLISP12
        test_de
        ret     z
#endif
        ex      de, hl
        set     1, l
        load_de
        ret

_asm_cons::
        call    eval_next
        push    de
        call    eval_next
        pop     hl
        test_bc
        jp      z, _cons
        jp      surplus_argument

_asm_eq::
        call    eval_next
        push    de
        call    eval_next
        pop     hl
        test_bc
        jp      nz, surplus_argument
        call    _is_eq
        or      a
        jr      z, return_nil
return_t::
        ld      de, #AT_T
        ret

// bool is_eq(value, value): integers are the same if they are equal.
_is_eq::
        ld      a, l
        cp      e
        jr      nz, 1$
        ld      a, h
        cp      d
        jr      z, 2$
1$:     ld      a, (de)                 // only two large integers are left to consider
        cp      #TYPE_INTEGER
        jr      nz, 3$
        ld      a, l
        or      e
        rra
        jr      c, 3$
        push    hl
        call    _type_of
        ld      b, a
        ld      h, d
        ld      l, e
        call    _type_of
        pop     hl
        cp      b
        jr      nz, 3$
        cp      #TYPE_INTEGER
        jr      nz, 3$
        push    de
        load_payload
        ex      de, hl
        ex      (sp), hl
        load_payload
        pop     hl
        sbc     hl, de
        jr      nz, 3$
2$:     ld      a, #1
        ret
3$:     xor     a
        ret

// The predicates ignore surplus arguments.
.macro eval_operand
        call    eval_next
#if XLISP12
        call    finish_arguments
#endif
.endm

#if !XLISP12
_asm_not::
        call    eval_last
        jr      is_nil
#endif

_asm_null::
        eval_operand
is_nil:
        test_de
        jr      z, return_t
return_nil::
        ld      de, #0
        ret

_asm_atom::
        eval_operand
        ld      a, e
        and     #3
        jr      z, is_nil
        jr      return_t

_asm_listp::
        eval_operand
        ld      a, e
        and     #3
        jr      z, return_t
        jr      return_nil

#if XLISP12
_asm_consp::
        call    _asm_atom
        jr      is_nil

_asm_numberp::
        eval_operand
        ex      de, hl
        call    _type_of
        cp      #TYPE_INTEGER
        jr      t_if_z

_asm_symbolp::
        eval_operand
        call    is_symbol
t_if_z:
        jp      z, return_t
        jr      return_nil
#endif

// Jumps unless HL is a cons.
.macro unless_cons target
        ld      a, l
        and     #3
        jr      nz, target
        or      h
        jr      z, target
.endm

// bool is_cons(value)
_is_cons::
        unless_cons 1$
        ld      a, #1
        ret
1$:     xor     a
        ret

// value *push_back(value *tail, value): puts a new cell at the tail, and returns the new tail.
_push_back::
        push    hl
        ld      hl, #0
        ex      de, hl
        call    _cons
        pop     hl
        ld      (hl), e
        inc     l
        ld      (hl), d
        set     1, e
        ret

// value *keep(value)
_keep::
        ld      de, (_kept)
        call    _cons
        ld      (_kept), de
        ret

// value drop(value list, unsigned count): what follows so many cells, or TOO_SHORT.
_drop::
        jr      2$
1$:     unless_cons 3$
        set     1, l
        load_hl
        dec     de
2$:     test_de
        jr      nz, 1$
        ex      de, hl
        ret
3$:     ld      de, #1
        ret

// int position(value list, value): where the very same value is in the list, or -1.
_position::
        ld      bc, #0
1$:     unless_cons 3$
        ld      a, (hl)
        inc     l
        cp      e
        jr      nz, 2$
        ld      a, (hl)
        cp      d
        jr      nz, 2$
        ld      d, b
        ld      e, c
        ret
2$:     inc     l
        load_hl
        inc     bc
        jp      1$
3$:     ld      de, #-1
        ret

// value find_pair(value list, value key): the first cons in the list with this very car, or nil.
_find_pair::
        ld      b, d
        ld      c, e
1$:     unless_cons 3$
        load_de
        inc     l
        load_hl
        ld      a, (de)
        cp      c
        jr      nz, 1$
        ld      a, e
        and     #3
        jr      nz, 1$
        or      d
        jr      z, 1$
        inc     e
        ld      a, (de)
        dec     e
        cp      b
        jr      nz, 1$
        ret
3$:     ld      de, #0
        ret

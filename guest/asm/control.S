// The builtins that decide what is evaluated.
#include "macros.inc"

        .area   _CODE

_asm_quote::
        ld      a, c
        and     #3
        jr      nz, 1$
        or      b
        jr      z, 1$
        ld      h, b
        ld      l, c
        split_cell
        test_bc
        ret     z
1$:     ld      hl, #2$
        jp      _fail
2$:     .asciz  "incorrect number of arguments"

_asm_eval::
        call    eval_last
        jp      eval_de

// Evaluates the only form in BC.
eval_last::
        call    eval_next
        test_bc
        ret     z
        jp      surplus_argument

_asm_setq::
        take_first _bad_type
        unless_symbol _bad_type
        push    de
        call    eval_next
        test_bc
        jp      nz, _too_many
        pop     hl

// value assign(value symbol, value new_value): returns the new value.
_assign::
        bit     BIT_SLOT_NAME, (hl)
        jr      nz, 2$
1$:     dec     l
        ld      (hl), d
        dec     l
        ld      (hl), e
        ret
2$:     ld      a, (AT_SELF - 1)
        cp      #2
        jr      c, 1$
        push    de
        push    hl
        call    recall_slot
        ld      b, d
        ld      c, e
        pop     hl
        pop     de
        jp      c, _assign_slot_name
        test_bc
        jr      z, 1$
        ld      h, b
        ld      l, c
        ld      (hl), e
        inc     l
        ld      (hl), d
        ret

_asm_cond::
        test_bc
        jp      z, return_nil
        take_first _bad_type
        ld      a, e
        and     #3
        jp      nz, _bad_type
        push    bc
        ld      b, d
        ld      c, e
        call    eval_next
        pop     hl
        test_de
        jp      nz, eval_body
        ld      b, h
        ld      c, l
        jp      _asm_cond

#if XLISP12
// Z if DE fails the test of `if` and `while`.
.macro test_truth
        test_de
.endm

_asm_if::
        take_first _bad_type
        push    de
        take_first _bad_type
        pop     hl
        push    de
        ld      de, #0
        test_bc
        jr      z, 1$
        push    hl
        call    take_form
        pop     hl
        test_bc
        jp      nz, _too_many
1$:     ld      b, d
        ld      c, e
        ex      de, hl
        call    eval_de
        test_de
        pop     de
        jp      nz, eval_de
        ld      d, b
        ld      e, c
        jp      eval_de

_asm_and::
        ld      de, #AT_T
1$:     test_bc
        ret     z
        call    eval_next
        test_de
        jr      nz, 1$
        ret

_asm_or::
        ld      de, #0
1$:     test_bc
        ret     z
        call    eval_next
        test_de
        jr      z, 1$
        ret
#else
.macro test_truth
        call    is_true
.endm

// Z if DE fails the test of `if` and `while`, as nil, 0 and "" do. Changes only A and HL.
is_true:
        ld      a, d
        dec     a
        jr      nz, 1$
        inc     a                       // t, or another value with its high byte
        ret
1$:     inc     a
        jr      nz, 2$
        ld      a, e
        and     #0xfe
        ret
2$:     ld      a, e
        and     #3
        cp      #2
        ret     nz
        ld      h, d
        ld      l, e
        ld      a, (hl)
        sub     #TYPE_STRING
        inc     l
        or      (hl)
        ret     nz
        dec     l
        dec     l
        ld      a, (hl)                 // only the empty string starts in page 1
        dec     a
        ret

take_list:
        take_first _bad_type
        ld      a, e
        and     #3
        ret     z
        jp      _bad_type

// (if test (form...) [(form...)]): a branch with no forms leaves the value of the test.
_asm_if::
        call    eval_next
        push    de
        call    take_list
        push    de
        ld      de, #0
        test_bc
        jr      z, 1$
        call    take_list
        test_bc
        jp      nz, _too_many
1$:     ld      b, d
        ld      c, e
        pop     hl
        pop     de
        push    hl
        call    is_true
        pop     hl
        jp      z, eval_any
        ld      b, h
        ld      c, l
        jp      eval_any

_asm_and::
        test_bc
        jp      z, return_t
        call    eval_next
        test_de
        jr      nz, _asm_and
        ret

_asm_or::
        test_bc
        jp      z, return_nil
        call    eval_next
        test_de
        jr      z, _asm_or
        jp      return_t
#endif

_asm_while::
        ld      de, #0
1$:     push    bc
        push    de
        call    eval_next
        test_truth
        pop     de
        jr      z, 2$
        call    eval_any
        pop     bc
        jp      1$
2$:     pop     bc
        ret

_asm_repeat::
        call    eval_next
        push    bc
        ex      de, hl
        call    _integer_of
        pop     bc
        ex      de, hl
        ld      de, #0
        bit     7, h
        ret     nz
1$:     ld      a, h
        or      l
        ret     z
        dec     hl
        push    hl
        push    bc
        call    eval_any
        pop     bc
        pop     hl
        jr      1$

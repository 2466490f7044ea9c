// Arithmetic and comparison, on 16 bits with wrap-around.
#include "macros.inc"

        .area   _CODE

// int integer_of(value): fails unless it is an integer.
_integer_of::
        ex      de, hl
        ld      bc, #0
        sra     d
        rr      e
        ret     c

// Finishes the job for a value that proved no small integer once it was shifted right.
unbox:
        ex      de, hl
        add     hl, hl
        push    hl
        call    _type_of
        pop     hl
        cp      #TYPE_INTEGER
        jp      nz, bad_argument
        load_payload
        ret

// Evaluates the next of the forms BC into the plain integer DE.
.macro next_integer
        call    eval_next
        sra     d
        rr      e
        call    nc, unbox
.endm

// HL = the only argument, an integer.
only_integer:
        next_integer
        ex      de, hl
        test_bc
        ret     z
        jp      surplus_argument

_asm_add::
        test_bc
        jr      z, return_zero
        next_integer
1$:     ex      de, hl
2$:     test_bc
        jp      z, _make_integer
        push    hl
        next_integer
        pop     hl
        add     hl, de
        jp      2$

_asm_subtract::
        test_bc
        jr      z, return_zero
        next_integer
        ex      de, hl
1$:     test_bc
        jp      z, _make_integer
        push    hl
        next_integer
        pop     hl
        or      a
        sbc     hl, de
        jp      1$

return_zero:
        ld      de, #1
        ret

.macro folding name, operation
name::  ld      hl, #operation
        jr      fold
.endm
        folding _asm_multiply, multiply
        folding _asm_divide, quotient
        folding _asm_remainder, remainder
        folding _asm_min, smaller
        folding _asm_max, larger
        folding _asm_bit_and, bit_and
        folding _asm_bit_or, bit_or
#if XLISP12
        folding _asm_bit_xor, bit_xor
#endif

// Combines the arguments from the left with the operation HL, which makes HL of HL and DE.
fold:
        test_bc
        jr      z, return_zero
        push    hl
        next_integer
        ex      de, hl
1$:     test_bc
        jr      z, 2$
        push    hl
        next_integer
        pop     hl
        pop     iy
        push    iy
        push    bc
        call    call_iy
        pop     bc
        jr      1$
2$:     pop     de
        jp      _make_integer

.macro bitwise name, instruction
name:   ld      a, h
        instruction d
        ld      h, a
        ld      a, l
        instruction e
        ld      l, a
        ret
.endm
        bitwise bit_and, and
        bitwise bit_or, or
#if XLISP12
        bitwise bit_xor, xor
#endif

smaller:
        call    is_less
        ret     c
        ex      de, hl
        ret

larger:
        call    is_less
        ret     nc
        ex      de, hl
        ret

// Carry if HL < DE, as signed numbers; Z if they are equal.
is_less:
        ld      a, h
        xor     d
        jp      m, 1$
        ld      a, h
        cp      d
        ret     nz
        ld      a, l
        cp      e
        ret
1$:     ld      a, d
        cp      h
        ret

multiply:
        ld      a, h                    // the loop ends early on a small multiplier
        cp      d
        jr      c, 1$
        ex      de, hl
1$:     ld      b, h
        ld      a, l
        ld      hl, #0
2$:     srl     b
        rra
        jr      nc, 3$
        add     hl, de
3$:     sla     e
        rl      d
        ld      c, a
        or      b
        ld      a, c
        jr      nz, 2$
        ret

// Division by zero gives what each original's library gave: 0 in 1.2, all ones in 1.1.
quotient:
#if XLISP12
        test_de
        jr      nz, 1$
        ex      de, hl
        ret
1$:
#endif
        ld      a, h
        xor     d
        push    af
        call    divide_magnitudes
        ld      h, a
        ld      l, c
        pop     af
        ret     p
        jr      negate

remainder:
        bit     7, h
        jr      z, divide_magnitudes
        call    divide_magnitudes
negate:
        xor     a
        sub     l
        ld      l, a
        sbc     a, a
        sub     h
        ld      h, a
        ret

magnitude:
        bit     7, h
        ret     z
        jr      negate

// AC = |HL| / |DE|, and HL = the remainder.
divide_magnitudes:
        ex      de, hl
        call    magnitude
        ex      de, hl
        call    magnitude
        ld      c, l
        ld      l, h
        ld      h, #0
        ld      a, l                    // mostly the quotient has only one byte
        sub     e
        ld      a, h
        sbc     a, d
        ld      a, h
        jr      c, 1$
        ld      a, l
        ld      l, h
        call    divide_byte
1$:     ld      b, a
        ld      a, c
        ld      c, b
        call    divide_byte
        ld      b, c
        ld      c, a
        ld      a, b
        ret

// Divides the three bytes HLA by DE, which exceeds HL. A = the quotient, HL = the remainder.
divide_byte:
        ld      b, #8
1$:     rla
        adc     hl, hl
        sbc     hl, de
        jr      nc, 2$
        add     hl, de
2$:     djnz    1$
        rla
        cpl
        ret

_asm_abs::
        call    only_integer
        call    magnitude
        jp      _make_integer

_asm_bit_not::
        call    only_integer
        call    negate
        dec     hl
        jp      _make_integer

#if XLISP12
_asm_minus::
        call    only_integer
        call    negate
        jp      _make_integer

_asm_increment::
        call    only_integer
        inc     hl
        jp      _make_integer

_asm_decrement::
        call    only_integer
        dec     hl
        jp      _make_integer
#endif

.macro comparison name, orders
name::  call    order_arguments
        and     #orders
        ld      de, #AT_T
        ret     nz
        ld      d, a
        ld      e, a
        ret
.endm
        comparison _asm_less, ORDER_LESS
        comparison _asm_less_or_equal, ORDER_LESS|ORDER_EQUAL
        comparison _asm_same, ORDER_EQUAL
        comparison _asm_different, ORDER_LESS|ORDER_GREATER
        comparison _asm_greater_or_equal, ORDER_GREATER|ORDER_EQUAL
        comparison _asm_greater, ORDER_GREATER

// A = the order of the two arguments.
order_arguments:
        call    eval_next
        push    de
        call    eval_next
        test_bc
        jp      nz, surplus_argument
        pop     hl
        ld      a, l
        and     e
        rra
        jp      nc, _order_of
        ld      a, h                    // small integers are in the same order as their values
        xor     d
        jp      p, 1$
        ex      de, hl
1$:     sbc     hl, de
        ld      a, #ORDER_LESS
        ret     c
        ld      a, #ORDER_EQUAL
        ret     z
        ld      a, #ORDER_GREATER
        ret

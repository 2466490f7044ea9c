// The evaluator.
//
// Each form being evaluated has a frame on the stack: (older frame, form, the caller's BC, return
// address). Backtraces print the forms. The collector marks the form, BC and the two words above
// the return address, so a caller protects a value simply by pushing it last.
//
// A builtin in assembly gets its argument forms in BC and evaluates them as it goes, which is what
// 1.1 does. In 1.2 all arguments are evaluated before any is checked; since these builtins have no
// side effects, it comes to the same if they evaluate the remaining ones just before they fail.
#include "macros.inc"

        .area   _DATA
_frames::       .ds     2
_stack_limit::  .ds     1               // the highest page in which the stack is too deep

        .area   _CODE

// value eval_body(value forms)
_eval_body::
        ld      b, h
        ld      c, l

// DE = the value of the last of the forms BC, or nil.
_asm_progn::
eval_body::
        ld      de, #0

// The same, but leaves DE as it is if there are none.
eval_any::
        test_bc
        ret     z
1$:     ld      a, c
        and     #3
        jr      nz, dotted_forms
        ld      h, b
        ld      l, c
        split_cell
        test_bc
        jr      z, eval_de
        call    eval_de
        jp      1$

dotted_forms:
#if XLISP12
        ld      hl, #1$
        jp      _fail
1$:     .asciz  "bad argument list"
#else
        jp      _cannot_evaluate
#endif

// value eval(value)
_eval::
        ex      de, hl
        jr      eval_de

// Evaluates the first of the forms BC into DE, and leaves the rest in BC.
eval_next::
        ld      a, c
        and     #3
        jr      nz, dotted_forms
        or      b
        jp      z, _too_few
        ld      h, b
        ld      l, c
        split_cell

// Evaluates DE. Preserves BC.
eval_de::
        bit     0, e
        ret     nz
        bit     1, e
        jr      z, eval_form
        ex      de, hl
        bit     BIT_SLOT_NAME, (hl)     // every TYPE code has this bit too
        jr      nz, eval_other_atom
global_value:
        load_payload
#if XLISP12
        ld      a, e
        cp      #<AT_UNBOUND
        ret     nz
        ld      a, d
        dec     a
        ret     nz
        inc     l
        inc     l
        jp      _unbound_variable
#else
        ret
#endif

eval_other_atom:
        ld      d, h
        ld      e, l
        inc     l
        ld      a, (hl)
        dec     l
        or      a
        jr      nz, 1$
        bit     BIT_NOT_CONSTANT, (hl)
        ret     z
#if XLISP12
        ld      a, (hl)
        cp      #TYPE_LITERAL
        jr      z, 2$
#endif
        jp      _cannot_evaluate
1$:     ld      a, (AT_SELF - 1)        // no object lies in the first two pages
        cp      #2
        jr      c, global_value
        push    bc
        push    hl
        call    recall_slot
        pop     hl
        push    hl
        call    c, _eval_slot_name
        pop     hl
        pop     bc
        test_de
        jr      z, global_value
        ex      de, hl
        inc     l
        inc     l
2$:     load_payload
        ret

stack_is_low:
        push    de
        call    _make_stack_room
        pop     de
        jr      enter_form

eval_form:
        ld      a, d
        or      a
        ret     z
        push    bc
        push    de
        ld      hl, (_frames)
        push    hl
        ld      (_frames), sp
        ld      a, (_stack_limit)       // the older frame is near enough to stand for SP
        cp      h
        jr      nc, stack_is_low
enter_form:
        ex      de, hl
        split_cell
        call    call_head
        pop     hl
        ld      (_frames), hl
        pop     hl
        pop     bc
        ret

// Evaluates DE, the head of a form, and calls it with the forms BC.
call_head:
        ld      a, e
        and     #3
        cp      #2
        jr      nz, other_head
        ex      de, hl
        bit     BIT_SLOT_NAME, (hl)
        jr      nz, slot_head
        follow_payload
call_value:
        cp      #>ASM_BUILTINS
        jr      nz, call_other
        bit     0, l
        jr      nz, call_other
call_asm::
        follow_payload
        jp      (hl)

slot_head:
        ex      de, hl
other_head:
        call    eval_de
        ex      de, hl
        ld      a, h
        jr      call_value

call_other:
        ld      a, l
        and     #3
        jp      z, call_list
        rra
        jp      c, _bad_function
        inc     l
        ld      a, (hl)
        dec     l
        or      a
        jr      z, call_other_atom
#if XLISP12
        ld      hl, (_frames)           // an unbound name: evaluating it again reports that
        inc     hl
        inc     hl
        ld      e, (hl)
        inc     hl
        ld      d, (hl)
        ex      de, hl
        load_de
        call    is_symbol
        call    z, eval_de
#endif
        jp      _bad_function

call_other_atom:
        ld      a, (hl)
#if XLISP12
        cp      #TYPE_FSUBR
        jr      z, call_c
        cp      #TYPE_SUBR
        jr      z, 1$
#else
        cp      #TYPE_SUBR
        jr      z, call_c
#endif
        or      #TYPE_OBJECT ^ TYPE_PARENT
        cp      #TYPE_PARENT
        jp      z, send_forms
        jp      _bad_function
#if XLISP12
1$:     load_payload                    // an argument might redefine the builtin
        push    de
        call    eval_list
        ld      b, d
        ld      c, e
        pop     hl
        jr      call_c_entry
#endif

// Calls the C builtin HL with the arguments BC. The caller's `args` and `kept` wait in a group
// of bindings (see call.S), where the collector finds them.
call_c::
        follow_payload
call_c_entry:
        ld      de, (_bindings)
        push    de
        ld      de, (_kept)
        push    de
        ld      de, #0
        push    de
        ld      de, (_args)
        push    de
        ld      de, #AT_NOBODY
        push    de
        ld      (_bindings), sp
        ld      (_args), bc
        ld      (_kept), bc
        call    call_hl
        pop     hl
        pop     hl
        ld      (_args), hl
        pop     hl
        pop     hl
        ld      (_kept), hl
        pop     hl
        ld      (_bindings), hl
        ret

// DE = a new list of the values of the forms BC.
_asm_list::
eval_list::
        ld      hl, (_bindings)         // an empty group holds the list while it grows
        push    hl
        ld      hl, #0
        push    hl
        push    hl
        ld      (_bindings), sp
        ld      l, #2
        add     hl, sp
        jr      2$
1$:     push    hl
        call    eval_next
        ld      hl, #0
        ex      de, hl
        call    _cons
        pop     hl
        ld      (hl), e
        inc     hl
        ld      (hl), d
        ex      de, hl
        set     1, l
2$:     test_bc
        jr      nz, 1$
        pop     de
        pop     de
        pop     hl
        ld      (_bindings), hl
        ret

#if !XLISP12
// value next_arg(void)
_next_arg::
        ld      bc, (_args)
        call    eval_next
        ld      (_args), bc
        bit     0, e
        ret     nz
        push    de
        ex      de, hl
        call    _keep
        pop     de
        ret
#endif

// value next_form(void)
_next_form::
#if XLISP12
_next_arg::
#endif
        ld      bc, (_args)
        call    take_form
        ld      (_args), bc
        ret

// DE = the first of the forms BC as it stands, BC = the rest.
take_form::
        take_first _bad_type
        ret

// Z if DE is a symbol. Changes only A.
is_symbol::
        ld      a, e
        and     #3
        cp      #2
        ret     nz
        inc     e
        ld      a, (de)
        dec     e
        cp      #1
        sbc     a, a
        ret

// unsigned char type_of(value)
_type_of::
        ld      a, #TYPE_INTEGER
        bit     0, l
        ret     nz
        bit     1, l
        jr      nz, 1$
        ld      a, h
        or      a
        ret     z
        ld      a, #TYPE_CONS
        ret
1$:     inc     l
        ld      a, (hl)
        or      a
        ld      a, #TYPE_SYMBOL
        ret     nz
        dec     l
        ld      a, (hl)
        cp      #TYPE_PARENT
        ret     nz
        ld      a, #TYPE_OBJECT
        ret

// The ways in which a builtin in assembly fails on its arguments, with the forms BC left.
bad_argument::
        call    finish_arguments
        jp      _bad_type
surplus_argument::
        call    finish_arguments
        jp      _too_many

// Preserves DE.
finish_arguments::
#if XLISP12
        test_bc
        ret     z
        push    de
        call    eval_any
        pop     de
#endif
        ret

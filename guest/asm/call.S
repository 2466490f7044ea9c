// Calls of functions and methods, and the binding of their variables.
//
// Binding is shallow: a symbol holds its current value, and the stack holds the ones it hides. A
// group on the stack is any number of (symbol, value), newest first, and then (0, a value to keep
// alive, the older group). A call first pushes the new values, and when it has them all it swaps
// them with the symbols'. An error assigns every value on the stack to its symbol, swapped or
// not; so, as in the original, the arguments of a call that failed are left in its parameters.
// In 1.2 that happens only once all are evaluated: until then the symbol's low bit is set.
#include "macros.inc"

        .area   _DATA
_bindings::     .ds     2
formals:        .ds     2

        .area   _CODE

// Starts a group that keeps HL alive. Changes DE.
.macro open_group
        ld      de, (_bindings)
        push    de
        push    hl
        ld      de, #0
        push    de
        ld      (_bindings), sp
.endm

// Takes what was just pushed into the newest group. Carry if the stack is clear of the heap.
.macro extend_group
        ld      (_bindings), sp
        ld      a, (_bindings + 1)
        ld      e, a
        ld      a, (_heap_end)
        cp      e
.endm

// Calls the list HL with the forms BC. A is zero.
call_list::
        or      h
        jp      z, _null_function
#if XLISP12
        load_de
        inc     l
        load_hl
        dec     d
        jr      nz, 1$
        ld      a, e
        cp      #<AT_LAMBDA
        jr      z, call_lambda
        cp      #<AT_NLAMBDA
        jr      z, call_with_values
1$:     jp      _bad_function_type

// value apply_lambda(value definition, value arguments)
_apply_lambda::
        ld      b, d
        ld      c, e
call_with_values:
        push    bc
        ld      bc, #0
        call    check_definition
        pop     bc
        open_group
        load_hl
        jp      bind_values

// Fails unless HL is (formals . body), after evaluating the forms BC.
check_definition:
        ld      de, #bad_definition
        ld      a, l
        and     #3
        jr      nz, 1$
        or      h
        jr      z, 1$
        ld      a, (hl)
        and     #3
        ret     z
        ld      de, #bad_formals
1$:     call    finish_arguments
        ex      de, hl
        jp      _fail

call_lambda:
        call    check_definition
#else
        ld      a, (hl)
        and     #3
        jr      z, 1$
        ld      hl, #bad_formals
        jp      _fail
1$:
#endif
        open_group
bind_function:
        load_hl

// Binds the formals HL to the values of the forms BC, while both last.
bind_forms:
        ld      a, l
        and     #3
        jr      nz, end_of_forms
        or      h
        jr      z, end_of_formals
        test_bc
        jr      z, end_of_forms
        load_de
        ld      a, d
        dec     a
        jr      z, fixed_formal
plain_formal:
        unless_symbol odd_formal
bind_formal:
        inc     l
        load_hl
        push    hl
        push    de
        call    eval_next
        pop     hl
        ex      de, hl
        ex      (sp), hl
#if XLISP12
        inc     e
#endif
        push    de
        extend_group
        jp      c, bind_forms
        jp      _stack_overflow

odd_formal:
        ld      de, #AT_NOBODY
        jr      bind_formal

fixed_formal:
        ld      a, e
        cp      #<AT_LOCALS
#if XLISP12
        jr      z, 1$
        cp      #<AT_REST
#endif
        jr      nz, plain_formal
1$:     dec     l
        jr      end_of_forms

end_of_formals:
        or      b
        or      c
        jr      nz, end_of_forms

// Makes the newest group's values current, and runs the body of the definition that it keeps.
run_definition:
        call    swap_group
        ld      e, (hl)
        inc     hl
        ld      d, (hl)
        ex      de, hl
        set     1, l
        ld      c, (hl)
        inc     l
        ld      b, (hl)
        call    eval_body

// Pops the newest group, restoring its symbols, and returns DE.
close_group:
        pop     hl
        ld      a, h
        or      a
        jr      z, 2$
1$:     pop     bc
        dec     l
        ld      (hl), b
        dec     l
        ld      (hl), c
        pop     hl
        ld      a, h
        or      a
        jr      nz, 1$
2$:     pop     hl
        pop     hl
        ld      (_bindings), hl
        ret

// What is left of the formals HL is locals, a rest parameter, or a mistake.
end_of_forms:
#if XLISP12
        test_bc
        jr      z, bind_values
        push    hl
        call    eval_list
        ld      b, d
        ld      c, e
        pop     hl

// Binds the formals HL to the values BC.
bind_values:
        ld      (formals), hl
1$:     call    next_formal
        jr      c, all_bound
        call    is_keyword
        jr      z, 2$
        ld      a, c
        and     #3
        jr      nz, wrong_count
        or      b
        jr      z, wrong_count
        push    de
        ld      h, b
        ld      l, c
        split_cell
        pop     hl
        call    push_binding
        jr      1$
2$:     cp      #<AT_REST
        jr      nz, bind_locals
        call    next_formal
        jr      c, no_rest_symbol
        call    is_symbol
        jr      nz, no_rest_symbol
        call    is_keyword
        jr      z, no_rest_symbol
        ex      de, hl
        ld      d, b
        ld      e, c
        ld      bc, #0
        call    push_binding
#else
        ld      (formals), hl
#endif
        call    next_formal
        jr      c, all_bound
        ld      hl, #AT_LOCALS
        sbc     hl, de
        jr      nz, wrong_count
bind_locals:
        call    next_formal
        jr      c, all_bound
        ld      hl, #0
        ex      de, hl
        call    push_binding
        jr      bind_locals
all_bound:
        ld      hl, (formals)
        test_bc
        or      h
        or      l
        jp      z, run_definition
wrong_count:
        ld      de, #bad_count
#if XLISP12
        jr      fail_binding
no_rest_symbol:
        ld      de, #bad_rest
fail_binding:
        ld      hl, (_bindings)
1$:     res     0, (hl)
        inc     hl
        ld      a, (hl)
        inc     hl
        inc     hl
        inc     hl
        or      a
        jr      nz, 1$
#endif
        ex      de, hl
        jp      _fail

#if XLISP12
// Z if DE is &rest or &aux, and then A = E.
is_keyword:
        ld      a, d
        dec     a
        ret     nz
        ld      a, e
        cp      #<AT_LOCALS
        ret     z
        cp      #<AT_REST
        ret
#endif

// DE = the next of the formals, or carry if there is none.
next_formal:
        ld      hl, (formals)
        ld      a, l
        and     #3
        scf
        ret     nz
        ld      a, h
        cp      #1
        ret     c
        load_de
        inc     l
        load_hl
        ld      (formals), hl
        or      a
        ret

// Adds the formal HL, with the value DE, to the newest group, which is on top of the stack.
push_binding:
        ex      de, hl
        call    is_symbol
        jr      z, 1$
        ld      de, #AT_NOBODY
1$:     ex      (sp), hl
        push    de
        extend_group
        jp      nc, _stack_overflow
        jp      (hl)

// Swaps the newest group's values with its symbols'. Returns HL = the address of what it keeps.
swap_group:
        ld      hl, (_bindings)
1$:
#if XLISP12
        res     0, (hl)
#endif
        ld      e, (hl)
        inc     hl
        ld      a, (hl)
        inc     hl
        or      a
        ret     z
        ld      d, a
        dec     e
        dec     e
        ld      a, (de)
        ld      c, (hl)
        ld      (hl), a
        ld      a, c
        ld      (de), a
        inc     e
        inc     hl
        ld      a, (de)
        ld      c, (hl)
        ld      (hl), a
        ld      a, c
        ld      (de), a
        inc     hl
        jp      1$

#if XLISP12
// (let (binding...) form...): its arguments have the shape of a definition.
_asm_let::
        push    bc
        call    take_form
        pop     hl
        ld      a, e
        and     #3
        jp      nz, _bad_type
        ld      b, d
        ld      c, e
        open_group
1$:     ld      a, c
        and     #3
        jp      nz, run_definition
        or      b
        jp      z, run_definition
        call    take_form
        ld      hl, #0
        call    is_symbol
        jr      z, 3$
        ld      a, e
        and     #3
        jr      nz, 4$
        or      d
        jr      z, 4$
        push    bc
        ex      de, hl
        split_cell
        push    de
        ld      de, #0
        test_bc
        call    nz, eval_next
        ex      de, hl
        pop     de
        pop     bc
3$:     ex      de, hl
        call    push_binding
        jr      1$
4$:     ld      hl, #bad_binding
        jp      _fail

// value apply_subr(value subr, value arguments)
_apply_subr::
        ld      b, d
        ld      c, e
        bit     BIT_ASM, (hl)
        jp      z, call_c
        push    hl
        ex      de, hl
        call    _as_literals
        ld      b, d
        ld      c, e
        pop     hl
        jp      call_asm
#endif

// Sends the object HL the message made of the forms BC.
send_forms::
        push    hl
        call    eval_next
        unless_symbol _bad_type
        pop     hl
        push    hl
        push    bc
        follow_payload
        load_hl
        call    _find_message
        or      a
        jp      z, _no_method
        pop     de
        pop     hl

// value deliver(value object, value forms): runs the method that find_message found.
_deliver::
        ld      b, d
        ld      c, e
        ld      de, (_found_message)
        ld      a, (de)
        cp      #<AT_NEW
        jr      nz, run_method
        inc     e
        ld      a, (de)
        dec     a
        jr      nz, run_method
        push    bc
        call    run_method
        pop     hl
        test_de
        ret     z
        ex      de, hl
        jp      _initialize_object

run_method:
        push    hl
        pop     iy
        ld      hl, (_found_message)
        set     1, l
        load_hl
        open_group
        push    iy
        ld      de, #AT_SELF
        push    de
        ld      de, (_found_class)
        push    de
        ld      de, #AT_MSGCLASS
        push    de
        ld      (_bindings), sp
        ld      a, l                    // find_message has seen that it is a cons or a subr
        and     #3
        jp      z, bind_function
        push    hl
#if XLISP12
        call    eval_list
        push    de
        call    swap_group
        pop     de
        pop     hl
        call    _apply_subr
#else
        push    bc
        call    swap_group
        pop     bc
        pop     hl
        ld      de, #close_group
        push    de
        bit     BIT_ASM, (hl)
        jp      z, call_c
        jp      call_asm
#endif
        jp      close_group

bad_formals:    .asciz  "bad formal argument list"
bad_count:      .asciz  "incorrect number of arguments to a function"
#if XLISP12
bad_definition: .asciz  "bad function definition"
bad_rest:       .asciz  "symbol missing after &rest"
bad_binding:    .asciz  "bad binding"
#endif

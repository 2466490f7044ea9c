// Conventions of the assembly.
//
// A name with an underscore follows sdcc: arguments in HL (or A) and DE, the result in DE (or A),
// IX preserved. Elsewhere BC is the list of forms still to be evaluated, and DE is a value.
#include "layout.h"

// DE, BC = the car and cdr of the cell at HL.
.macro split_cell
        ld      e, (hl)
        inc     l
        ld      d, (hl)
        inc     l
        ld      c, (hl)
        inc     l
        ld      b, (hl)
.endm

// DE = the word at HL. Cells are aligned, so only L changes.
.macro load_de
        ld      e, (hl)
        inc     l
        ld      d, (hl)
.endm

// HL = the word at HL.
.macro load_hl
        ld      a, (hl)
        inc     l
        ld      h, (hl)
        ld      l, a
.endm

// DE = the payload of the atom HL.
.macro load_payload
        dec     l
        ld      d, (hl)
        dec     l
        ld      e, (hl)
.endm

// HL = the payload of the atom HL, and A = H.
.macro follow_payload
        dec     l
        ld      a, (hl)
        dec     l
        ld      l, (hl)
        ld      h, a
.endm

// Z if no forms are left.
.macro test_bc
        ld      a, b
        or      c
.endm

// Z if DE is nil.
.macro test_de
        ld      a, d
        or      e
.endm

// DE = the first of the forms BC as it stands, and BC = the rest.
.macro take_first if_dotted
        ld      a, c
        and     #3
        jp      nz, if_dotted
        or      b
        jp      z, _too_few
        ld      h, b
        ld      l, c
        split_cell
.endm

// Jumps unless DE is a symbol. Changes only A.
.macro unless_symbol target
        ld      a, e
        and     #3
        cp      #2
        jp      nz, target
        inc     e
        ld      a, (de)
        dec     e
        or      a
        jp      z, target
.endm

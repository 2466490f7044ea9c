// The builtins, for the tables of names. Those named asm_ cannot be called from C.
#ifndef BUILTINS_H
#define BUILTINS_H

#include "value.h"

typedef value builtin(void);

builtin asm_quote, asm_eval, asm_setq, asm_cond, asm_if, asm_and, asm_or, asm_while, asm_repeat;
builtin asm_add, asm_subtract, asm_multiply, asm_divide, asm_remainder, asm_min, asm_max, asm_abs;
builtin asm_bit_and, asm_bit_or, asm_bit_not;
builtin asm_less, asm_less_or_equal, asm_same, asm_different, asm_greater_or_equal, asm_greater;
builtin asm_car, asm_cdr, asm_cons, asm_list, asm_eq, asm_null, asm_atom, asm_listp;

builtin lisp_set, lisp_defun, lisp_type, lisp_exit, lisp_close;
builtin lisp_equal, lisp_append, lisp_reverse, lisp_length, lisp_nth, lisp_nthcdr;
builtin lisp_strlen, lisp_strcat, lisp_substr, lisp_ascii, lisp_chr, lisp_atoi, lisp_itoa;
builtin lisp_gc, lisp_mem, lisp_alloc, lisp_expand;

builtin object_class_of, object_show, object_isnew, object_sendsuper;
builtin class_new, class_isnew, class_answer, class_ivars, class_cvars;

#if XLISP12
builtin asm_progn, asm_let, asm_caar, asm_cadr, asm_cdar, asm_cddr;
builtin asm_consp, asm_numberp, asm_symbolp, asm_bit_xor, asm_minus, asm_increment, asm_decrement;
builtin lisp_apply, lisp_funcall, lisp_mapcar, lisp_maplist, lisp_ndefun;
builtin lisp_last, lisp_member, lisp_memq, lisp_assoc, lisp_assq, lisp_subst, lisp_sublis;
builtin lisp_rplaca, lisp_rplacd, lisp_nconc, lisp_delete, lisp_delq;
builtin lisp_boundp, lisp_gensym, lisp_intern, lisp_implode, lisp_maknam;
builtin lisp_symbol_name, lisp_symbol_plist, lisp_get, lisp_putprop, lisp_remprop;
builtin lisp_load, lisp_read, lisp_read_char, lisp_peek_char, lisp_readline, lisp_openi;
builtin lisp_print, lisp_prin1, lisp_princ, lisp_terpri, lisp_write_char, lisp_openo;
builtin lisp_flatsize, lisp_flatc, lisp_explode, lisp_explodec;
#else
builtin asm_not, lisp_foreach, lisp_load, lisp_read, lisp_print, lisp_princ;
builtin lisp_fopen, lisp_getc, lisp_putc, lisp_fgets, lisp_fputs;
builtin object_print, keymap_isnew, keymap_key, keymap_process;
#endif

#endif

//! What a C program cannot try, or needs no C compiler. `tests/interface.c` has the rest.

use crate::evaluation::xl_eval;
use crate::flags::xl_interrupt;
use crate::handles::xl_release;
use crate::interpreter::{xl_free, xl_interpreter, xl_new};
use crate::state::with;
use crate::status::*;
use crate::values::xl_to_integer;
use std::ptr::{null, null_mut, without_provenance_mut};

fn new_interpreter() -> *mut xl_interpreter {
    let mut lisp = null_mut();
    // SAFETY: the pointers are valid or null.
    assert_eq!(unsafe { xl_new(c"1.2".as_ptr(), null(), &mut lisp) }, XL_OK);
    lisp
}

/// The handle of `(+ 1 2)`.
fn three(lisp: *mut xl_interpreter) -> Result<u64, xl_status> {
    let mut value = 0;
    // SAFETY: the pointers are valid.
    match unsafe { xl_eval(lisp, c"(+ 1 2)".as_ptr(), &mut value) } {
        XL_OK => Ok(value),
        status => Err(status),
    }
}

fn integer(lisp: *mut xl_interpreter, value: u64) -> (xl_status, i64) {
    let mut number = 0;
    // SAFETY: the pointer is valid.
    (unsafe { xl_to_integer(lisp, value, &mut number) }, number)
}

#[test]
fn a_panic_becomes_a_code() {
    let lisp = new_interpreter();
    assert_eq!(with(lisp, |_| panic!("a fault")), XL_PANIC);
    assert_eq!(xl_free(lisp), XL_OK);
}

#[test]
fn null_stale_and_foreign_arguments_are_codes() {
    let (lisp, other) = (new_interpreter(), new_interpreter());
    let value = three(lisp).unwrap();
    assert_eq!(integer(lisp, value), (XL_OK, 3));
    assert_eq!(integer(other, value).0, XL_FOREIGN);
    assert_eq!((integer(lisp, 0).0, integer(null_mut(), value).0), (XL_NULL, XL_NULL));
    assert_eq!((xl_release(value), xl_release(value)), (XL_OK, XL_STALE));
    three(lisp).unwrap();
    assert_eq!(integer(lisp, value).0, XL_STALE);
    assert_eq!([lisp, other, lisp].map(|lisp| xl_free(lisp)), [XL_OK, XL_OK, XL_STALE]);
}

#[test]
fn another_thread_can_only_interrupt() {
    let lisp = new_interpreter();
    let (number, value) = (lisp.addr(), three(lisp).unwrap());
    let elsewhere = std::thread::spawn(move || {
        let (lisp, own) = (without_provenance_mut(number), new_interpreter());
        three(own).unwrap();
        [three(lisp).unwrap_err(), integer(own, value).0, xl_interrupt(lisp), xl_free(own)]
    });
    assert_eq!(elsewhere.join().unwrap(), [XL_FOREIGN, XL_STALE, XL_OK, XL_OK]);
    assert_eq!(three(lisp), Err(XL_INTERRUPTED));
    assert!(three(lisp).is_ok());
    assert_eq!((xl_free(lisp), xl_interrupt(lisp)), (XL_OK, XL_STALE));
}

//! A running machine, of this kind or of ll's, seen as the API's [`Context`].
#![allow(unsafe_code)]

use crate::Context;
use crate::embedded::Embedded;

impl Context {
    #[inline(always)]
    pub(crate) fn of<'a>(engine: &'a mut (dyn Embedded + 'static)) -> &'a mut Self {
        // SAFETY: `Context` is a transparent wrapper of `dyn Embedded`, as `Path` is of `OsStr`.
        unsafe { &mut *(std::ptr::from_mut(engine) as *mut Self) }
    }

    #[inline(always)]
    pub(crate) fn of_shared<'a>(engine: &'a (dyn Embedded + 'static)) -> &'a Self {
        // SAFETY: as above.
        unsafe { &*(std::ptr::from_ref(engine) as *const Self) }
    }
}

//! A running engine, as the host's code is given it. `api` has the public methods.
#![allow(unsafe_code)]

use super::Engine;

/// All that can be done with an interpreter, from outside or from inside a host function.
///
/// An [`Interpreter`](crate::Interpreter) dereferences to it, and every host function and hook is
/// given one. The methods are the same for every dialect. One that asks for something that the
/// dialect lacks, such as a float in XLISP, fails with [`Unsupported`](crate::ErrorKind::Unsupported).
#[repr(transparent)]
pub struct Context(pub(crate) dyn Engine);

impl std::fmt::Debug for Context {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context")
            .field("dialect", &self.0.runtime().settings.dialect)
            .finish_non_exhaustive()
    }
}

impl Context {
    #[inline(always)]
    pub(crate) fn of<'a>(engine: &'a mut (dyn Engine + 'static)) -> &'a mut Self {
        // SAFETY: `Context` is a transparent wrapper of `dyn Engine`, as `Path` is of `OsStr`.
        unsafe { &mut *(std::ptr::from_mut(engine) as *mut Self) }
    }

    #[inline(always)]
    pub(crate) fn of_shared<'a>(engine: &'a (dyn Engine + 'static)) -> &'a Self {
        // SAFETY: as in `of`.
        unsafe { &*(std::ptr::from_ref(engine) as *const Self) }
    }
}

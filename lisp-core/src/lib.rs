//! Embeddable XLISP, SLisp and ll on one heap.

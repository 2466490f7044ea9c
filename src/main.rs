//! The `xlisp80` command.

fn main() {}

//! The one terminal that both engines share.

use clap::ValueEnum;

/// The terminal that a program believes it is talking to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum TerminalKind {
    /// VT100 and its successors: nothing is translated
    #[default]
    Ansi,
    /// DEC VT52, with the Heath H19's additions
    Vt52,
    /// Lear Siegler ADM-3A, with the Kaypro's and Osborne's additions
    Adm3a,
}

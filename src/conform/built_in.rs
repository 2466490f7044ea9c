//! The cases of `tests/corpus`, which `build.rs` has put into the command.

use std::sync::LazyLock;

use conform::Corpus;

/// The path, the text and the recording of each case, one after another.
static CONTENTS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/corpus.bin"));
static LENGTHS: &[(usize, usize, Option<usize>)] = include!(concat!(env!("OUT_DIR"), "/corpus.rs"));

pub static CORPUS: LazyLock<Corpus> = LazyLock::new(|| {
    let mut rest = CONTENTS;
    let mut take =
        |length| rest.split_off(..length).expect("the lengths are those of the contents");
    let text = |bytes| str::from_utf8(bytes).expect("it was text when it was built in");
    let cases = LENGTHS.iter().map(|&(path, case, recording)| {
        (text(take(path)), take(case), recording.map(|length| text(take(length))))
    });
    Corpus::new(Vec::from_iter(cases).leak())
});

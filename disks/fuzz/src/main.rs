//! Fuzzes the parser that `PARSER` names. `run` beside this folder builds and starts it.
#![no_main]

#[path = "../../tests/common/exercise.rs"]
mod exercise;

use std::sync::LazyLock;

/// How a parser's inputs start, so that the time goes to it alone, and what is done with them.
type Target = (&'static [&'static [u8]], fn(&[u8]));

static TARGET: LazyLock<Target> = LazyLock::new(|| match std::env::var("PARSER").as_deref() {
    Ok("raw") => (&[b""], exercise::image),
    Ok("imd") => (&[b"IMD"], exercise::image),
    Ok("dsk") => (&[b"MV - CPC", b"EXTENDED"], exercise::image),
    Ok("teledisk") => (&[b"TD", b"td"], exercise::image),
    Ok("hfe") => (&[b"HXC"], exercise::image),
    Ok("dmk") => (&[b"\0", b"\xFF"], exercise::image),
    Ok("anadisk") => (&[b"\0"], exercise::image),
    Ok("yaze") => (&[b"<CPM_Disk>"], exercise::image),
    Ok("gzip") => (&[b"\x1F\x8B"], exercise::image),
    Ok("lha") => (&[b""], exercise::archive),
    Ok("arc") => (&[b"\x1A"], exercise::archive),
    Ok("lbr") => (&[b"\0           \0\0"], exercise::archive),
    Ok("zip") => (&[b"PK"], exercise::archive),
    Ok("packed") => (&[b"\x76"], exercise::archive),
    Ok("diskdefs") => (&[b""], exercise::diskdefs),
    other => panic!("PARSER names no parser: {other:?}"),
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (signatures, test) = *TARGET;
    if signatures.iter().any(|start| input.starts_with(start)) {
        test(input);
    }
});

//! Richard Greenlaw's squeeze: one stored Huffman tree over run-length coded bytes.

use super::Output;
use crate::bytes::{LowBits, Reader};
use crate::error::{KindResult, damaged};

const END: usize = 256;

/// Decodes a tree and the codes that follow it.
pub(crate) fn decode(mut source: Reader, output: &mut Output) -> KindResult<()> {
    output.expand_runs();
    // A child is another node's index, or the complement of a symbol.
    let count = source.word()?;
    let mut node = || Ok([source.word()?.cast_signed(), source.word()?.cast_signed()]);
    let tree = (0..count).map(|_| node()).collect::<KindResult<Vec<_>>>()?;
    if tree.is_empty() {
        return Ok(());
    }
    let mut bits = LowBits::new(source);
    let bad_tree = || damaged!("its Huffman tree is broken");
    let mut at = 0;
    // Some packers leave out the last byte of the end code; the checksum decides.
    while let Ok(bit) = bits.take(1) {
        let child = tree.get(at).ok_or_else(bad_tree)?[bit];
        at = match usize::try_from(child) {
            Ok(index) => index,
            Err(_) if !child as usize == END => break,
            Err(_) => {
                output.push(u8::try_from(!child).map_err(|_| bad_tree())?)?;
                0
            }
        };
    }
    Ok(())
}

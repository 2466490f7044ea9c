//! `--text`: line ends, the closing control-Z, and UTF-16. No other byte is changed.

use disks::END_OF_TEXT;

/// The text before the first control-Z, with LF for each CR LF.
pub fn to_host(bytes: &[u8]) -> Vec<u8> {
    let text = bytes.split(|&byte| byte == END_OF_TEXT).next();
    with_line_ends(text.unwrap_or_default(), b"\n")
}

/// The text with CR LF line ends and a control-Z, in 8-bit bytes and without a byte order mark.
pub fn to_cpm(bytes: &[u8]) -> Vec<u8> {
    let mut text = from_utf16(bytes).unwrap_or_else(|| bytes.to_vec());
    // Beside LF, a lone CR is there to overprint. With none, it is the line end of an old Macintosh.
    if !text.contains(&b'\n') {
        text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&text);
    let mut text = with_line_ends(text, b"\r\n");
    if text.last() != Some(&END_OF_TEXT) {
        text.push(END_OF_TEXT);
    }
    text
}

/// The text as UTF-8, if it is UTF-16. Without a byte order mark, the zeros of ASCII show that.
fn from_utf16(bytes: &[u8]) -> Option<Vec<u8>> {
    let (pairs, []) = bytes.as_chunks() else {
        return None;
    };
    [u16::from_le_bytes, u16::from_be_bytes].into_iter().find_map(|unit| {
        let units: Vec<_> = pairs.iter().copied().map(unit).collect();
        let ascii = units.iter().filter(|unit| (1..0x80).contains(*unit)).count();
        let is_utf16 = units.first() == Some(&0xFEFF) || ascii * 2 > units.len();
        is_utf16.then(|| String::from_utf16(&units).ok().map(String::into_bytes))?
    })
}

fn with_line_ends(text: &[u8], end: &[u8]) -> Vec<u8> {
    let mut converted = Vec::with_capacity(text.len());
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        match line {
            [body @ .., b'\r', b'\n'] | [body @ .., b'\n'] => {
                converted.extend(body.iter().chain(end))
            }
            unended => converted.extend(unended),
        }
    }
    converted
}

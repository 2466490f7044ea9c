//! `--text`: line ends and the closing control-Z. No other byte is changed.

use disks::END_OF_TEXT;

/// The text before the first control-Z, with LF for each CR LF.
pub fn to_host(bytes: &[u8]) -> Vec<u8> {
    let text = bytes.split(|&byte| byte == END_OF_TEXT).next();
    with_line_ends(text.unwrap_or_default(), b"\n")
}

/// The text with CR LF line ends and a control-Z, and without a byte order mark.
pub fn to_cpm(bytes: &[u8]) -> Vec<u8> {
    let text = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    let mut text = with_line_ends(text, b"\r\n");
    if text.last() != Some(&END_OF_TEXT) {
        text.push(END_OF_TEXT);
    }
    text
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

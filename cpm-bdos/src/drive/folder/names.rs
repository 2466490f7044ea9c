//! The rule that pairs host file names with CP/M ones.
//!
//! A host name is shown in upper case if it has the form 8 + 3 in printable ASCII, and is hidden
//! otherwise. A character of a guest's name that could mean something to a host is written `%XX`,
//! so the result is always one plain name inside the folder.

use crate::fcb::FileName;

/// Names that Windows gives to devices, whatever their type.
const DEVICES: [&[u8]; 4] = [b"CON", b"PRN", b"AUX", b"NUL"];

fn is_plain(byte: u8) -> bool {
    byte.is_ascii_graphic() && !br#"./\:*?"<>|"#.contains(&byte)
}

/// The byte that a `%XX` at the start of `text` stands for.
fn escaped(text: &[u8]) -> Option<u8> {
    let [b'%', high, low, ..] = *text else {
        return None;
    };
    let byte = char::from(high).to_digit(8)? * 16 + char::from(low).to_digit(16)?;
    Some(byte as u8)
}

fn is_device(stem: &[u8]) -> bool {
    let stem = stem.to_ascii_uppercase();
    let port =
        matches!(stem[..], [b'C', b'O', b'M', n] | [b'L', b'P', b'T', n] if n.is_ascii_digit());
    cfg!(windows) && (port || DEVICES.contains(&&stem[..]))
}

fn encode(part: &[u8], escape_all: bool) -> String {
    let spell = |(at, &byte): (usize, &u8)| {
        if is_plain(byte) && !escape_all && escaped(&part[at..]).is_none() {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    part.iter().enumerate().map(spell).collect()
}

fn decode(mut part: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&first) = part.first() {
        let (byte, length) = match escaped(part) {
            Some(byte) => (byte, 3),
            None if is_plain(first) => (first.to_ascii_uppercase(), 1),
            None => return None,
        };
        bytes.push(byte);
        part = &part[length..];
    }
    Some(bytes)
}

/// What a file that a guest makes is called on the host.
pub(super) fn host_name(name: &FileName) -> String {
    let [stem, extension] = name.parts();
    let stem = encode(if stem.is_empty() { b" " } else { stem }, is_device(stem));
    match extension {
        [] => stem,
        _ => format!("{stem}.{}", encode(extension, false)),
    }
}

/// What a host file is called in the guest, if it is shown.
pub(super) fn guest_name(user: u8, host: &str) -> Option<FileName> {
    let (stem, extension) = host.split_once('.').unwrap_or((host, ""));
    let name =
        FileName::from_parts(user, &decode(stem.as_bytes())?, &decode(extension.as_bytes())?);
    name.filter(|_| !stem.is_empty())
}

#[cfg(test)]
mod tests {
    use std::path::{Component, Path};

    use proptest::prelude::*;

    use super::*;

    #[test]
    fn only_names_of_the_right_form_are_shown() {
        let shown = |host| guest_name(0, host).map(|name| name.to_string());
        assert_eq!(shown("Read.Me").as_deref(), Some("READ.ME"));
        assert_eq!(shown("makefile").as_deref(), Some("MAKEFILE"));
        assert_eq!(shown("100%.txt").as_deref(), Some("100%.TXT"));
        assert_eq!(shown("CP%2FM.DOC").as_deref(), Some("CP/M.DOC"));
        for hidden in ["ninechars.c", "a.html", ".git", "a.b.c", "a b.c", "é.c"] {
            assert_eq!(shown(hidden), None, "{hidden}");
        }
    }

    proptest! {
        #[test]
        fn a_guest_name_is_one_plain_host_name_that_reads_back(text in r"[./\\%2EF:? A\x00\x1b]{11}") {
            let name = FileName { user: 0, name: text.as_bytes().try_into().unwrap() };
            let host = host_name(&name);
            let parts: Vec<_> = Path::new(&host).components().collect();
            prop_assert!(matches!(parts[..], [Component::Normal(_)]));
            prop_assert_eq!(guest_name(0, &host), Some(name));
        }
    }
}

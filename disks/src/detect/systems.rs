//! Files that are taken for CP/M images but are not, so that a refusal can say what they are.

/// Up to this much of an image is looked at. The directory of HDOS lies furthest in.
pub(super) const REACH: usize = 256 << 10;

/// What a sign means, and the bytes that must all be at their places in the sectors.
type Sign = (&'static str, &'static [(usize, &'static [u8])]);

#[rustfmt::skip]
const SIGNS: &[Sign] = &[
    ("a WOZ image, which is not read",             &[(0, b"WOZ"), (4, b"\xFF\n\r\n")]),
    ("a 2IMG image, which is not read",            &[(0, b"2IMG")]),
    ("a SuperCard Pro image, which is not read",   &[(0, b"SCP"), (0x2B0, b"TRK")]),
    ("an IPF image, which is not read",            &[(0, b"CAPS\0\0\0\x0C")]),
    ("a CopyQM image, which is not read",          &[(0, b"CQ\x14")]),
    ("a 7-Zip archive, which is not read",         &[(0, b"7z\xBC\xAF\x27\x1C")]),
    ("a RAR archive, which is not read",           &[(0, b"Rar!\x1A\x07")]),
    ("a tar archive, which is not read",           &[(257, b"ustar")]),
    ("an Apple DOS disk",                          &[(0x11001, b"\x11"), (0x11027, b"\x7A"), (0x11034, b"\x23\x10")]),
    ("an Apple ProDOS disk",                       &[(0x400, b"\0\0\x03\0"), (0x423, b"\x27\x0D")]),
    ("an Apple ProDOS disk",                       &[(0xB00, b"\0\0\x03\0"), (0xB23, b"\x27\x0D")]),
    ("a UCSD Pascal disk",                         &[(0x400, b"\0\0\x06\0\0\0")]),
    ("a UCSD Pascal disk",                         &[(0xB00, b"\0\0\x06\0\0\0")]),
    ("a UCSD Pascal disk",                         &[(0xF00, b"\0\0\x06\0\0\0")]),
    ("a Commodore DOS disk",                       &[(0x16500, b"\x12\x01A"), (0x165A5, b"2A")]),
    ("a Cromix disk",                              &[(0x78, b"CL"), (0x7B, b"S"), (0x7D, b"D")]),
    ("an Intel ISIS disk",                         &[(0xD81, b"ISIS\0\0")]),
    ("an Intel ISIS disk",                         &[(0x1A81, b"ISIS\0\0")]),
];

/// What an image that starts with `bytes` seems to be, if that is not a CP/M disk.
pub(super) fn other_system(bytes: &[u8]) -> Option<&'static str> {
    let has =
        |&(at, part): &(usize, &[u8])| bytes.get(at..).is_some_and(|rest| rest.starts_with(part));
    let signed = SIGNS.iter().find(|(_, parts)| parts.iter().all(has)).map(|&(what, _)| what);
    signed
        .or_else(|| is_hdos(bytes).then_some("a Heath HDOS disk"))
        .or_else(|| is_fat(bytes).then_some("an MS-DOS disk"))
}

/// Sector 9 is the label. It points to the directory, whose sector pairs end with their own number.
fn is_hdos(bytes: &[u8]) -> bool {
    let Some(&[low, high, _, _, 2 | 4 | 8]) = bytes.get(9 * 256 + 3..9 * 256 + 8) else {
        return false;
    };
    let directory = usize::from(u16::from_le_bytes([low, high])) * 256;
    let ending = bytes.get(directory + 506..directory + 510);
    ending == Some(&[0, 23, low, high])
}

/// A boot sector with a jump, a sector size, one or two tables and a media byte.
fn is_fat(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [
            0xEB | 0xE9,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            0,
            1 | 2 | 4,
            _,
            _,
            _,
            1 | 2,
            _,
            _,
            _,
            _,
            0xF0..=0xFF,
            ..
        ]
    )
}

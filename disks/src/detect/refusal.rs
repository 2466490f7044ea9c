//! Saying why an image is not opened: what it seems to be, and which formats might read it.

use super::order::Judge;
use super::reading::{Reading, Verdict, fit};
use super::systems::{REACH, other_system};
use super::{foreign, keep_least, narrow};
use crate::container::{BLANK, Sectors};
use crate::error::ErrorKind;
use crate::geometry::{Geometry, KnownFormat};

const UNDETECTED: &str = "it has a CP/M directory, but its format is not one that is detected";

/// `unreadable` is why the directory could not be read in the format that fits best.
pub(super) fn explain(
    sectors: &Sectors,
    has_foreign: bool,
    unreadable: Option<ErrorKind>,
) -> ErrorKind {
    let start = sectors.first_bytes(REACH);
    let has_directory = has_foreign || foreign::has_directory(&start);
    let suggested = if has_directory { suggestions(sectors) } else { Vec::new() };
    if !suggested.is_empty() {
        return ErrorKind::Unrecognised(format!(
            "{UNDETECTED}; try --format with one of: {}",
            suggested.join(", ")
        ));
    }
    if let Some(text) = sectors.damage() {
        return unreadable.unwrap_or_else(|| ErrorKind::Damaged(text.into()));
    }
    let what = match sectors {
        Sectors::Raw(raw) => format!("{} bytes", raw.bytes.len()),
        Sectors::Tracks(diskette) => format!("{} image of {diskette}", sectors.container()),
    };
    ErrorKind::Unrecognised(match (other_system(&start), unreadable, sectors) {
        (_, Some(cause), Sectors::Tracks(_)) => return cause,
        (Some(other), ..) if !has_directory => {
            format!("it seems to be {other} ({what}), with no CP/M directory")
        }
        (Some(other), ..) => format!(
            "it seems to be {other} ({what}); if its CP/M directory is still good, name the format with --format"
        ),
        (_, Some(_), _) if has_directory => {
            format!("{UNDETECTED}, or it is cut ({what}); name the format with --format")
        }
        _ if has_directory => format!("{UNDETECTED} ({what}); name it with --format"),
        (_, cause, _) if is_mostly_blank(&start) => format!(
            "it seems to be a blank{} disk, whose format does not show ({what}); name it with --format",
            if cause.is_some() { " or cut" } else { "" }
        ),
        (_, _, Sectors::Tracks(_)) => {
            format!(
                "{what}, with no CP/M directory in a known place; if it has one, name its format with --format"
            )
        }
        _ => format!(
            "not a disk image or archive of a known kind: no whole CP/M directory in its {what} \
             (if it is an image, it is cut or needs --format)"
        ),
    })
}

/// Whether the second half of `bytes` is as a formatter leaves it. A system may fill the first.
fn is_mostly_blank(bytes: &[u8]) -> bool {
    let rest = &bytes[bytes.len() / 2..];
    rest.len() >= 512 && rest.iter().filter(|&&byte| byte == BLANK).count() > rest.len() / 10 * 9
}

/// Whether a file that is not opened is still plainly a disk image.
pub(super) fn seems_to_be_image(sectors: &Sectors) -> bool {
    let start = sectors.first_bytes(REACH);
    start.starts_with(&[BLANK; 512])
        || other_system(&start).is_some()
        || foreign::has_directory(&start)
        || is_mostly_blank(&start)
}

/// The formats, of ours and of cpmtools, that read the image with no fault and have room for its
/// whole directory. None is simply taken, since nothing shows that it is the only one.
fn suggestions(sectors: &Sectors) -> Vec<String> {
    let installed =
        Geometry::installed().into_iter().map(|geometry| KnownFormat::unlisted(geometry, false));
    let installed: Vec<_> = installed.collect();
    let is_ours_alone = |ours: &&KnownFormat| {
        installed.iter().all(|other| other.geometry().name() != ours.geometry().name())
    };
    let formats = installed.iter().chain(KnownFormat::all().iter().filter(is_ours_alone));
    let read = |format| {
        fit(sectors, format)
            .and_then(|(geometry, fit)| Reading::new(sectors, format, geometry, fit).ok())
    };
    let is_sound = |reading: &Reading| {
        reading.is_signed
            || !reading.entries.is_empty()
                && reading.doubts() == 0
                && !reading.is_foreign
                && reading.starts_at_first_block
    };
    let mut readings: Vec<_> = formats.filter_map(read).filter(is_sound).collect();
    Judge::new(sectors).judge_all(&mut readings);
    readings.retain(|reading| !reading.is_foreign);
    keep_least(&mut readings, |reading| reading.order == Verdict::Open);
    narrow(&mut readings);
    readings.iter().map(|reading| reading.geometry.name().to_owned()).collect()
}

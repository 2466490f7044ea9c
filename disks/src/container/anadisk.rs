//! The dump of Sydex's AnaDisk: each sector after an 8-byte header, and nothing else.

use super::Container;
use super::tracks::{Diskette, Rate, Sector, Track};
use crate::bytes::Reader;
use crate::error::{KindResult, damaged};

/// There is no signature, so the first few headers must follow each other on the first cylinder.
pub(super) fn is_anadisk(bytes: &[u8]) -> bool {
    let mut source = Reader::new(bytes);
    (0..3).all(|_| matches!(read_sector(&mut source), Ok(((0, _), Sector { data: Some(_), .. }))))
}

pub(super) fn parse(bytes: &[u8]) -> KindResult<Diskette> {
    Diskette::build(Container::AnaDisk, |diskette| {
        let mut source = Reader::new(bytes);
        while !source.rest().is_empty() {
            let (place, first) = read_sector(&mut source)?;
            let mut sectors = vec![first];
            let mut ahead = source.clone();
            while let Ok((next_place, sector)) = read_sector(&mut ahead)
                && next_place == place
                && sectors.len() < usize::from(u8::MAX)
            {
                sectors.push(sector);
                source = ahead.clone();
            }
            // The dump does not say how a track was recorded, but its size does.
            let size: usize = sectors.iter().map(Sector::size).sum();
            let is_standard = sectors.len() == 26;
            let rate = if size > 6144 || is_standard { Rate::K500 } else { Rate::K250 };
            diskette
                .add(place, || Ok(Track { rate, single_density: size <= 26 * 128, sectors }))?;
        }
        Ok(())
    })
}

/// A sector, with the cylinder and side on which it was found.
fn read_sector(source: &mut Reader) -> KindResult<((usize, usize), Sector)> {
    let start = source.position();
    let [at_cylinder, at_head, cylinder, head, id, size_code] = source.array()?;
    let length = usize::from(source.word()?);
    let mut sector = Sector { cylinder, head, id, size_code, ..Sector::default() };
    if at_head > 1 || size_code > 6 || length != 0 && length != sector.size() {
        return Err(damaged!("impossible sector header at byte {start}"));
    }
    sector.data = Some(source.take(length)?.to_vec()).filter(|data| !data.is_empty());
    Ok(((at_cylinder.into(), at_head.into()), sector))
}

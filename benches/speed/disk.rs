//! How long `disk ls` takes, detection included.

use disks::{Container, Disk, KnownFormat};

use crate::measure::{self, Contender};
use crate::table::{self, Table};
use crate::{Options, Result};

/// Detection takes longest with one large file, since its directory rules out no other skew.
pub fn listing(options: &Options) -> Result<()> {
    if !options.wants("disk-ls") {
        return Ok(());
    }
    let table = Table::start("Listing a diskette", &["format", "container", "ms"]);
    let text = include_str!("../../docs/tutorial.md").as_bytes();
    let mut times = Vec::new();
    for (format, container) in [
        ("ibm-3740", Container::Raw),
        ("h17-400", Container::Raw),
        ("cf2dd", Container::Dsk),
        ("wbw_fd144", Container::ImageDisk),
    ] {
        let known = KnownFormat::all().iter().find(|known| known.geometry().name() == format);
        let mut disk = Disk::blank(known.ok_or("no such format")?.geometry().clone());
        disk.write_file("TEXT".parse()?, &text.repeat(64_000 / text.len()))?;
        let last_word = format!("{container})");
        let contender = Contender::new(&options.xlisp80, &["disk", "ls", "image"], &last_word)?;
        let mut contenders = [contender.with_file("image", disk.convert(container)?)?];
        let time = measure::in_turn(options, options.runs * 20, &mut contenders)?[0].milliseconds();
        times.push(time.parse()?);
        table.row(&[format, &container.to_string(), &time]);
    }
    table::verdict("The slowest listing, in ms", measure::worst(&times), 20.0);
    Ok(())
}

//! What must hold for any input at all. The property tests and the fuzzer both call these.

use disks::{Archive, Container, Disk, FileId, Geometry, MAX_UNPACKED_SIZE, Pattern, Severity};
use std::path::{Component, Path};

/// Reads, converts and writes to whatever opens as an image.
pub fn image(bytes: &[u8]) {
    let open = |geometry| Disk::from_bytes("input", bytes.to_vec(), geometry);
    let Ok(mut disk) = open(None).or_else(|_| open(Some(Geometry::default()))) else {
        return;
    };
    let faults = disk.check().expect("the directory was read on opening");
    assert!(!disk.info().reason.is_empty());
    let read_some = |disk: &Disk| {
        let files = disk.files().unwrap().into_iter().filter(|file| file.size < 1 << 16);
        let read = files.take(8).map(|file| (file.id, file.size, disk.read_file(file.id).ok()));
        read.collect::<Vec<_>>()
    };
    let before = read_some(&disk);
    for (id, size, contents) in &before {
        assert_stays_in_folder(*id);
        let is_lost = faults.iter().any(|f| f.file == Some(*id) && f.severity == Severity::Loss);
        assert_eq!(contents.as_ref().map(Vec::len), (!is_lost).then_some(*size));
    }

    let geometry = Some(disk.geometry().clone());
    let containers = [Container::Raw, Container::ImageDisk, Container::Dsk, Container::ExtendedDsk];
    let is_small = disk.geometry().tracks() * usize::from(disk.geometry().dpb().spt) < 1 << 13;
    if is_small
        && let Ok(converted) = disk.convert(containers[bytes.len() % containers.len()])
        && let Ok(copy) = Disk::from_bytes("copy", converted, geometry)
    {
        for (id, _, contents) in before.iter().filter(|file| file.2.is_some()) {
            assert_eq!(&copy.read_file(*id).ok(), contents, "converting changed {id}");
        }
    }

    let new: FileId = "7:NEW.NEW".parse().unwrap();
    if is_small && disk.write_file(new, &[7; 1500]).is_ok() {
        assert_eq!(disk.read_file(new).unwrap(), [7; 1500]);
        for (id, _, contents) in before.iter().filter(|file| file.0 != new && file.2.is_some()) {
            assert_eq!(&disk.read_file(*id).ok(), contents, "writing changed {id}");
        }
        assert_eq!(disk.to_bytes().is_ok(), containers.contains(&disk.container()));
    }
}

/// Unpacks and mounts whatever opens as an archive.
pub fn archive(bytes: &[u8]) {
    let Ok(archive) = Archive::from_bytes("input", bytes) else {
        return;
    };
    let (files, faults) = (archive.files(), archive.check());
    let total: usize =
        files.iter().filter_map(|file| archive.read_file(file.id).ok()).map(<[u8]>::len).sum();
    assert!(total <= MAX_UNPACKED_SIZE);
    let disk = (total < 1 << 16 && files.len() < 50).then(|| archive.to_disk().unwrap());
    for file in files {
        assert_stays_in_folder(file.id);
        let contents = archive.read_file(file.id).ok();
        let is_lost = faults.iter().any(|fault| fault.file == Some(file.id));
        assert_eq!(contents.map(<[u8]>::len), (!is_lost).then_some(file.size));
        if let (Some(disk), Some(contents)) = (&disk, contents) {
            assert_eq!(disk.read_file(file.id).unwrap(), contents);
        }
    }
}

/// Uses the definition called `x`, if there is one, and takes the first line as a name.
pub fn diskdefs(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let first = text.lines().next().unwrap_or_default();
    let pattern = first.parse::<Pattern>();
    if let Ok(id) = first.parse::<FileId>() {
        assert_stays_in_folder(id);
        assert_eq!(id.to_string().parse::<FileId>().unwrap(), id);
        assert!(pattern.unwrap().matches(id));
    }
    let Ok(Some(geometry)) = Geometry::from_diskdefs(&text, "x") else {
        return;
    };
    let dpb = geometry.dpb();
    if geometry.tracks() * usize::from(dpb.spt) < 1 << 14 && !text.to_lowercase().contains("offset")
    {
        let mut disk = Disk::blank(geometry);
        let file = "A.B".parse().unwrap();
        let contents: Vec<u8> =
            (0..disk.free_space().unwrap().bytes.min(16_000)).map(|n| (n / 100) as u8).collect();
        disk.write_file(file, &contents).unwrap();
        assert_eq!(disk.read_file(file).unwrap(), contents);
        assert_eq!(disk.check().unwrap(), []);
        let _ = disk.convert(Container::ImageDisk);
    }
}

fn assert_stays_in_folder(file: FileId) {
    let name = file.name.to_host();
    let parts: Vec<_> = Path::new(&name).components().collect();
    assert!(matches!(parts[..], [Component::Normal(_)]) && !name.contains('\\'), "{name:?}");
    assert!(!file.to_string().contains(char::is_control));
}

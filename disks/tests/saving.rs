//! Host files: the lock, and saves that are all or nothing.

mod common;

use common::{TELEDISK, assert_error, disk_with, id};
use disks::{Access, Disk};
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

fn image() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("work.img");
    fs::write(&path, disk_with("ibm-3740", &[("OLD", 1000)]).to_bytes().unwrap()).unwrap();
    (folder, path)
}

fn writer(path: &Path) -> disks::Result<Disk> {
    Disk::open(path, None, Access::Write)
}

fn count_files(path: &Path) -> usize {
    Disk::open(path, None, Access::Read).unwrap().files().unwrap().len()
}

fn add(disk: &mut Disk, name: &str) -> disks::Result<()> {
    disk.write_file(id(name), b"text")?;
    disk.commit()
}

#[test]
fn only_a_commit_changes_the_host_file() {
    let (folder, path) = image();
    writer(&path).unwrap().write_file(id("LOST"), b"text").unwrap();
    assert_eq!(count_files(&path), 1);
    add(&mut writer(&path).unwrap(), "KEPT").unwrap();
    assert_eq!(count_files(&path), 2);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_error(add(&mut Disk::open(&path, None, Access::Read).unwrap(), "NO"), &["read-only"]);
}

#[test]
fn the_lock_outlasts_commits_and_ends_with_the_writer() {
    let (_folder, path) = image();
    let mut first = writer(&path).unwrap();
    for name in ["A", "B"] {
        assert_error(writer(&path), &["work.img: in use"]);
        assert_error(disks::save(&path, b"other", true), &["in use"]);
        add(&mut first, name).unwrap();
    }
    assert_eq!(count_files(&path), 3);
    drop(first);
    writer(&path).unwrap();
}

#[test]
fn racing_writers_lose_no_file() {
    let (_folder, path) = image();
    let keep_adding = |prefix: char| {
        for number in 0..6 {
            let mut disk = loop {
                match writer(&path) {
                    Ok(disk) => break disk,
                    locked => assert_error(locked, &["in use"]),
                }
                std::thread::sleep(std::time::Duration::from_micros(200));
            };
            add(&mut disk, &format!("{prefix}{number}")).unwrap();
        }
    };
    std::thread::scope(|scope| {
        ['A', 'B', 'C'].map(|prefix| scope.spawn(move || keep_adding(prefix))).len()
    });
    assert_eq!(count_files(&path), 19);
}

#[test]
fn another_programs_change_is_not_overwritten() {
    let (folder, path) = image();
    let mut disk = writer(&path).unwrap();
    fs::write(&path, "theirs").unwrap();
    assert_error(add(&mut disk, "OURS"), &["not saved", "another program"]);
    assert_eq!(fs::read(&path).unwrap(), b"theirs");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn what_cannot_be_saved_is_refused_on_opening() {
    let (_folder, path) = image();
    let whole = fs::read(&path).unwrap();
    let with_long_file = disk_with("ibm-3740", &[("LONG", 50_000)]).to_bytes().unwrap();
    let cases: [(&[u8], &str); 4] = [
        (&with_long_file[..20_000], "LONG: record"),
        (TELEDISK, "read-only: Teledisk"),
        (common::ARC, "read-only: it is an archive"),
        (&[0xE5; 10240], "kpii, kpiv, osb1sssd"),
    ];
    for (bytes, complaint) in cases {
        fs::write(&path, bytes).unwrap();
        assert_error(writer(&path), &[complaint]);
    }
    fs::write(&path, whole).unwrap();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    assert_error(writer(&path), &["write-protected"]);
}

#[cfg(unix)]
#[test]
fn a_commit_keeps_the_mode_and_a_symbolic_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (folder, path) = image();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    let link = folder.path().join("link.img");
    symlink("work.img", &link).unwrap();
    let mut disk = writer(&link).unwrap();
    add(&mut disk, "NEW").unwrap();
    assert_error(writer(&path), &["in use"]);
    assert!(link.is_symlink());
    assert_eq!(count_files(&path), 2);
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn save_overwrites_only_when_asked() {
    let (_folder, path) = image();
    assert_error(disks::save(&path, b"new", false), &["exists already"]);
    assert_eq!(count_files(&path), 1);
    disks::save(&path, b"new", true).unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"new");
}

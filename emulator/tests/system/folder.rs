//! How a folder's files look to a guest, and a guest's files to the host.

use std::fs::{self, File};

use cpm_bdos::FolderDrive;

use crate::rig::*;

fn host_names(rig: &Rig, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(rig.path(folder)).unwrap();
    let mut names = Vec::from_iter(entries.map(|e| e.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

fn guest_names(rig: &mut Rig) -> Vec<String> {
    let name = |entry: &Vec<u8>| String::from_utf8_lossy(&entry[1..12]).replace(' ', "");
    rig.search(fcb("????????.???")).iter().map(name).collect()
}

fn with_files(files: &[(&str, &[u8])]) -> Rig {
    let rig = Rig::on_folder();
    for (name, bytes) in files {
        fs::write(rig.path("a").join(name), bytes).unwrap();
    }
    rig
}

#[test]
fn host_names_match_in_any_case_and_those_that_do_not_fit_are_hidden() {
    let names = ["Mixed.Txt", "lower.c", "a long name.txt", "x.html", ".git"];
    let mut rig = with_files(&names.map(|name| (name, &b"x"[..])));
    fs::create_dir(rig.path("a/sub")).unwrap();
    File::create(rig.path("a/huge")).unwrap().set_len((8 << 20) + 1).unwrap();
    assert_eq!(guest_names(&mut rig), ["LOWERC", "MIXEDTXT"]);
    rig.file(DELETE, &mut fcb("????????.???"));
    assert_eq!(host_names(&rig, "a"), [".git", "a long name.txt", "huge", "sub", "x.html"]);
}

#[test]
#[cfg(target_os = "linux")]
fn of_names_that_collide_the_first_in_byte_order_is_shown() {
    let mut rig = with_files(&[("a.txt", b"lower"), ("A.TXT", b"upper")]);
    assert!(rig.load("A.TXT").starts_with(b"upper"));
    rig.file(DELETE, &mut fcb("A.TXT"));
    rig.save("A.TXT", b"new");
    assert!(rig.load("A.TXT").starts_with(b"new"));
    assert_eq!(fs::read(rig.path("a/a.txt")).unwrap(), b"lower");
}

#[test]
fn a_short_last_record_is_padded_for_the_guest_only() {
    let mut rig = with_files(&[("a.txt", &[b'x'; 130])]);
    let padded = [&[b'x'; 130][..], &[0x1A; 126]].concat();
    assert_eq!(rig.load("A.TXT"), padded);
    let mut file = rig.open("A.TXT");
    rig.put(WRITE, &mut file, b'x');
    rig.file(CLOSE, &mut file);
    assert_eq!(fs::read(rig.path("a/a.txt")).unwrap(), [b'x'; 130]);

    rig.put(WRITE_AT, seek(&mut file, 2), b'y');
    rig.file(CLOSE, &mut file);
    assert_eq!(fs::read(rig.path("a/a.txt")).unwrap(), [&padded[..], &[b'y'; 128]].concat());
}

#[test]
fn what_the_host_changes_is_seen_at_the_next_open() {
    let mut rig = with_files(&[("a.txt", b"one")]);
    let mut unclosed = fcb("OUT");
    rig.file(MAKE, &mut unclosed);
    rig.put(WRITE, &mut unclosed, 7);
    assert!(rig.load("A.TXT").starts_with(b"one\x1a"));
    fs::write(rig.path("a/a.txt"), [b'2'; 40_960]).unwrap();
    assert_eq!(rig.load("A.TXT"), [b'2'; 40_960]);
    fs::remove_file(rig.path("a/a.txt")).unwrap();
    assert!(!rig.exists("A.TXT"));
    rig.file(CLOSE, &mut unclosed);
    assert_eq!(fs::read(rig.path("a/OUT")).unwrap(), [7; 128]);
}

#[test]
fn a_file_that_is_replaced_keeps_its_letter_case() {
    let mut rig = with_files(&[("Notes.txt", b"old")]);
    rig.save("NOTES.$$$", b"new");
    rig.file(RENAME, &mut renaming("NOTES.TXT", "NOTES.BAK"));
    rig.file(RENAME, &mut renaming("NOTES.$$$", "NOTES.TXT"));
    assert_eq!(host_names(&rig, "a"), ["NOTES.BAK", "Notes.txt"]);
    assert_eq!(fs::read(rig.path("a/NOTES.BAK")).unwrap(), b"old");
}

#[test]
fn a_rename_never_replaces_a_file() {
    let mut rig = with_files(&[("a.x", b"a"), ("b.x", b"b")]);
    assert_eq!(rig.file(RENAME, &mut renaming("A.X", "B.X")), 0xFF);
    assert_eq!(rig.file(RENAME, &mut renaming("?.X", "C.X")), 0xFF);
    assert_eq!(rig.file(ATTRIBUTES, &mut fcb("?.X")), 0xFF);
    assert_eq!(host_names(&rig, "a"), ["a.x", "b.x"]);
}

#[test]
fn users_are_subfolders_and_read_only_is_the_hosts_permission() {
    let mut rig = Rig::on_folder();
    rig.bdos(USER, 12);
    rig.save("A", b"x");
    let mut marked = fcb("A");
    marked[9] |= 0x80;
    rig.file(ATTRIBUTES, &mut marked);
    assert!(fs::metadata(rig.path("a/12/A")).unwrap().permissions().readonly());
    rig.machine.mount(0, FolderDrive::open(rig.path("a")).unwrap());
    assert_eq!(rig.open("A")[..12], marked[..12]);
}

#[test]
fn no_guest_name_leaves_the_folder() {
    let mut rig = Rig::on_folder();
    fs::write(rig.path("SECRET"), "s").unwrap();
    for name in ["../X.", "../b/Y.", "/Z", "...", "..\\W.", "A\0B", ""] {
        rig.save(name, b"x");
        assert_eq!(rig.load(name)[0], b'x');
    }
    rig.file(RENAME, &mut renaming("/Z", "../R."));
    assert!(!rig.exists("../SECRE.T"));
    assert_eq!(host_names(&rig, ""), ["SECRET", "a", "b"]);
    assert_eq!((host_names(&rig, "a").len(), host_names(&rig, "b").len()), (7, 0));
}

#[test]
#[cfg(unix)]
fn no_symbolic_link_leaves_the_folder() {
    let mut rig = with_files(&[("real.txt", b"real"), ("swap.txt", b"swap")]);
    fs::write(rig.path("b/secret"), "secret").unwrap();
    let link = |rig: &Rig, name: &str, target: &str| {
        std::os::unix::fs::symlink(target, rig.path("a").join(name)).unwrap();
    };
    let links = [("IN", "real.txt"), ("OUT", "../b/secret"), ("GONE", "../b/new"), ("1", "../b")];
    links.iter().for_each(|(name, target)| link(&rig, name, target));
    assert!(rig.load("IN").starts_with(b"real"));
    for name in ["OUT", "GONE"] {
        assert!(!rig.exists(name));
        assert_eq!(rig.file(MAKE, &mut fcb(name)), 0xFF);
        assert_eq!(rig.file(RENAME, &mut renaming("REAL.TXT", name)), 0xFF);
    }
    rig.bdos(USER, 1);
    assert!(!rig.exists("SECRET"));
    assert_eq!(rig.file(MAKE, &mut fcb("NEW")), 0xFF);
    rig.bdos(USER, 0);

    // A link that takes the place of a file that is already open.
    let mut file = rig.open("SWAP.TXT");
    fs::remove_file(rig.path("a/swap.txt")).unwrap();
    link(&rig, "swap.txt", "../b/secret");
    assert!(rig.try_file(READ, &mut file).is_err());
    assert!(rig.try_file(WRITE, &mut file).is_err());
    assert_eq!(host_names(&rig, "b"), ["secret"]);
    assert_eq!(fs::read(rig.path("b/secret")).unwrap(), b"secret");
}

#[test]
fn any_file_of_a_folder_larger_than_the_disk_can_be_opened() {
    let mut rig = Rig::on_folder();
    for n in 0..40 {
        File::create(rig.path(&format!("a/f{n:02}"))).unwrap().set_len(8 << 20).unwrap();
    }
    rig.restart();
    for n in 0..40 {
        assert_eq!(rig.size(&format!("F{n:02}")), 0x1_0000, "file {n}");
    }
    rig.save("NEW", &[1; 4096]);
    assert_eq!(fs::read(rig.path("a/NEW")).unwrap(), [1; 4096]);
}

#[test]
fn overlays_and_conversions_leave_the_host_alone() {
    let mut rig = with_files(&[("a.lsp", b"host"), ("main.lsp", b"hidden"), ("b.dat", b"data")]);
    let mut drive = FolderDrive::open(rig.path("a")).unwrap();
    drive.overlay("main.lsp", b"made up").unwrap();
    drive.convert_with(|path| path.ends_with("a.lsp").then(|| b"converted".to_vec()));
    rig.machine.mount(0, drive);
    for (name, start) in [("A.LSP", "converted"), ("MAIN.LSP", "made up"), ("B.DAT", "data")] {
        assert!(rig.load(name).starts_with(start.as_bytes()));
    }
    rig.file(DELETE, &mut fcb("MAIN.LSP"));
    rig.file(RENAME, &mut renaming("A.LSP", "C.LSP"));
    assert_eq!(fs::read(rig.path("a/main.lsp")).unwrap(), b"hidden");
    assert_eq!(fs::read(rig.path("a/C.LSP")).unwrap(), b"host");
}

#[test]
fn a_fallback_gives_way_to_the_host_and_is_saved_once_it_changes() {
    let mut rig = with_files(&[]);
    let mut drive = FolderDrive::open(rig.path("a")).unwrap();
    for name in ["a.lsp", "b.lsp"] {
        drive.fall_back_on(name, vec![7; 256]).unwrap();
    }
    rig.machine.mount(0, drive);
    assert_eq!(rig.load("A.LSP"), [7; 256]);
    assert!(!rig.path("a/A.LSP").exists());
    fs::write(rig.path("a/a.lsp"), [8; 128]).unwrap();
    assert_eq!(rig.load("A.LSP"), [8; 128]);

    let mut changed = fcb("B.LSP");
    rig.file(OPEN, &mut changed);
    rig.put(WRITE, &mut changed, 9);
    rig.file(CLOSE, &mut changed);
    assert_eq!(fs::read(rig.path("a/B.LSP")).unwrap(), [[9; 128], [7; 128]].concat());
}

#[test]
fn a_block_that_two_files_share_is_saved_in_both() {
    let mut rig = Rig::on_folder();
    let mut stale = fcb("A");
    rig.file(MAKE, &mut stale);
    rig.put(WRITE, &mut stale, 1);
    // The reset frees the block, since no entry has it yet.
    rig.bdos(RESET, 0);
    rig.save("B", &[2; 128]);
    rig.file(CLOSE, &mut stale);
    rig.put(WRITE_AT, seek(&mut stale, 0), 3);
    for name in ["a/A", "a/B"] {
        assert_eq!(std::fs::read(rig.path(name)).unwrap(), [3; 128], "{name}");
    }
}

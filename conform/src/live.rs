//! Comparing two consoles while they are still being written, for a view of both engines.

use std::collections::BTreeMap;
use std::ops::Range;

use emulator::Machine;

use crate::banner::Banner;
pub use crate::emulated::watch::{INTERVAL, Watch};
use crate::emulated::{Guest, distress};
use crate::language::Language;
use crate::mask;
use crate::transcript::{common_length, line_start, with_plain_line_ends};

/// The number of the guest's side.
pub const GUEST: usize = 0;
/// The number of the native engine's side.
pub const NATIVE: usize = 1;

/// A watch on `guest`, which has just been loaded into `machine`. Our own needs none.
pub fn watch(guest: &Guest, machine: &mut Machine) -> Option<Watch> {
    guest.watch(machine)
}

/// The text of a case that types `keys`, with CR for Return, at an XLISP whose disk holds `files`
/// and whose command line names the file `start`.
pub fn text_of_case(
    language: Language,
    keys: &[u8],
    files: &BTreeMap<String, Vec<u8>>,
    start: Option<&str>,
) -> String {
    crate::case::text_of_case(language, keys, files, start)
}

/// One engine may print this much before the other catches up.
const LONGEST_LEAD: usize = 8 << 20;
/// How much of a long line that agrees is kept, so that an address in it is still recognised.
const CONTEXT: usize = 256;

/// The output of the guest and of the native engine, from where they last agreed.
#[derive(Default)]
pub struct Comparison {
    sides: [Side; 2],
    lines_agreed: usize,
    /// 1 if the first pending line has agreed already, and is kept because it can mask the next.
    context_lines: usize,
    verdict: Verdict,
    /// The end of the guest's last line, in which it may say that it cannot go on.
    guest_line: Vec<u8>,
    /// Where it has said so, and what that means. If the native engine prints the same, they were
    /// the program's own words.
    distress: Vec<(Range<usize>, &'static str)>,
    /// How much of the guest's output is known to agree.
    guest_agreed: usize,
}

#[derive(Default)]
struct Side {
    /// What it may start with, until that is out of the way.
    banner: Option<Banner>,
    pending: Vec<u8>,
    /// How many bytes came before `pending`.
    offset: usize,
    /// How many bytes have come in all.
    length: usize,
    /// Where its output stopped counting, and why.
    broke: Option<(usize, String)>,
}

/// How the two consoles compare so far.
#[derive(Clone, Default, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They agree.
    #[default]
    Same,
    /// They do not.
    Different(Difference),
    /// There is no verdict, for this reason.
    Undecided(String),
}

/// Where the two consoles first part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The console line, from 1.
    pub line: usize,
    /// The first byte that differs, in each whole stream.
    pub offsets: [usize; 2],
}

impl Comparison {
    /// One for `guest` and the native engine, neither of which has printed anything.
    pub fn new(guest: &Guest) -> Self {
        Self::with_banners([guest.banner().clone(), Banner::usual(guest.language())])
    }

    fn with_banners(banners: [Banner; 2]) -> Self {
        let sides = banners.map(|banner| Side { banner: Some(banner), ..Side::default() });
        Self { sides, ..Self::default() }
    }

    /// Takes in more of what `side` has printed.
    pub fn add(&mut self, side: usize, bytes: &[u8]) {
        if self.verdict == Verdict::Same {
            self.sides[side].pending.extend_from_slice(bytes);
        }
        self.sides[side].length += bytes.len();
        if side == GUEST {
            self.heed_distress(bytes);
        }
    }

    fn heed_distress(&mut self, bytes: &[u8]) {
        let (line, guest) = (&mut self.guest_line, &mut self.sides[GUEST]);
        line.extend_from_slice(bytes);
        let offset = guest.length - line.len();
        for (place, reason) in distress::sightings(line) {
            let is_new = place.end + bytes.len() > line.len();
            self.distress
                .extend(is_new.then_some((offset + place.start..offset + place.end, reason)));
        }
        let start = line.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        line.drain(..start.max(line.len().saturating_sub(2 * CONTEXT)));
    }

    /// Notes that what `side` prints from now on proves nothing.
    pub fn give_up(&mut self, side: usize, reason: String) {
        let side = &mut self.sides[side];
        side.broke.get_or_insert((side.length, reason));
    }

    /// As in `conform`, a run that broke has no verdict, unless the engines had parted before.
    pub fn verdict(&self) -> Verdict {
        let decides = |side: usize| {
            let (at, reason) = self.sides[side].broke.as_ref()?;
            let parted_before =
                matches!(&self.verdict, Verdict::Different(first) if first.offsets[side] < *at);
            (!parted_before).then(|| Verdict::Undecided(reason.clone()))
        };
        let distress = self.distress.iter().find(|(place, _)| match &self.verdict {
            Verdict::Different(first) => place.contains(&first.offsets[GUEST]),
            _ => place.end > self.guest_agreed,
        });
        let distress = || distress.map(|(_, reason)| Verdict::Undecided((*reason).to_owned()));
        decides(NATIVE)
            .or_else(|| decides(GUEST))
            .or_else(distress)
            .unwrap_or_else(|| self.verdict.clone())
    }

    /// Compares what both have printed. A side that is `settled` will print no more until it gets
    /// another key, so anything further from the other is a difference.
    pub fn update(&mut self, settled: [bool; 2]) {
        if self.verdict != Verdict::Same || !self.skip_banners(settled) {
            return;
        }
        let both = self.sides.iter().map(|side| side.pending.len()).min().unwrap_or(0);
        // Lines are about as long on each side, so a lead beyond this cannot matter yet.
        let raw = self
            .sides
            .each_ref()
            .map(|side| &side.pending[..side.pending.len().min(4 * both + CONTEXT)]);
        let shown = raw.map(|raw| comparable(raw, self.context_lines));
        let agreed = common_length(&shown[0], &shown[1]);
        let goes_on = shown.each_ref().map(|text| text.len() > agreed);
        let whole =
            [0, 1].map(|side| settled[side] && raw[side].len() == self.sides[side].pending.len());
        let new_lines = shown[0][..agreed].iter().filter(|&&byte| byte == b'\n');
        let lines = self.context_lines + new_lines.count();
        let starts = raw.map(|raw| line_start(raw, lines));
        let alike = common_length(&raw[0][starts[0]..], &raw[1][starts[1]..]);
        self.guest_agreed = self.sides[GUEST].offset + starts[GUEST] + alike;
        self.distress.retain(|(place, _)| place.end > self.guest_agreed);

        if goes_on[0] && (goes_on[1] || whole[1]) || goes_on[1] && whole[0] {
            self.verdict = Verdict::Different(Difference {
                line: self.lines_agreed + lines + 1,
                offsets: [0, 1].map(|side| self.sides[side].offset + starts[side] + alike),
            });
        } else if self.sides.iter().any(|side| side.pending.len() > LONGEST_LEAD) {
            self.verdict = Verdict::Undecided("one engine is too far ahead".to_owned());
        } else if alike > 2 * CONTEXT {
            self.forget(lines, starts.map(|start| start + alike - CONTEXT));
            self.context_lines = 0;
        } else if let Some(older) = lines.checked_sub(1) {
            self.forget(older, raw.map(|raw| line_start(raw, older)));
            self.context_lines = 1;
        }
    }

    /// Says whether the banners are out of the way.
    fn skip_banners(&mut self, settled: [bool; 2]) -> bool {
        for (index, side) in self.sides.iter_mut().enumerate() {
            let Some(banner) = side.banner.take() else { continue };
            let so_far = with_plain_line_ends(side.pending.trim_ascii_end());
            match banner.length_in(&side.pending) {
                Some(length) => {
                    side.pending.drain(..length);
                    side.offset += length;
                    self.lines_agreed += if index == GUEST { banner.line_count() } else { 0 };
                }
                None if banner.0.starts_with(&so_far) && !settled[index] => {
                    side.banner = Some(banner)
                }
                None => {}
            }
        }
        self.sides.iter().all(|side| side.banner.is_none())
    }

    fn forget(&mut self, lines: usize, lengths: [usize; 2]) {
        self.lines_agreed += lines;
        for (side, length) in self.sides.iter_mut().zip(lengths) {
            side.pending.drain(..length);
            side.offset += length;
        }
    }
}

/// The bytes that `conform` would compare, less the CRs that may yet turn out to end a line.
fn comparable(console: &[u8], context_lines: usize) -> Vec<u8> {
    let mut text = mask::console(&with_plain_line_ends(console));
    text.drain(..line_start(&text, context_lines));
    while text.pop_if(|last| *last == b'\r').is_some() {}
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict when both outputs come a byte at a time, and then both engines wait.
    fn verdict(skips_banner: bool, outputs: [&str; 2]) -> Verdict {
        let banners = ["their\nown\n", "ours\n"]
            .map(|text| Banner(if skips_banner { text.into() } else { Vec::new() }));
        let mut comparison = Comparison::with_banners(banners);
        for at in 0..outputs[0].len().max(outputs[1].len()) {
            for (side, output) in outputs.iter().enumerate() {
                comparison.add(side, output.as_bytes().get(at..=at).unwrap_or_default());
                comparison.update([false; 2]);
            }
        }
        comparison.update([true; 2]);
        comparison.verdict()
    }

    fn different(line: usize, offsets: [usize; 2]) -> Verdict {
        Verdict::Different(Difference { line, offsets })
    }

    #[test]
    fn what_conform_masks_is_no_difference() {
        let guest = "their\r\r\nown\r\r\n<Subr: #117045>\r\r\n> (expand 1)\r\n4\r\r\n> ";
        let native = "ours\r\n<Subr: #7>\r\n> (expand 1)\r\n25\r\n> ";
        assert_eq!(verdict(true, [guest, native]), Verdict::Same);
        assert_eq!(verdict(false, [guest, native]), different(1, [0, 0]));
    }

    #[test]
    fn the_first_differing_byte_is_found_in_each_stream() {
        assert_eq!(verdict(false, ["a\r\r\nb\r\r\ncat", "a\r\nb\r\ncow"]), different(3, [9, 7]));
        let long = "x".repeat(700);
        assert_eq!(
            verdict(false, [&format!("{long}a"), &format!("{long}b")]),
            different(1, [700; 2])
        );
    }

    #[test]
    fn a_guest_that_runs_out_of_room_gives_no_verdict_unless_it_had_differed() {
        let undecided = Verdict::Undecided("the guest ran out of stack".to_owned());
        assert_eq!(verdict(false, ["a\nerror: stack overflow\n", "a\nerror: other\n"]), undecided);
        assert_eq!(verdict(false, ["a\nerror: stack overflow\n", "b\n"]), different(1, [0, 0]));
    }

    #[test]
    fn a_program_may_print_the_words_of_a_guest_in_distress() {
        assert_eq!(verdict(false, ["error: stack overflow\r\n> "; 2]), Verdict::Same);
        assert_eq!(
            verdict(false, ["error: stack overflow\na", "error: stack overflow\nb"]),
            different(2, [22; 2])
        );
    }

    #[test]
    fn missing_output_counts_only_once_its_engine_waits() {
        let mut comparison = Comparison::default();
        comparison.add(0, b"> ");
        comparison.add(1, b"> 1");
        comparison.update([false, true]);
        assert_eq!(comparison.verdict, Verdict::Same);
        comparison.update([true, true]);
        assert_eq!(comparison.verdict, different(1, [2, 2]));
    }
}

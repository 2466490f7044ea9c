//! Comparing two consoles while they are still being written.

use super::engines::{GUEST, NATIVE};
use crate::conform::{first_distress, mask, with_plain_line_ends};

/// One engine may print this much before the other catches up.
const LONGEST_LEAD: usize = 8 << 20;
/// How much of a long line that agrees is kept, so that an address in it is still recognised.
const CONTEXT: usize = 256;

/// The output of the guest and of the native engine, from where they last agreed.
#[derive(Default)]
pub struct Comparison {
    sides: [Side; 2],
    /// Whether the first lines are banners, which may differ.
    skips_banner: bool,
    lines_agreed: usize,
    /// 1 if the first pending line has agreed already, and is kept because it can mask the next.
    context_lines: usize,
    verdict: Verdict,
    /// The end of the guest's last line, in which it may say that it cannot go on.
    guest_line: Vec<u8>,
}

#[derive(Default)]
struct Side {
    pending: Vec<u8>,
    /// How many bytes came before `pending`.
    offset: usize,
    /// How many bytes have come in all.
    length: usize,
    /// Where its output stopped counting, and why.
    broke: Option<(usize, String)>,
}

#[derive(Clone, Default, Debug, PartialEq, Eq)]
pub enum Verdict {
    #[default]
    Same,
    Different(Difference),
    /// There is no verdict, for this reason.
    Undecided(String),
}

/// Where the two consoles first part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// The console line, from 1.
    pub line: usize,
    /// The first byte that differs, in each whole stream.
    pub offsets: [usize; 2],
}

impl Comparison {
    pub fn new(skips_banner: bool) -> Self {
        Self { skips_banner, ..Self::default() }
    }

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
        if let Some((at, reason)) = first_distress(line) {
            guest.broke.get_or_insert((guest.length - line.len() + at, reason.to_owned()));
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
        decides(NATIVE).or_else(|| decides(GUEST)).unwrap_or_else(|| self.verdict.clone())
    }

    /// Compares what both have printed. A side that is `settled` will print no more until it gets
    /// another key, so anything further from the other is a difference.
    pub fn update(&mut self, settled: [bool; 2]) {
        if self.verdict != Verdict::Same || !self.skip_banner() {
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
    fn skip_banner(&mut self) -> bool {
        if self.skips_banner && self.sides.iter().all(|side| side.pending.contains(&b'\n')) {
            self.skips_banner = false;
            self.forget(1, self.sides.each_ref().map(|side| line_start(&side.pending, 1)));
        }
        !self.skips_banner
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

fn common_length(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Where the line after the first `lines` begins.
fn line_start(bytes: &[u8], lines: usize) -> usize {
    bytes.split_inclusive(|&byte| byte == b'\n').take(lines).map(<[u8]>::len).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict when both outputs come a byte at a time, and then both engines wait.
    fn verdict(skips_banner: bool, outputs: [&str; 2]) -> Verdict {
        let mut comparison = Comparison::new(skips_banner);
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
        let guest = "theirs\r\r\n<Subr: #117045>\r\r\n> (expand 1)\r\n4\r\r\n> ";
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
    fn missing_output_counts_only_once_its_engine_waits() {
        let mut comparison = Comparison::new(false);
        comparison.add(0, b"> ");
        comparison.add(1, b"> 1");
        comparison.update([false, true]);
        assert_eq!(comparison.verdict, Verdict::Same);
        comparison.update([true, true]);
        assert_eq!(comparison.verdict, different(1, [2, 2]));
    }
}

//! How likely one record is to follow another, by what is usual on the same disk.

use crate::bytes::is_uniform;
use crate::fs::View;
use crate::{RECORD_SIZE, Record};

/// The records from which the usual pairs of bytes are learnt.
const SAMPLE_RECORDS: usize = 2000;

/// How often each byte follows each other within the records of this disk, whatever their order.
pub(super) struct Pairs {
    counts: Vec<u32>,
    firsts: [u32; 256],
    seconds: [u32; 256],
    total: f32,
}

impl Pairs {
    pub fn learn(view: View) -> Self {
        let layout = &view.geometry.layout;
        let mut pairs =
            Self { counts: vec![0; 1 << 16], firsts: [0; 256], seconds: [0; 256], total: 1.0 };
        let end = (layout.blocks() * layout.records_per_block()).min(4 * SAMPLE_RECORDS);
        let records =
            (layout.directory_records()..end).map_while(|number| view.record(number).ok());
        for record in records.filter(|record| !is_uniform(*record)).take(SAMPLE_RECORDS) {
            for pair in record.windows(2) {
                pairs.counts[usize::from(pair[0]) << 8 | usize::from(pair[1])] += 1;
                pairs.firsts[usize::from(pair[0])] += 1;
                pairs.seconds[usize::from(pair[1])] += 1;
            }
            pairs.total += (RECORD_SIZE - 1) as f32;
        }
        pairs
    }

    /// The evidence that one record really follows the other.
    pub fn join(&self, before: &Record, after: &Record) -> f32 {
        let (first, second) = (usize::from(before[RECORD_SIZE - 1]), usize::from(after[0]));
        let seen = self.counts[first << 8 | second] as f32;
        let expected = self.firsts[first] as f32 * self.seconds[second] as f32 / self.total;
        // Compressed data has no usual pairs, and its chance ones must not add up to a verdict.
        let is_telling = (seen - expected).powi(2) > 9.0 * expected.max(0.5);
        match is_telling && !(is_uniform(before) && is_uniform(after)) {
            true => ((seen + 1.0) / (expected + 1.0)).ln().clamp(-4.0, 2.0),
            false => 0.0,
        }
    }
}

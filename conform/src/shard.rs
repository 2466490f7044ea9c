//! `--shard I/N`: every Nth case, so that the N shards together run each case once.

use std::str::FromStr;

/// One of several equal parts of a run, written as `2/4`. The default is the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 1 to `of`.
    number: usize,
    of: usize,
}

impl Shard {
    /// How many of `total` cases fall to this shard.
    pub fn share_of(self, total: usize) -> usize {
        total.saturating_sub(self.number - 1).div_ceil(self.of)
    }

    /// Those of `all` that fall to this shard.
    pub fn part_of<T>(self, all: &[T]) -> impl Iterator<Item = &T> {
        all.iter().skip(self.number - 1).step_by(self.of)
    }

    /// The index, among all cases, of this shard's `nth`.
    pub(crate) fn index(self, nth: usize) -> usize {
        nth * self.of + self.number - 1
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { number: 1, of: 1 }
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (number, of) = text.split_once('/')?;
            let (number, of) = (number.parse().ok()?, of.parse().ok()?);
            (1..=of).contains(&number).then_some(Self { number, of })
        };
        parse().ok_or("a shard is I/N with I from 1 to N, such as 2/4")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_add_up() {
        for total in [0, 2, 9, 10] {
            let shards = ["1/3", "2/3", "3/3"].map(|text| text.parse::<Shard>().unwrap());
            let indices =
                |shard: Shard| (0..shard.share_of(total)).map(move |nth| shard.index(nth));
            let mut all: Vec<_> = shards.into_iter().flat_map(indices).collect();
            all.sort_unstable();
            assert_eq!(all, Vec::from_iter(0..total));
        }
    }

    #[test]
    fn impossible_shards_are_refused() {
        for text in ["0/2", "3/2", "1/0", "1", "a/b"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}

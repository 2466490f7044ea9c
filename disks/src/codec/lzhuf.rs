//! Yoshizaki's LZHUF: copies from a sliding window, coded with an adaptive Huffman tree.

use super::Output;
use crate::bytes::HighBits;
use crate::error::KindResult;

/// The programs that use it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// No end code: decoding fails when the input runs out.
    Teledisk,
    CrLzh1,
    CrLzh2,
}

const SHORTEST_COPY: usize = 3;
const COPY_LENGTHS: usize = 58;
/// The root's weight at which all weights are halved.
const HEAVIEST: u32 = 0x8000;

#[derive(Clone, Copy)]
enum Content {
    Symbol(usize),
    /// The index of the 0 child; the 1 child follows it.
    Children(usize),
}

/// Nodes in order of weight, with the root last.
struct Tree {
    nodes: Vec<(u32, Content)>,
    parents: Vec<usize>,
}

impl Tree {
    fn new(leaves: Vec<(u32, Content)>) -> Self {
        let joins = leaves.len() - 1;
        let mut nodes = leaves;
        for pair in (0..joins).map(|join| join * 2) {
            let weight = nodes[pair].0 + nodes[pair + 1].0;
            let place = nodes.partition_point(|node| node.0 <= weight);
            nodes.insert(place, (weight, Content::Children(pair)));
        }
        let mut tree = Self { parents: vec![0; nodes.len()], nodes };
        (0..tree.nodes.len()).for_each(|node| tree.adopt(node));
        tree
    }

    fn adopt(&mut self, node: usize) {
        if let Content::Children(first) = self.nodes[node].1 {
            self.parents[first..first + 2].fill(node);
        }
    }

    fn read(&mut self, bits: &mut HighBits) -> KindResult<usize> {
        let root = self.nodes.len() - 1;
        let mut node = root;
        let symbol = loop {
            match self.nodes[node].1 {
                Content::Symbol(symbol) => break symbol,
                Content::Children(first) => node = first + bits.take(1)?,
            }
        };
        if self.nodes[root].0 == HEAVIEST {
            let leaves = self.nodes.iter().filter(|node| matches!(node.1, Content::Symbol(_)));
            *self = Self::new(leaves.map(|&(weight, leaf)| (weight.div_ceil(2), leaf)).collect());
            let is_it = |node: &(u32, Content)| matches!(node.1, Content::Symbol(s) if s == symbol);
            node = self.nodes.iter().position(is_it).unwrap_or(root);
        }
        while node != root {
            // Move past the nodes of equal weight before growing, to keep the order.
            let weight = self.nodes[node].0;
            let last =
                node + self.nodes[node + 1..].iter().take_while(|next| next.0 <= weight).count();
            self.nodes.swap(node, last);
            self.adopt(node);
            self.adopt(last);
            self.nodes[last].0 += 1;
            node = self.parents[last];
        }
        self.nodes[root].0 += 1;
        Ok(symbol)
    }
}

/// The top six bits of a distance, from a fixed code with this many words of 3, 4 … 8 bits.
fn read_distance_top(bits: &mut HighBits) -> KindResult<usize> {
    const WORDS: [usize; 5] = [1, 3, 8, 12, 24];
    let (mut code, mut shorter) = (bits.take(3)?, 0);
    for words in WORDS {
        if code < words {
            break;
        }
        code = (code - words) << 1 | bits.take(1)?;
        shorter += words;
    }
    Ok(shorter + code)
}

pub(crate) fn decode(bits: &mut HighBits, dialect: Dialect, output: &mut Output) -> KindResult<()> {
    let first_copy = if dialect == Dialect::Teledisk { 256 } else { 257 };
    let low_bits = if dialect == Dialect::CrLzh2 { 5 } else { 6 };
    let symbols = (0..first_copy + COPY_LENGTHS).map(|symbol| (1, Content::Symbol(symbol)));
    let mut tree = Tree::new(symbols.collect());
    loop {
        let symbol = tree.read(bits)?;
        if let Ok(byte) = u8::try_from(symbol) {
            output.push(byte)?;
        } else if symbol < first_copy {
            return Ok(());
        } else {
            let distance = (read_distance_top(bits)? << low_bits | bits.take(low_bits)?) + 1;
            for _ in 0..symbol - first_copy + SHORTEST_COPY {
                // The window starts full of spaces.
                let source = output.bytes.len().checked_sub(distance);
                output.push(source.map_or(b' ', |at| output.bytes[at]))?;
            }
        }
    }
}

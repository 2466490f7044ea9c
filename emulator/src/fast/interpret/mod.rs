//! The portable interpreter, for both the Z-80 and the 8080.
//!
//! [`Core::execute`] is written once over [`Op`](super::op::Op). The dispatch loop inlines it for each of the
//! 256 unprefixed opcodes with a constant argument, and the optimiser keeps the one arm it needs.

mod block;
mod execute;

use super::decode::{self, INTEL, Z80};
use super::op::{Pair, Place};
use super::state::{State, Working};

/// How an instruction, or a run of them, ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Next,
    Jumped,
    Halt,
    /// The opcode was a prefix, and the instruction has yet to run.
    Prefix,
}

/// Runs a Z-80 for `limit` instructions, to a `HALT`, or if `until_jump` through the next jump.
pub fn z80(state: &mut State, limit: u64, until_jump: bool) -> Flow {
    run::<false>(state, limit, until_jump)
}

/// Runs an 8080 for `limit` instructions or to a `HALT`.
pub fn intel(state: &mut State, limit: u64) -> Flow {
    run::<true>(state, limit, false)
}

macro_rules! dispatch {
    ($core:ident, $opcode:expr, $($n:literal)*) => {
        match $opcode {
            $($n => $core.execute(const { if I8080 { &INTEL[$n] } else { &Z80[$n] } }, 0),)*
        }
    };
}

fn run<const I8080: bool>(state: &mut State, limit: u64, until_jump: bool) -> Flow {
    // The whole limit is counted now and the rest refunded, which leaves the loop one counter.
    state.counts.instructions = state.counts.instructions.wrapping_add(limit);
    let mut core = Core::<I8080> {
        cpu: state.working,
        t_states: state.counts.t_states,
        remaining: limit,
        start: 0,
        state,
    };
    let flow = loop {
        if core.remaining == 0 {
            break Flow::Next;
        }
        core.remaining -= 1;
        core.start = core.cpu.pc;
        let opcode = core.fetch();
        let mut flow = dispatch!(core, opcode,
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
            32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60
            61 62 63 64 65 66 67 68 69 70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87 88 89
            90 91 92 93 94 95 96 97 98 99 100 101 102 103 104 105 106 107 108 109 110 111 112 113
            114 115 116 117 118 119 120 121 122 123 124 125 126 127 128 129 130 131 132 133 134
            135 136 137 138 139 140 141 142 143 144 145 146 147 148 149 150 151 152 153 154 155
            156 157 158 159 160 161 162 163 164 165 166 167 168 169 170 171 172 173 174 175 176
            177 178 179 180 181 182 183 184 185 186 187 188 189 190 191 192 193 194 195 196 197
            198 199 200 201 202 203 204 205 206 207 208 209 210 211 212 213 214 215 216 217 218
            219 220 221 222 223 224 225 226 227 228 229 230 231 232 233 234 235 236 237 238 239
            240 241 242 243 244 245 246 247 248 249 250 251 252 253 254 255
        );
        if !I8080 && flow == Flow::Prefix {
            flow = core.execute_prefixed();
        }
        match flow {
            Flow::Halt => {
                core.cpu.pc = core.start;
                core.remaining += 1;
                break flow;
            }
            Flow::Jumped if until_jump => break flow,
            _ => {}
        }
    };
    core.state.counts.instructions = core.instructions();
    core.state.counts.t_states = core.t_states;
    core.state.working = core.cpu;
    flow
}

/// A running processor. It lives in host registers as long as every method is inlined.
struct Core<'a, const I8080: bool> {
    cpu: Working,
    t_states: u64,
    remaining: u64,
    /// The address of the instruction being run.
    start: u16,
    state: &'a mut State,
}

impl<const I8080: bool> Core<'_, I8080> {
    #[inline(always)]
    fn execute_prefixed(&mut self) -> Flow {
        let decoded = decode::z80(self.state.memory.bytes(), self.start);
        self.cpu.pc = self.start.wrapping_add(decoded.length.into());
        let refresh = &mut self.state.refresh_offset;
        *refresh = refresh.wrapping_add(decoded.second_fetch.into());
        self.execute(&decoded.instruction, decoded.displacement)
    }

    /// The count of instructions, the one being run included.
    #[inline(always)]
    fn instructions(&self) -> u64 {
        self.state.counts.instructions.wrapping_sub(self.remaining)
    }

    #[inline(always)]
    fn fetch(&mut self) -> u8 {
        let byte = self.state.memory.read(self.cpu.pc);
        self.cpu.pc = self.cpu.pc.wrapping_add(1);
        byte
    }

    #[inline(always)]
    fn fetch_word(&mut self) -> u16 {
        let word = self.state.memory.read_word(self.cpu.pc);
        self.cpu.pc = self.cpu.pc.wrapping_add(2);
        word
    }

    #[inline(always)]
    fn pair(&self, pair: Pair) -> u16 {
        match pair {
            Pair::Bc => self.cpu.bc,
            Pair::De => self.cpu.de,
            Pair::Hl => self.cpu.hl,
            Pair::Sp => self.cpu.sp,
            Pair::Af => u16::from(self.cpu.a) << 8 | u16::from(self.cpu.f),
            Pair::Ix => self.state.ix,
            Pair::Iy => self.state.iy,
        }
    }

    #[inline(always)]
    fn set_pair(&mut self, pair: Pair, word: u16) {
        // Each arm builds a new value: choosing a field by address would force them into memory.
        let cpu = self.cpu;
        self.cpu = match pair {
            Pair::Bc => Working { bc: word, ..cpu },
            Pair::De => Working { de: word, ..cpu },
            Pair::Hl => Working { hl: word, ..cpu },
            Pair::Sp => Working { sp: word, ..cpu },
            Pair::Af => Working { a: (word >> 8) as u8, f: word as u8, ..cpu },
            Pair::Ix => return self.state.ix = word,
            Pair::Iy => return self.state.iy = word,
        };
    }

    #[inline(always)]
    fn indexed(&mut self, pair: Pair, displacement: i8) -> u16 {
        self.state.memptr = self.pair(pair).wrapping_add_signed(displacement.into());
        self.state.memptr
    }

    #[inline(always)]
    fn get(&mut self, place: Place, displacement: i8) -> u8 {
        match place {
            Place::A => self.cpu.a,
            Place::High(pair) => (self.pair(pair) >> 8) as u8,
            Place::Low(pair) => self.pair(pair) as u8,
            Place::AtHl => self.state.memory.read(self.cpu.hl),
            Place::Indexed(pair) => {
                let address = self.indexed(pair, displacement);
                self.state.memory.read(address)
            }
            Place::Immediate => self.fetch(),
        }
    }

    #[inline(always)]
    fn put(&mut self, place: Place, displacement: i8, byte: u8) {
        match place {
            Place::A => self.cpu.a = byte,
            Place::High(pair) => self.set_pair(pair, self.pair(pair) & 0xFF | u16::from(byte) << 8),
            Place::Low(pair) => self.set_pair(pair, self.pair(pair) & 0xFF00 | u16::from(byte)),
            Place::AtHl => self.state.memory.write(self.cpu.hl, byte),
            Place::Indexed(pair) => {
                let address = self.indexed(pair, displacement);
                self.state.memory.write(address, byte);
            }
            Place::Immediate => unreachable!("no instruction stores to its own operand"),
        }
    }

    #[inline(always)]
    fn push(&mut self, word: u16) {
        self.cpu.sp = self.cpu.sp.wrapping_sub(2);
        self.state.memory.push(self.cpu.sp, word);
    }

    #[inline(always)]
    fn pop(&mut self) -> u16 {
        let word = self.state.memory.read_word(self.cpu.sp);
        self.cpu.sp = self.cpu.sp.wrapping_add(2);
        word
    }

    #[inline(always)]
    fn set_flags(&mut self, flags: u8) {
        self.cpu.f = flags;
        self.state.flags_fresh = true;
    }
}

//! The tuned core through its public interface. The loops run long enough to be translated.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use cpm_bdos::MemoryConsole;
use emulator::cpu::{Counts, Cpu, HALT, Registers, Stop};
use emulator::fast::FastCpu;
use emulator::{CpuKind, Ending, Limits, Machine};

fn start(cpu: &mut FastCpu, program: &[u8]) {
    cpu.write(0x100, program);
    cpu.set_registers(&Registers { pc: 0x100, sp: 0xF000, ..Registers::default() });
}

fn z80(program: &[u8]) -> FastCpu {
    let mut cpu = FastCpu::z80();
    start(&mut cpu, program);
    cpu
}

/// INC HL; JR back
const COUNT_UP: [u8; 3] = [0x23, 0x18, 0xFD];

#[test]
fn a_budget_stops_a_tight_loop_at_the_exact_instruction() {
    let mut cpu = z80(&COUNT_UP);
    let mut instructions = 0;
    for budget in [0, 1, 100_000, 119, 120, 121, 1_000_003] {
        assert_eq!(cpu.run(budget), Stop::Budget);
        instructions += budget;
        let (increments, jumps) = (instructions.div_ceil(2), instructions / 2);
        let t_states = 6 * increments + 12 * jumps;
        assert_eq!(cpu.counts(), Counts { instructions, t_states });
        assert_eq!(cpu.registers().hl, increments as u16);
        assert_eq!(u64::from(cpu.registers().r), instructions % 128);
    }
}

#[test]
fn an_interrupt_stops_a_tight_loop_on_every_core() {
    for kind in [CpuKind::Fast, CpuKind::Iz80, CpuKind::I8080] {
        let mut machine = Machine::new(kind);
        machine.load(&[0x23, 0xC3, 0x00, 0x01], "").unwrap();
        let flag = AtomicBool::new(false);
        let limits = Limits { interrupt: Some(&flag), ..Limits::default() };
        let ending = thread::scope(|scope| {
            scope.spawn(|| {
                thread::sleep(Duration::from_millis(20));
                flag.store(true, Ordering::Relaxed);
            });
            machine.run(&mut MemoryConsole::default(), &limits)
        });
        assert!(matches!(ending, Ending::Interrupted), "{kind:?}: {ending}");
    }
}

#[test]
fn a_program_loaded_over_another_replaces_it() {
    let mut cpu = z80(&COUNT_UP);
    cpu.run(100_000);
    start(&mut cpu, &[0x13, 0x18, 0xFD]); // INC DE; JR back
    cpu.run(100_000);
    assert_eq!((cpu.registers().hl, cpu.registers().de), (0, 50_000));
}

#[test]
fn a_hot_loop_can_change_its_own_opcode() {
    #[rustfmt::skip]
    let mut cpu = z80(&[
        0x01, 0x10, 0x27,       // 100: LD BC,10000
        0x23,                   // 103: INC HL
        0x0B, 0x78, 0xB1,       //      DEC BC; LD A,B; OR C
        0x20, 0xFA,             //      JR NZ,103
        0x7A, 0xB3, 0x20, 0x07, //      LD A,D; OR E; JR NZ,114
        0x3E, 0x13,             //      LD A,13h, which is INC DE
        0x32, 0x03, 0x01,       //      LD (103),A
        0x18, 0xEC,             //      JR 100
        HALT,                   // 114
    ]);
    assert_eq!(cpu.run(1_000_000), Stop::Halt);
    let Registers { hl, de, pc, .. } = cpu.registers();
    assert_eq!((hl, de, pc), (10_000, 10_000, 0x114));
}

#[test]
fn a_hot_loop_can_change_an_operand_on_every_round() {
    #[rustfmt::skip]
    let mut cpu = z80(&[
        0x21, 0x00, 0x00, // LD HL,0
        0x23,             // INC HL
        0x22, 0x01, 0x01, // LD (101),HL
        0x18, 0xF7,       // JR back
    ]);
    cpu.run(4 * 30_000);
    assert_eq!(cpu.registers().hl, 30_000);
}

#[test]
fn the_lowest_sp_is_that_of_the_deepest_push() {
    #[rustfmt::skip]
    let mut cpu = z80(&[
        0xC5, 0xC5, 0xC1, // PUSH BC; PUSH BC; POP BC
        0x18, 0xFB,       // JR back
    ]);
    assert_eq!(cpu.lowest_sp(), 0xFFFF);
    cpu.run(4 * 10_000);
    assert_eq!(cpu.lowest_sp(), 0xF000 - 2 * 10_001);
    cpu.reset_lowest_sp();
    start(&mut cpu, &[]);
    cpu.run(4 * 100);
    assert_eq!(cpu.lowest_sp(), 0xF000 - 2 * 101);
}

#[test]
fn branches_are_recorded_from_when_they_are_asked_for() {
    #[rustfmt::skip]
    let mut cpu = z80(&[
        0x38, 0x02, // 100: JR C,104, which is never taken
        0x10, 0xFC, // 102: DJNZ 100
        0x18, 0xFA, // 104: JR 100
    ]);
    cpu.run(100_000);
    assert!(cpu.branches().is_none());
    cpu.record_branches();
    cpu.run(100_000);
    let ways = |address| [false, true].map(|taken| cpu.branches().unwrap().went(address, taken));
    let expected = [[true, false], [true, true], [false, false]];
    assert_eq!([0x100, 0x102, 0x104].map(ways), expected);
}

#[test]
fn the_8080_has_its_own_timings_and_aliases() {
    // All flags are clear, so NZ holds and Z does not.
    let cases: [(&[u8], u64, u16); 16] = [
        (&[0x41], 5, 0x101),               // MOV B,C
        (&[0x46], 7, 0x101),               // MOV B,M
        (&[0x04], 5, 0x101),               // INR B
        (&[0x34], 10, 0x101),              // INR M
        (&[0x03], 5, 0x101),               // INX B
        (&[0x09], 10, 0x101),              // DAD B
        (&[0xE3], 18, 0x101),              // XTHL
        (&[0xE9], 5, 0),                   // PCHL
        (&[0xDB, 1], 10, 0x102),           // IN
        (&[0xC4, 0x34, 0x12], 17, 0x1234), // CNZ
        (&[0xCC, 0x34, 0x12], 11, 0x103),  // CZ
        (&[0xC0], 11, 0),                  // RNZ
        (&[0x18, 0x10], 4, 0x101),         // NOP, not JR
        (&[0xCB, 0x34, 0x12], 10, 0x1234), // JMP
        (&[0xED, 0x34, 0x12], 17, 0x1234), // CALL
        (&[0xD9], 10, 0),                  // RET, not EXX
    ];
    for (code, t_states, pc) in cases {
        let mut cpu = FastCpu::i8080();
        start(&mut cpu, code);
        cpu.step();
        let outcome = (cpu.counts().t_states, cpu.registers().pc);
        assert_eq!(outcome, (t_states, pc), "{code:02X?}");
    }
}

#[test]
fn a_repeating_instruction_run_at_once_ends_as_when_stepped() {
    let mut rng = fastrand::Rng::with_seed(80);
    for _ in 0..1000 {
        // The pointers lie near the code, so that copies overlap and run over the instruction.
        let mut near = || rng.u16(0x80..0x180);
        let registers = Registers {
            af: near() << 8,
            bc: near() - 0x80,
            de: near(),
            hl: near(),
            pc: 0x100,
            ..Registers::default()
        };
        let mut page = [0; 0x200];
        rng.fill(&mut page);
        let opcode = [0xB0, 0xB1, 0xB8, 0xB9][rng.usize(..4)];
        // BIT 0,(HL) shows MEMPTR.
        page[0x100..0x105].copy_from_slice(&[0xED, opcode, 0xCB, 0x46, HALT]);
        let [mut at_once, mut stepped] = [(); 2].map(|()| FastCpu::z80());
        for cpu in [&mut at_once, &mut stepped] {
            cpu.write(0, &page);
            cpu.set_registers(&registers);
        }
        let budget = rng.u64(..300);
        at_once.run(budget);
        for _ in 0..budget {
            stepped.step();
        }
        let outcome = |cpu: &FastCpu| (cpu.registers(), cpu.counts());
        assert_eq!(outcome(&at_once), outcome(&stepped), "{registers:04X?}");
        assert!(at_once.memory() == stepped.memory(), "{registers:04X?}");
    }
}

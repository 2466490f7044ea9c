//! Starting the genuine CCP and BDOS from a disk's system tracks.
//!
//! The disk's own BIOS drives hardware that is not here, so ours takes its place.

use crate::calls::CallRegisters;
use crate::ccp;
use crate::drive::{Place, RECORD_SIZE, Record};
use crate::fault::{Exit, Fault, LoadError, letter};
use crate::fcb::{self, MAX_USER};
use crate::files::{Files, Mounted};
use crate::layout::{BDOS_CODE, BDOS_SIZE, DRIVE_AND_USER, HALT, JUMP};
use crate::memory::Memory;

const CCP_SIZE: u16 = 0x800;
/// The CCP's second entry, which ignores a command left in its buffer.
const CCP_CLEAR_ENTRY: u16 = 3;
/// The length of the CCP's command buffer, followed by the text.
const CCP_COMMAND: u16 = 7;
/// Where Digital Research's CCP starts to prompt, with an `LD SP,nn`.
const CCP_PROMPT: u16 = 0x382;
const LOAD_SP: u8 = 0x31;

#[derive(Clone, Debug)]
pub(super) struct BootedSystem {
    /// The address that the CCP was built for.
    base: u16,
    /// The CCP and the BDOS.
    code: Vec<u8>,
    /// The command that has yet to be given to the CCP.
    command: Option<Vec<u8>>,
    /// Whether the run ends when the CCP would prompt.
    ends_at_prompt: bool,
}

/// The address for which `code` was built, if it is a CCP followed by a 2.2 BDOS.
fn base_of(code: &[u8]) -> Option<u16> {
    let bdos = &code[usize::from(CCP_SIZE)..];
    let page = bdos[8];
    let starts_right = code[0] == JUMP && bdos[6..8] == [JUMP, BDOS_CODE as u8];
    // The four error vectors point into the BDOS's first page.
    let has_vectors = [10, 12, 14, 16].iter().all(|&at| bdos[at] == page);
    let base = (u16::from(page) << 8).checked_sub(CCP_SIZE)?;
    let fits = base > 0x100 && base.checked_add(CCP_SIZE + BDOS_SIZE).is_some();
    (starts_right && has_vectors && fits).then_some(base)
}

/// A Kaypro's system runs on into blocks that are reserved beyond the directory's end, unless
/// files have taken them.
fn spare_records(disk: &mut Mounted) -> Vec<Record> {
    let parameters = disk.parameters;
    let reserved = parameters.directory_blocks.count_ones();
    let mut directory = Vec::from_iter(
        (0..reserved * parameters.records_per_block())
            .map_while(|record| disk.drive.read(Place::Data(record)).ok()),
    );
    let spare = directory.split_off(directory.len().min(parameters.directory_records() as usize));
    let entries = directory.as_flattened().as_chunks().0.iter();
    let mut blocks = (entries.filter(|entry| entry[0] <= MAX_USER))
        .flat_map(|entry| fcb::blocks_of(entry, parameters));
    if blocks.any(|block| u32::from(block) < reserved) { Vec::new() } else { spare }
}

impl BootedSystem {
    pub fn find(files: &mut Files, command: Option<&str>) -> Result<Self, Fault> {
        let disk = files.get_mut(0).ok_or(Fault::NoSuchDrive('A'))?;
        let area = disk.drive.system_area();
        let mut area = area.map_err(|error| Fault::Drive('A', error))?;
        area.extend(spare_records(disk).into_flattened());
        // Boot loaders differ in length, so the system may start at any record.
        let mut places = area.windows(usize::from(CCP_SIZE + BDOS_SIZE)).step_by(RECORD_SIZE);
        let found = places.find_map(|code| Some((base_of(code)?, code.to_vec())));
        let (base, code) = found.ok_or(LoadError::NoSystem)?;
        Ok(Self {
            base,
            ends_at_prompt: command.is_some() && code[usize::from(CCP_PROMPT)] == LOAD_SP,
            command: command.map(ccp::checked_line).transpose()?,
            code,
        })
    }

    pub fn bdos(&self) -> u16 {
        self.base + CCP_SIZE
    }

    /// Loads the system afresh and enters the CCP, as a BIOS does at each start.
    pub fn load(
        &mut self,
        files: &mut Files,
        registers: &mut CallRegisters,
        memory: &mut dyn Memory,
    ) -> Result<(), Fault> {
        for (number, disk) in (0..).zip(&mut files.drives) {
            if let Some(Err(error)) = disk.as_mut().map(|disk| disk.drive.refresh(None)) {
                return Err(Fault::Drive(letter(number), error));
            }
        }
        memory.write(self.base, &self.code);
        if self.ends_at_prompt {
            memory.write(self.base + CCP_PROMPT, &[HALT]);
        }
        registers.pc = self.base + CCP_CLEAR_ENTRY;
        if let Some(command) = self.command.take() {
            let counted = [&[command.len() as u8], &command[..], &[0]].concat();
            memory.write(self.base + CCP_COMMAND, &counted);
            registers.pc = self.base;
        }
        // The CCP notes a new drive before it selects it, and would fail on a bad one for ever.
        let drive_and_user = memory.byte(DRIVE_AND_USER);
        let usable = files.get(drive_and_user & 0x0F).is_some();
        registers.bc = u16::from(drive_and_user & if usable { 0xFF } else { 0xF0 });
        registers.sp = 0x100;
        Ok(())
    }

    pub fn is_prompt(&self, address: u16) -> bool {
        self.ends_at_prompt && address == self.base + CCP_PROMPT
    }

    /// Ends the run, unless the command left a batch of others.
    pub fn at_prompt(&self, files: &mut Files, registers: &mut CallRegisters) -> Result<(), Exit> {
        // The guest's BDOS has been at the disk, so ours must look afresh.
        files.reset()?;
        if !ccp::has_batch(files)? {
            return Err(Exit::Finished);
        }
        let operand = usize::from(CCP_PROMPT) + 1;
        registers.sp = u16::from_le_bytes([self.code[operand], self.code[operand + 1]]);
        registers.pc += 3;
        Ok(())
    }
}

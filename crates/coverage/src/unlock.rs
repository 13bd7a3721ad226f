//! Makes an instrumented executable several times as fast, by making its counters non-atomic.
//!
//! The compiler increments each counter atomically, and has no flag to turn that off. In a tight
//! loop the increments take four fifths of the time. On x86-64 an atomic increment is a plain
//! increment with a `lock` prefix byte, so replacing that byte by a no-op gives the same counts.
//! The patched copy is for single-threaded calls, since two threads could lose counts. So a
//! [`Trace`](crate::Trace) records whether a thread was started.

use object::{Architecture, BinaryFormat, Object, ObjectSection};

use crate::llvm::COUNTERS_SECTION;

/// `lock inc qword ptr [rip + distance]`, without the four bytes of the distance.
const LOCKED_INCREMENT: [u8; 4] = [0xF0, 0x48, 0xFF, 0x05];
const INSTRUCTION_BYTES: usize = 8;
const NO_OP: u8 = 0x90;

/// The patched copy, or `None` on a platform where the patch is not known to work.
pub fn without_locks(executable: &[u8]) -> Option<Vec<u8>> {
    let file = object::File::parse(executable).ok()?;
    let is_known =
        (file.architecture(), file.format()) == (Architecture::X86_64, BinaryFormat::Elf);
    if !is_known || !cfg!(target_os = "linux") {
        return None;
    }
    let counters = file.section_by_name(COUNTERS_SECTION)?;
    let counters = counters.address()..counters.address() + counters.size();
    let code = file.section_by_name(".text")?;
    let (code_offset, _) = code.file_range()?;

    let mut copy = executable.to_vec();
    for (at, instruction) in code.data().ok()?.windows(INSTRUCTION_BYTES).enumerate() {
        let Some(distance) = instruction.strip_prefix(&LOCKED_INCREMENT) else { continue };
        let distance = i32::from_le_bytes(distance.try_into().ok()?);
        let next_instruction = code.address() + (at + INSTRUCTION_BYTES) as u64;
        // The program's own atomics point elsewhere, and keep their lock.
        if counters.contains(&next_instruction.wrapping_add_signed(distance.into())) {
            copy[code_offset as usize + at] = NO_OP;
        }
    }
    Some(copy)
}

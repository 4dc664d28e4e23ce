//! A `.S` file for ELF, Mach-O or COFF.

use fiatgen_api::assembly::{self, Format};
use fiatgen_api::{BackendError, Unit};

use crate::frame::Whole;
use crate::instruction::{Access, Instruction, Op, Register, Second, Sign};
use crate::proof;

/// Functions start on a multiple of 16 bytes.
const ALIGNMENT: u32 = 4;

pub fn assembly(unit: &Unit, format: Format) -> Result<String, BackendError> {
    let mut text: String = format.file_start(unit, &[]);
    for function in &unit.functions {
        let name: String = unit.symbol(&function.name);
        let (whole, _) = proof::whole_function(function, format)?;
        let lines: Vec<String> = match format {
            Format::Elf | Format::MachO => with_cfi(&whole),
            Format::Coff => with_seh(&whole, &name),
        };
        text += "\n";
        text += &assembly::function_comment(unit, function);
        text += &format.function_start(&name, ALIGNMENT);
        text.extend(lines.iter().flat_map(|line| ["    ", line, "\n"]));
        text += &format.function_end(&name);
    }
    Ok(text + format.file_end())
}

/// With DWARF's directives, which tell debuggers and profilers what happens to the stack.
fn with_cfi(Whole { entry, body, exit }: &Whole) -> Vec<String> {
    let described = |instruction: &Instruction, is_exit: bool| -> Vec<String> {
        let mut lines: Vec<String> = vec![instruction.to_string()];
        let is_real = |register: &&Register| **register != Register::Zero;
        match instruction.op {
            Op::Arithmetic { sign, second: Second::Immediate(bytes), .. } => {
                let minus: &str = if sign == Sign::Plus { "-" } else { "" };
                lines.push(format!(".cfi_adjust_cfa_offset {minus}{bytes}"));
            }
            Op::Store(Access { offset, .. }) => {
                let saved = instruction.from[1..].iter().filter(is_real).zip([offset, offset + 8]);
                lines.extend(
                    saved.map(|(register, at)| format!(".cfi_rel_offset {register}, {at}")),
                );
            }
            Op::Load(_) if is_exit => {
                let restored = instruction.to.iter().filter(is_real);
                lines.extend(restored.map(|register| format!(".cfi_restore {register}")));
            }
            _ => {}
        }
        lines
    };
    let mut lines: Vec<String> = vec![".cfi_startproc".to_owned()];
    lines.extend(entry.iter().flat_map(|instruction| described(instruction, false)));
    lines.extend(body.iter().map(Instruction::to_string));
    lines.extend(exit.iter().flat_map(|instruction| described(instruction, true)));
    lines.extend(["ret", ".cfi_endproc"].map(str::to_owned));
    lines
}

/// With Windows' directives: exactly one for each instruction of the entry and of the exit.
fn with_seh(Whole { entry, body, exit }: &Whole, name: &str) -> Vec<String> {
    let saved = |Access { offset, bytes }: Access, first: Register| {
        format!(".seh_save_reg{} {first}, {offset}", if bytes == Access::PAIR { "p" } else { "" })
    };
    let described = |instruction: &Instruction, is_exit: bool| -> [String; 2] {
        let directive: String = match instruction.op {
            Op::Arithmetic { second: Second::Immediate(bytes), .. } => {
                format!(".seh_stackalloc {bytes}")
            }
            Op::Store(access) => saved(access, instruction.from[1]),
            Op::Load(access) if is_exit => saved(access, instruction.to[0]),
            _ => ".seh_nop".to_owned(),
        };
        [instruction.to_string(), directive]
    };
    let mut lines: Vec<String> = vec![format!(".seh_proc {name}")];
    lines.extend(entry.iter().flat_map(|instruction| described(instruction, false)));
    lines.push(".seh_endprologue".to_owned());
    lines.extend(body.iter().map(Instruction::to_string));
    lines.push(".seh_startepilogue".to_owned());
    lines.extend(exit.iter().flat_map(|instruction| described(instruction, true)));
    lines.extend([".seh_endepilogue", "ret", ".seh_endproc"].map(str::to_owned));
    lines
}

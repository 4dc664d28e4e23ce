//! A `.S` file for ELF, Mach-O or COFF.

use fiatgen_api::assembly::{self, Format};
use fiatgen_api::{BackendError, Unit, c};
use iced_x86::{Formatter, GasFormatter, Instruction, Mnemonic, OpKind, Register};

use crate::convention::Convention;
use crate::proof;
use crate::routine::Line;

/// Functions start on a multiple of 32 bytes.
const ALIGNMENT: u32 = 5;

/// What an instruction does to the stack, which debuggers and profilers must be told.
#[derive(Clone, Copy)]
enum StackChange {
    Save(Register),
    Reserve(u64),
    Release(u64),
    Restore(Register),
}

/// Gives the label of a callee.
type Label<'l> = &'l dyn Fn(&str) -> String;

pub fn assembly(
    unit: &Unit,
    convention: &Convention,
    format: Format,
) -> Result<String, BackendError> {
    let mut text: String = format.file_start(unit, &super::requirements(unit));
    let label = |name: &str| format.call_label(unit, name);
    for (definition, code, map) in proof::image(unit, convention, 1 << ALIGNMENT)?.listings {
        let name: String = unit.symbol(definition.name());
        text += "\n";
        text += &c::comment(&[assembly::function_lines(unit, definition), map].concat());
        text += &format.function_start(unit, definition.name(), ALIGNMENT);
        match format {
            Format::Elf | Format::MachO => print_with_cfi(&mut text, &code, &label),
            Format::Coff => print_with_seh(&mut text, &code, &label, &name),
        }
        text += &format.function_end(&name);
    }
    Ok(text + format.file_end(unit))
}

/// DWARF's directives describe both the entry and the exit.
fn print_with_cfi(text: &mut String, code: &[Line], label: Label) {
    const GROW: &str = "    .cfi_adjust_cfa_offset";
    *text += "    .cfi_startproc\n";
    print_code(text, code, label, |change, formatter| match change {
        StackChange::Save(register) => {
            format!("{GROW} 8\n    .cfi_rel_offset {}, 0\n", formatter.format_register(register))
        }
        StackChange::Reserve(bytes) => format!("{GROW} {bytes}\n"),
        StackChange::Release(bytes) => format!("{GROW} -{bytes}\n"),
        StackChange::Restore(register) => {
            format!("{GROW} -8\n    .cfi_restore {}\n", formatter.format_register(register))
        }
    });
    *text += "    .cfi_endproc\n";
}

/// Windows is told of the entry alone. It knows an exit by its shape: one `add`, `pop`s and `ret`.
fn print_with_seh(text: &mut String, code: &[Line], label: Label, name: &str) {
    let grows = |line: &Line| {
        let Line::Instruction(instruction) = line else { return false };
        matches!(stack_change(instruction), Some(StackChange::Save(_) | StackChange::Reserve(_)))
    };
    let (entry, rest) = code.split_at(code.iter().rposition(grows).map_or(0, |last| last + 1));
    let directive = |change: StackChange, formatter: &mut GasFormatter| match change {
        StackChange::Save(register) => {
            format!("    .seh_pushreg {}\n", formatter.format_register(register))
        }
        StackChange::Reserve(bytes) => format!("    .seh_stackalloc {bytes}\n"),
        StackChange::Release(_) | StackChange::Restore(_) => String::new(),
    };
    *text += &format!("    .seh_proc {name}\n");
    print_code(text, entry, label, directive);
    *text += "    .seh_endprologue\n";
    print_code(text, rest, label, directive);
    *text += "    .seh_endproc\n";
}

fn print_code(
    text: &mut String,
    code: &[Line],
    label: Label,
    directives: impl Fn(StackChange, &mut GasFormatter) -> String,
) {
    let mut formatter: GasFormatter = super::att_formatter();
    for line in code {
        match line {
            Line::Instruction(instruction) => {
                *text += "    ";
                super::print_instruction(text, instruction, &mut formatter);
                *text += "\n";
                text.extend(
                    stack_change(instruction).map(|change| directives(change, &mut formatter)),
                );
            }
            Line::Call(name, call) => *text += &format!("    call {} /* {call} */\n", label(name)),
            Line::Label(depth) => *text += &format!("{depth}:\n"),
            Line::Repeat(depth) => *text += &format!("    jb {depth}b\n"),
        }
    }
}

fn stack_change(instruction: &Instruction) -> Option<StackChange> {
    let register: Register = instruction.op0_register();
    let is_rsp: bool = instruction.op0_kind() == OpKind::Register && register == Register::RSP;
    match instruction.mnemonic() {
        Mnemonic::Push => Some(StackChange::Save(register)),
        Mnemonic::Pop => Some(StackChange::Restore(register)),
        Mnemonic::Sub if is_rsp => Some(StackChange::Reserve(instruction.immediate(1))),
        Mnemonic::Add if is_rsp => Some(StackChange::Release(instruction.immediate(1))),
        _ => None,
    }
}

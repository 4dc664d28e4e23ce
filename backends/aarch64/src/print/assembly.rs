//! A `.S` file for ELF, Mach-O or COFF.

use fiatgen_api::assembly::{self, Format};
use fiatgen_api::{BackendError, Unit, c};

use crate::instruction::{Access, Instruction, Op, Register, Second, Sign};
use crate::proof;
use crate::routine::{Code, Line};

/// Functions start on a multiple of 16 bytes.
const ALIGNMENT: u32 = 4;

pub fn assembly(unit: &Unit, format: Format) -> Result<String, BackendError> {
    let mut text: String = format.file_start(unit, &[]);
    let print = |line: &Line| match line {
        Line::Instruction(instruction) => instruction.to_string(),
        Line::Call(name, call) => format!("bl {} /* {call} */", format.call_label(unit, name)),
        Line::Label(depth) => format!("{depth}:"),
        Line::Repeat(depth) => format!("b.lo {depth}b"),
    };
    for (definition, code) in proof::definitions(unit, format, 1 << ALIGNMENT)? {
        let name: String = unit.symbol(definition.name());
        let body: Vec<String> = code.body.iter().map(print).collect();
        let lines: Vec<String> = match format {
            Format::Elf | Format::MachO => with_cfi(&code, body),
            Format::Coff => with_seh(&code, body, &name),
        };
        text += "\n";
        text += &c::comment(&[assembly::function_lines(unit, definition), code.map].concat());
        text += &format.function_start(unit, definition.name(), ALIGNMENT);
        text.extend(
            lines
                .iter()
                .flat_map(|line| [if line.ends_with(':') { "" } else { "    " }, line, "\n"]),
        );
        text += &format.function_end(&name);
    }
    Ok(text + format.file_end(unit))
}

/// With DWARF's directives, which tell debuggers and profilers what happens to the stack.
fn with_cfi(Code { entry, exit, .. }: &Code, body: Vec<String>) -> Vec<String> {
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
    lines.extend(body);
    lines.extend(exit.iter().flat_map(|instruction| described(instruction, true)));
    lines.extend(["ret", ".cfi_endproc"].map(str::to_owned));
    lines
}

/// With Windows' directives: exactly one for each instruction of the entry and of the exit.
fn with_seh(Code { entry, exit, .. }: &Code, body: Vec<String>, name: &str) -> Vec<String> {
    let saved = |Access { offset, bytes }: Access, first: Register| {
        format!(".seh_save_reg{} {first}, {offset}", if bytes == Access::PAIR { "p" } else { "" })
    };
    let described = |instruction: &Instruction, is_exit: bool| -> [String; 2] {
        let directive: String = match instruction.op {
            Op::Arithmetic { second: Second::Immediate(bytes), .. } => {
                format!(".seh_stackalloc {bytes}")
            }
            Op::Store(access) if instruction.from[1] != Register::Zero => {
                saved(access, instruction.from[1])
            }
            Op::Load(access) if is_exit => saved(access, instruction.to[0]),
            _ => ".seh_nop".to_owned(),
        };
        [instruction.to_string(), directive]
    };
    let mut lines: Vec<String> = vec![format!(".seh_proc {name}")];
    lines.extend(entry.iter().flat_map(|instruction| described(instruction, false)));
    lines.push(".seh_endprologue".to_owned());
    lines.extend(body);
    lines.push(".seh_startepilogue".to_owned());
    lines.extend(exit.iter().flat_map(|instruction| described(instruction, true)));
    lines.extend([".seh_endepilogue", "ret", ".seh_endproc"].map(str::to_owned));
    lines
}

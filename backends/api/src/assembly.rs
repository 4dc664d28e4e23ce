//! The parts of a `.S` file that depend on the object format, and not on the architecture.
//!
//! Unwinding directives depend on both, so each backend prints its own: `.cfi_*` for ELF and
//! Mach-O, and `.seh_*` for COFF.

use fiatgen_ir::Function;
use fiatgen_targets::Triple;
use fiatgen_targets::target_lexicon::BinaryFormat;

use crate::{Unit, c, comment};

/// An object format of a 64-bit machine, as gcc and clang assemble for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Linux and the BSDs.
    Elf,
    /// Apple's systems.
    MachO,
    /// Windows.
    Coff,
}

impl Format {
    /// The format of a target, if it is one of these.
    pub fn of(triple: &Triple) -> Option<Format> {
        match triple.binary_format {
            BinaryFormat::Elf => Some(Format::Elf),
            BinaryFormat::Macho => Some(Format::MachO),
            BinaryFormat::Coff => Some(Format::Coff),
            _ => None,
        }
    }

    /// What the assembler calls the C function of this name.
    pub fn symbol(self, name: &str) -> String {
        match self {
            Format::MachO => format!("_{name}"),
            Format::Elf | Format::Coff => name.to_owned(),
        }
    }

    /// The header with the extra lines, the comments on element types, and the code section.
    pub fn file_start(self, unit: &Unit, extra_header_lines: &[String]) -> String {
        let mut text: String = c::comment(&[&unit.header, extra_header_lines].concat());
        for (name, param, contract) in unit.named_types() {
            text += "\n";
            text += &c::comment(&comment::of_named_type(&unit.symbol(name), param, contract));
        }
        text + "\n    .text\n"
    }

    /// Exports the C function of this name, aligns it to `2^alignment` bytes, and gives its label.
    pub fn function_start(self, name: &str, alignment: u32) -> String {
        let symbol: String = self.symbol(name);
        let kind: String = match self {
            // `@function` would start a comment on ARM.
            Format::Elf => format!("    .type {symbol}, %function\n"),
            Format::MachO => String::new(),
            // Storage class 2 is external, and type 32 is a function.
            Format::Coff => format!("    .def {symbol}\n    .scl 2\n    .type 32\n    .endef\n"),
        };
        format!("    .globl {symbol}\n{kind}    .p2align {alignment}\n{symbol}:\n")
    }

    /// What follows the function's last instruction and its unwinding directives.
    pub fn function_end(self, name: &str) -> String {
        match self {
            Format::Elf => format!("    .size {name}, .-{name}\n"),
            Format::MachO | Format::Coff => String::new(),
        }
    }

    /// The end of the file: ELF's stack need not be executable, and Apple's linker may drop the
    /// functions that nothing calls.
    pub fn file_end(self) -> &'static str {
        match self {
            Format::Elf => "\n    .section .note.GNU-stack, \"\", %progbits\n",
            Format::MachO => "\n    .subsections_via_symbols\n",
            Format::Coff => "",
        }
    }
}

/// The comment above a function.
pub fn function_comment(unit: &Unit, function: &Function) -> String {
    c::comment(&function_lines(unit, function))
}

/// Its C signature, its contract and the comments of its source, which still need escaping.
pub fn function_lines(unit: &Unit, function: &Function) -> Vec<String> {
    let mut lines: Vec<String> = c::signature(unit, function).lines().map(str::to_owned).collect();
    lines.push(String::new());
    lines.extend(comment::of_contract(&function.contract));
    lines.extend(comment::of_source(function));
    lines
}

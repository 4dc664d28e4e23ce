//! A `.S` file for ELF.

use fiatgen_api::{BackendError, Unit, c, comment};
use iced_x86::{Formatter, GasFormatter, Instruction, Mnemonic, OpKind, Register};

use crate::convention::Convention;
use crate::proof;

pub fn assembly(unit: &Unit, convention: &Convention) -> Result<String, BackendError> {
    let mut formatter: GasFormatter = super::att_formatter();
    let mut text: String = c::comment(&[&unit.header[..], &super::requirements(unit)].concat());
    for (name, param, contract) in unit.named_types() {
        text += "\n";
        text += &c::comment(&comment::of_named_type(&unit.symbol(name), param, contract));
    }
    text += "\n    .text\n";
    for function in &unit.functions {
        let symbol: String = unit.symbol(&function.name);
        let mut lines: Vec<String> =
            c::signature(unit, function).lines().map(str::to_owned).collect();
        lines.push(String::new());
        lines.extend(comment::of_contract(&function.contract));
        text += &format!(
            "\n{}    .globl {symbol}\n    .type {symbol}, @function\n    .p2align 5\n\
             {symbol}:\n    .cfi_startproc\n",
            c::comment(&lines)
        );
        for instruction in &proof::whole_function(function, convention)?.instructions {
            text += "    ";
            super::print_instruction(&mut text, instruction, &mut formatter);
            text += "\n";
            text += &unwind_directives(instruction, &mut formatter);
        }
        text += &format!("    .cfi_endproc\n    .size {symbol}, .-{symbol}\n");
    }
    Ok(text + "\n    .section .note.GNU-stack, \"\", @progbits\n")
}

/// Tells debuggers and profilers what the instruction did to the stack.
fn unwind_directives(instruction: &Instruction, formatter: &mut GasFormatter) -> String {
    let register: Register = instruction.op0_register();
    let is_rsp: bool = instruction.op0_kind() == OpKind::Register && register == Register::RSP;
    let grow = |bytes: i64| format!("    .cfi_adjust_cfa_offset {bytes}\n");
    let name: &str = formatter.format_register(register);
    match instruction.mnemonic() {
        Mnemonic::Push => format!("{}    .cfi_rel_offset {name}, 0\n", grow(8)),
        Mnemonic::Pop => format!("{}    .cfi_restore {name}\n", grow(-8)),
        Mnemonic::Sub if is_rsp => grow(instruction.immediate(1) as i64),
        Mnemonic::Add if is_rsp => grow(-(instruction.immediate(1) as i64)),
        _ => String::new(),
    }
}

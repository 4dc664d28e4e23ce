//! The text of a file.

use fiatgen_api::{Unit, comment};
use fiatgen_ir::{Function, Param};

use crate::constants::Constants;
use crate::instruction::{Instruction, Register, Routine};

const COMMENT: &str = ";";

pub(crate) fn file(unit: &Unit, constants: &Constants, routines: &[Routine]) -> String {
    let mut text: String = comment::marked(COMMENT, &unit.header);
    text += &format!("\n.width {}\n\n", unit.target.register_bits);
    text += &comment::marked(COMMENT, &["Load these once. No function writes to them."]);
    let modulus = constants.modulus.clone().map(|m| (Register::Modulus, m));
    let others = (0..).map(Register::Constant).zip(constants.values());
    for (register, value) in modulus.into_iter().chain(others) {
        text += &format!(".constant {register}, {value:#x}\n");
    }
    for (function, routine) in unit.functions.iter().zip(routines) {
        text += &self::function(unit, function, routine);
    }
    text
}

fn function(unit: &Unit, function: &Function, routine: &Routine) -> String {
    let mut text: String =
        format!("\n{}", comment::marked(COMMENT, &unit.function_comment(function)));
    text += &format!(".function {}\n", unit.function_name(&function.name));
    text += &arguments(".input", &function.contract.inputs, &routine.inputs);
    text += &arguments(".output", &function.contract.outputs, &routine.outputs);
    text += &comment::marked(&format!("    {COMMENT}"), &comment::of_source(function));
    for Instruction { opcode, result, operands } in &routine.body {
        let registers = [result].into_iter().chain(operands).map(Register::to_string);
        let fields: Vec<String> =
            registers.chain(opcode.immediate().map(|k| k.to_string())).collect();
        let mnemonic: String = opcode.mnemonic(unit.target.register_bits);
        text += &format!("    {mnemonic:<8} {}\n", fields.join(", "));
    }
    text + ".end\n"
}

fn arguments(directive: &str, params: &[Param], registers: &[Vec<Register>]) -> String {
    let line = |(param, limbs): (&Param, &Vec<Register>)| {
        let limbs: String = limbs.iter().map(|register| format!(", {register}")).collect();
        format!("{directive} {}{limbs}\n", param.name)
    };
    params.iter().zip(registers).map(line).collect()
}

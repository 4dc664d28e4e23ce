//! Rust with `asm!`, around the instructions of the inline C form.
//!
//! The functions are safe to call, as Fiat Cryptography's are. That is sound because the file only
//! builds for a target that has the CPU features.

use fiatgen_api::{BackendError, Unit, comment, rust};
use fiatgen_ir::{Contract, Function, Param};
use iced_x86::{Formatter, GasFormatter, Register};

use crate::convention::GNU_INLINE;
use crate::proof::{self, Inline};

/// The local array for surplus arguments and spills.
const ARRAY: &str = "fiat_frame";

const GUARD: &str = r#"
#[cfg(not(all(
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_feature = "bmi2",
    target_feature = "adx"
)))]
compile_error!(concat!(
    "this file needs x86-64 with BMI2 and ADX: build with `-C target-feature=+bmi2,+adx`, ",
    "or generate portable code with `--backend rust`"
));
"#;

const NEEDS: &str = "Needs an x86-64 CPU with BMI2 and ADX, and builds only if both are enabled.";

const SAFETY: &str = "    \
    // SAFETY: the target has the instructions. They read only the arguments and any local array,
    // write only the outputs and that array, and change no register that is not listed.
";

pub fn inline_rust(unit: &Unit) -> Result<String, BackendError> {
    let mut formatter: GasFormatter = super::att_formatter();
    let mut text: String = rust::preamble(unit, &[String::new(), NEEDS.to_owned()]) + GUARD;
    for function in &unit.functions {
        text.extend(["\n", &rust::function_head(unit, function, "fn")]);
        text += &comment::marked("    //", &comment::of_source(function));
        print_body(&mut text, function, &mut formatter)?;
        text += "}\n";
    }
    Ok(text)
}

fn print_body(
    text: &mut String,
    function: &Function,
    formatter: &mut GasFormatter,
) -> Result<(), BackendError> {
    let Inline { instructions, arguments, clobbers, array } = proof::inline(function, &GNU_INLINE)?;
    let words: Vec<String> = argument_words(&function.contract);
    let (in_registers, surplus) = words.split_at(arguments.len());
    let mut name = |register: Register| formatter.format_register(register)[1..].to_owned();

    let mut operands: Vec<String> = (arguments.iter().zip(in_registers))
        .map(|(&register, word)| format!("inout(\"{}\") {word} => _", name(register)))
        .collect();
    if let Some((base, length)) = array {
        *text += &format!(
            "    let mut {ARRAY} = [core::mem::MaybeUninit::<u64>::uninit(); {length}];\n"
        );
        for (index, word) in surplus.iter().enumerate() {
            *text += &format!("    {ARRAY}[{index}].write({word});\n");
        }
        operands.push(format!("in(\"{}\") {ARRAY}.as_mut_ptr()", name(base)));
    }
    // `rbx` cannot be an operand, so the block saves it. The proved instructions leave `rsp` alone.
    let saves_rbx: bool = clobbers.contains(&Register::RBX);
    let listed = clobbers.iter().filter(|&&register| register != Register::RBX);
    operands.extend(listed.map(|&register| format!("out(\"{}\") _", name(register))));
    operands.push(format!("options(att_syntax{})", if saves_rbx { "" } else { ", nostack" }));

    let mut lines: Vec<String> = vec![String::new(); instructions.len().max(1)];
    for (line, instruction) in lines.iter_mut().zip(&instructions) {
        super::print_instruction(line, instruction, formatter);
    }
    if saves_rbx {
        lines.insert(0, "push %rbx".to_owned());
        lines.push("pop %rbx".to_owned());
    }
    text.extend([SAFETY, "    unsafe {\n        core::arch::asm!(\n"]);
    text.extend(lines.iter().map(|line| format!("            \"{line}\",\n")));
    text.extend(operands.iter().map(|operand| format!("            {operand},\n")));
    *text += "        );\n    }\n";
    Ok(())
}

/// Each argument as a `u64`: its address, or its value if it is passed by value.
fn argument_words(contract: &Contract) -> Vec<String> {
    let word = |param: &Param, is_output: bool| -> String {
        let name: &str = &param.name;
        let field: &str = if param.type_name.is_some() { ".0" } else { "" };
        match (param.is_array, is_output) {
            (true, true) => format!("{name}{field}.as_mut_ptr() as u64"),
            (true, false) => format!("{name}{field}.as_ptr() as u64"),
            (false, true) => format!("core::ptr::from_mut({name}) as u64"),
            (false, false) if contract.storage_bits(param) == 64 => name.to_owned(),
            (false, false) => format!("{name} as u64"),
        }
    };
    let outputs = contract.outputs.iter().map(|param| word(param, true));
    outputs.chain(contract.inputs.iter().map(|param| word(param, false))).collect()
}

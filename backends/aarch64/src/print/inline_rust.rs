//! Rust with `asm!`, around the instructions of the inline C form.

use fiatgen_api::{BackendError, Unit, inline};
use fiatgen_ir::Function;

use crate::instruction::Instruction;
use crate::proof::{self, Inline};

const GUARD: &str = r#"
#[cfg(not(all(target_arch = "aarch64", target_pointer_width = "64", target_endian = "little")))]
compile_error!("this file needs AArch64: generate portable code with `--backend rust`");
"#;

pub fn inline_rust(unit: &Unit) -> Result<String, BackendError> {
    inline::rust_file(unit, &[], GUARD, print_body)
}

fn print_body(text: &mut String, function: &Function) -> Result<(), BackendError> {
    let Inline { code, clobbers, array } = proof::inline(function)?;
    let mut operands: Vec<String> = (inline::rust_words(&function.contract).iter().enumerate())
        .map(|(number, word)| format!("inout(\"x{number}\") {word} => _"))
        .collect();
    if let Some((base, words)) = array {
        *text += &inline::rust_array(words);
        operands.push(format!("in(\"x{base}\") {}.as_mut_ptr()", inline::ARRAY));
    }
    operands.extend(clobbers.iter().map(|number| format!("out(\"x{number}\") _")));
    operands.push("options(nostack)".to_owned());
    let lines: Vec<String> = code.iter().map(Instruction::to_string).collect();
    *text += &inline::rust_block(&lines, &operands);
    Ok(())
}

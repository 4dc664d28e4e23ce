//! The parts of a C file that do not depend on how function bodies are written.

use fiatgen_ir::{Contract, Function, Param, Scalar};

use crate::Unit;
use crate::comment::{self, MAX_COLUMNS};

/// A block comment that the text cannot leave, with a final line break.
pub fn comment(lines: &[impl AsRef<str>]) -> String {
    format!("/*\n{} */\n", comment::marked(" *", lines))
}

/// The start of a file: its header with the extra lines, `<stdint.h>`, and the argument types.
///
/// It opens an `extern "C"` block, which [`epilogue`] closes.
pub fn preamble(unit: &Unit, extra_header_lines: &[String]) -> String {
    let mut text: String = comment(&[&unit.header, extra_header_lines].concat());
    text += "\n#include <stdint.h>\n\n#ifdef __cplusplus\nextern \"C\" {\n#endif\n\n";
    text += &format!("/* 0 or 1. */\ntypedef unsigned char {};\n", unit.symbol("uint1"));
    for (name, param, contract) in unit.named_types() {
        let name: String = unit.symbol(name);
        text += &format!(
            "\n{}typedef {} {name}[{}];\n",
            comment(&comment::of_named_type(&name, param, contract)),
            limb_type(unit, contract, param),
            param.limbs.len()
        );
    }
    text
}

/// The contract of a function as a comment, with a final line break.
pub fn doc_comment(function: &Function) -> String {
    comment(&comment::of_contract(&function.contract))
}

/// `void name(outputs, inputs)`, with room left on its last line for ` {`.
pub fn signature(unit: &Unit, function: &Function) -> String {
    let contract: &Contract = &function.contract;
    let declare = |param: &Param, is_output: bool| -> String {
        let (name, limb): (&str, String) = (&param.name, limb_type(unit, contract, param));
        let qualifier: &str = if is_output { "" } else { "const " };
        match &param.type_name {
            Some(type_name) => format!("{qualifier}{} {name}", unit.symbol(type_name)),
            None if param.is_array => format!("{qualifier}{limb} {name}[{}]", param.limbs.len()),
            None if is_output => format!("{limb} *{name}"),
            None => format!("{limb} {name}"),
        }
    };
    let outputs = contract.outputs.iter().map(|param| declare(param, true));
    let inputs = contract.inputs.iter().map(|param| declare(param, false));
    let params: Vec<String> = outputs.chain(inputs).collect();
    declaration(&format!("void {}", unit.symbol(&function.name)), &params)
}

/// `head(params)` on one line if ` {` fits after it, and otherwise with a line for each parameter.
pub fn declaration(head: &str, params: &[String]) -> String {
    let one_line: String = format!("{head}({})", params.join(", "));
    if params.is_empty() {
        format!("{head}(void)")
    } else if one_line.len() + " {".len() <= MAX_COLUMNS {
        one_line
    } else {
        format!("{head}(\n    {})", params.join(",\n    "))
    }
}

/// The end of a file.
pub fn epilogue() -> &'static str {
    "\n#ifdef __cplusplus\n}\n#endif\n"
}

fn limb_type(unit: &Unit, contract: &Contract, param: &Param) -> String {
    match param.scalar {
        Scalar::Bit => unit.symbol("uint1"),
        Scalar::Byte | Scalar::Word => format!("uint{}_t", contract.storage_bits(param)),
    }
}

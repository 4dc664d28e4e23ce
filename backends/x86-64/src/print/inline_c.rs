//! C with GNU inline assembly.

use fiatgen_api::inline::{self, ARRAY};
use fiatgen_api::{BackendError, Unit};
use fiatgen_ir::{Contract, Function};
use iced_x86::{Formatter, GasFormatter, Register};

use crate::convention::GNU_INLINE;
use crate::proof::{self, Inline};

const GUARD: &str = r#"
#if !(defined(__GNUC__) || defined(__clang__)) || !defined(__x86_64__) || defined(__ILP32__)
#error "This file needs gcc or clang for x86-64. For portable C, generate it with --backend c."
#endif
"#;

pub fn inline_c(unit: &Unit) -> Result<String, BackendError> {
    let mut formatter: GasFormatter = super::att_formatter();
    inline::c_file(unit, &super::requirements(unit), GUARD, |text, function| {
        print_body(text, function, &mut formatter)
    })
}

fn print_body(
    text: &mut String,
    function: &Function,
    formatter: &mut GasFormatter,
) -> Result<(), BackendError> {
    let Inline { instructions, arguments, clobbers, array } = proof::inline(function, &GNU_INLINE)?;
    let Contract { outputs, inputs, .. } = &function.contract;
    let names: Vec<&str> = outputs.iter().chain(inputs).map(|param| param.name.as_str()).collect();
    let (in_registers, surplus) = names.split_at(arguments.len());

    let mut array_operand: String = String::new();
    if let Some((base, words)) = array {
        *text += &format!("    uint64_t {ARRAY}[{words}];\n");
        for (index, name) in surplus.iter().enumerate() {
            *text += &format!("    {ARRAY}[{index}] = (uintptr_t){name};\n");
        }
        array_operand = format!(" \"{}\"({ARRAY})", constraint(base));
    }

    *text += "    __asm__ __volatile__(\n";
    let mut line: String = String::new();
    for instruction in &instructions {
        line.clear();
        super::print_instruction(&mut line, instruction, formatter);
        text.extend(["        \"", &line.replace('%', "%%"), "\\n\"\n"]);
    }
    if instructions.is_empty() {
        *text += "        \"\"\n";
    }

    let operands: Vec<String> = (arguments.iter().zip(in_registers))
        .map(|(&register, name)| format!("\"+{}\"({name})", constraint(register)))
        .collect();
    let clobbers: String = (clobbers.iter())
        .map(|&register| format!("\"{}\", ", &formatter.format_register(register)[1..]))
        .collect();
    *text += &format!(
        "        : {}\n        :{array_operand}\n        : {}\"cc\", \"memory\");\n",
        operands.join(", "),
        if clobbers.len() > 60 { format!("{}\n          ", clobbers.trim_end()) } else { clobbers }
    );
    Ok(())
}

fn constraint(register: Register) -> char {
    match register {
        Register::RAX => 'a',
        Register::RCX => 'c',
        Register::RDX => 'd',
        Register::RSI => 'S',
        Register::RDI => 'D',
        _ => unreachable!("the inline convention passes nothing in this register"),
    }
}

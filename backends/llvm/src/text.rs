//! Puts the header and the contracts into the text that LLVM prints.

use fiatgen_api::{Unit, assembly, c, comment};
use fiatgen_ir::Function;

/// LLVM's IR, with a comment above each `define`.
pub fn ir(unit: &Unit, code: &str) -> String {
    let above = |line: &str, function: &Function| {
        let is_start: bool = line
            .strip_prefix("define void @")
            .and_then(|rest| rest.strip_prefix(&unit.symbol(&function.name)))
            .is_some_and(|rest| rest.starts_with('('));
        is_start.then(|| comment::marked(";", &assembly::function_lines(unit, function)))
    };
    comment::marked(";", &header(unit)) + "\n" + &annotated(unit, code, above)
}

/// Assembly, with a comment above each label. Every assembler takes C's block comments.
pub fn assembly(unit: &Unit, code: &str) -> String {
    let above = |line: &str, function: &Function| {
        let label: &str = line.split_once(':')?.0;
        let is_start: bool = label.trim_start_matches('_') == unit.symbol(&function.name);
        is_start.then(|| assembly::function_comment(unit, function))
    };
    c::comment(&header(unit)) + "\n" + &annotated(unit, code, above)
}

fn header(unit: &Unit) -> Vec<String> {
    let mut lines: Vec<String> = unit.header.clone();
    for (name, param, contract) in unit.named_types() {
        lines.push(String::new());
        lines.extend(comment::of_named_type(&unit.symbol(name), param, contract));
    }
    lines
}

/// Functions are printed in the unit's order, so only the next one can start on a line.
fn annotated(unit: &Unit, code: &str, above: impl Fn(&str, &Function) -> Option<String>) -> String {
    let mut functions = unit.functions.iter().peekable();
    let mut text: String = String::new();
    for line in code.lines() {
        if let Some(comment) = functions.peek().and_then(|function| above(line, function)) {
            text += &comment;
            functions.next();
        }
        text.extend([line, "\n"]);
    }
    text
}

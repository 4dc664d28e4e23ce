//! What a backend is given.

use fiatgen_ir::{Contract, Function, Param};
use fiatgen_targets::Target;

/// The functions of one output file, lowered for its target.
///
/// In the code that runs ([`Program::executed`](fiatgen_ir::Program::executed)), every value and
/// constant fits a signed or unsigned integer of the target's `widest_bits`, every operation with
/// a width has the target's `register_bits`, and no operation is one of the ghost kinds.
#[derive(Clone, Debug)]
pub struct Unit {
    /// What names start with, such as `fiat_p256_`.
    pub prefix: String,
    /// The lines of the opening comment. They may hold the user's text, so they need escaping.
    pub header: Vec<String>,
    /// The machine.
    pub target: Target,
    /// The functions.
    pub functions: Vec<Function>,
}

impl Unit {
    /// The full name of a function, type or helper.
    pub fn symbol(&self, name: &str) -> String {
        format!("{}{name}", self.prefix)
    }

    /// Each named array type in the signatures, once: its name, an argument of that type, and the
    /// contract that the argument belongs to.
    pub fn named_types(&self) -> Vec<(&str, &Param, &Contract)> {
        let mut types: Vec<(&str, &Param, &Contract)> = Vec::new();
        for Function { contract, .. } in &self.functions {
            for param in contract.inputs.iter().chain(&contract.outputs) {
                if let Some(name) = param.type_name.as_deref()
                    && types.iter().all(|(known, ..)| *known != name)
                {
                    types.push((name, param, contract));
                }
            }
        }
        types
    }
}

//! The contracts of Barrett arithmetic.

use fiatgen_ir::{Contract, Data, Fact, Formula, Param, int};
use fiatgen_targets::Target;

use crate::contracts::{self, Contracts, arg, out};
use crate::field::Representation;
use crate::{Modulus, Operation, library};

pub(crate) struct Barrett {
    contracts: Contracts,
    parameters: Data,
}

impl Barrett {
    pub(crate) fn new(modulus: &Modulus, target: &Target) -> Self {
        let contracts: Contracts =
            Contracts { p: modulus.value().clone(), word_bits: target.word_bits };
        Self { contracts, parameters: library::field(modulus.value(), target) }
    }
}

impl Representation for Barrett {
    fn limb_widths(&self) -> Vec<u32> {
        vec![self.contracts.word_bits; self.contracts.word_count()]
    }

    fn describe(&self) -> Vec<String> {
        let (n, w) = (self.contracts.word_count(), self.contracts.word_bits);
        vec![format!("Barrett: {n} x {w} bits, least significant first, with a value below p.")]
    }

    fn default_operations(&self) -> &'static [&'static str] {
        &["mul", "square", "add", "sub", "opp", "selectznz", "to_bytes", "from_bytes"]
    }

    fn operation(&self, name: &str) -> Option<Operation> {
        let c: &Contracts = &self.contracts;
        let e: &Param = &contracts::words(c.word_bits, c.word_count());
        let bytes: &Param = &contracts::bytes(int::bit_len(&c.p));
        let gives = |summary: &str, inputs: &[&Param], value: Formula| {
            c.on_reduced(summary, e, inputs, c.congruent(out(1), value))
        };
        let same: Fact = Fact::Equal(out(1), arg(1));
        let contract: Contract = match name {
            "mul" => gives("Multiplies two elements.", &[e, e], arg(1) * arg(2)),
            "square" => gives("Squares an element.", &[e], arg(1) * arg(1)),
            "add" => gives("Adds two elements.", &[e, e], arg(1) + arg(2)),
            "sub" => gives("Subtracts one element from another.", &[e, e], arg(1) - arg(2)),
            "opp" => gives("Negates an element.", &[e], Formula::from(0) - arg(1)),
            "selectznz" => c.selectznz(e),
            "to_bytes" => {
                c.on_reduced("Writes an element as little-endian bytes.", bytes, &[e], same)
            }
            "from_bytes" => {
                c.on_reduced("Reads an element from little-endian bytes.", e, &[bytes], same)
            }
            _ => return None,
        };
        let (definition, constants) = (format!("barrett_{name}"), vec![self.parameters.clone()]);
        Some(Operation::new(name, contract, &library::BARRETT, &definition, constants))
    }
}

//! Operands that know their type, so that they get the casts they need and no others.

use fiatgen_ir::int::{self, Int};

/// Something that a statement can read.
#[derive(Clone, Debug)]
pub enum Value {
    /// A variable or an array element of an unsigned type.
    Place {
        name: String,
        bits: u32,
        /// Whether it holds the two's complement of a value that may be negative.
        signed: bool,
    },
    /// A constant, which shows its type even where it need not if it is `suffixed`.
    Literal { x: Int, suffixed: bool },
}

impl Value {
    /// The value modulo 2^`bits`, as an argument of that unsigned type.
    pub fn argument(&self, bits: u32) -> String {
        match self {
            Value::Literal { suffixed: true, .. } => self.operand(bits),
            Value::Literal { x, .. } => literal(x, bits),
            Value::Place { name, bits: own, .. } if *own == bits => name.clone(),
            Value::Place { name, bits: own, signed: true } if *own < bits => {
                format!("{name} as i{own} as u{bits}")
            }
            Value::Place { name, .. } => format!("{name} as u{bits}"),
        }
    }

    /// The same, to stand before a method or beside an operator.
    pub fn operand(&self, bits: u32) -> String {
        match self {
            Value::Literal { x, .. } => format!("{}_u{bits}", literal(x, bits)),
            Value::Place { name, bits: own, .. } if *own == bits => name.clone(),
            Value::Place { .. } => format!("({})", self.argument(bits)),
        }
    }

    /// Whether it is a constant that equals `x` modulo 2^`bits`.
    pub fn is(&self, x: i32, bits: u32) -> bool {
        matches!(self, Value::Literal { x: own, .. } if int::low_bits(&(own - x), bits).is_zero())
    }
}

fn literal(x: &Int, bits: u32) -> String {
    let x: Int = int::low_bits(x, bits);
    let low: u64 = int::low_u64(&x);
    let is_count: bool = x < Int::from(256) && (low < 10 || !(low + 1).is_power_of_two());
    if is_count { low.to_string() } else { format!("{x:#x}") }
}

//! The modulus of a field, from a name or an expression.

mod parse;
mod print;
mod sum;

use std::fmt;

use fiatgen_ir::Int;
use fiatgen_ir::int;

use crate::named::{self, NamedField};
use crate::prime;
use sum::Sum;

/// The size of the largest modulus.
const MAX_BITS: u32 = 2048;

/// An odd number from 3 up to 2048 bits. It prints the same however it was spelt.
#[derive(Clone, Debug)]
pub struct Modulus {
    sum: Sum,
    name: Option<&'static str>,
}

/// Why a text is not a modulus.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModulusError {
    /// No field has this name.
    #[error(
        "no field is named {name:?}; the nearest is `{nearest}`, and `fiatgen fields` lists them all"
    )]
    UnknownName {
        /// What was asked for.
        name: String,
        /// The known name that is spelt most like it.
        nearest: &'static str,
    },
    /// Hexadecimal digits without their prefix.
    #[error("the modulus looks like hexadecimal; put 0x before it")]
    BareHex,
    /// The expression is malformed.
    #[error(
        "expected {expected} at character {position} of the modulus; \
         write a name such as p256, or an expression such as '2^255 - 19'"
    )]
    Syntax {
        /// Where, counting from 1.
        position: usize,
        /// What could have stood there.
        expected: &'static str,
    },
    /// An exponent is below zero.
    #[error("the modulus has a negative exponent; exponents start at 0")]
    NegativeExponent,
    /// The text is too long.
    #[error("the modulus is longer than the limit of {} characters", parse::MAX_LENGTH)]
    TooLong,
    /// Brackets or exponents nest too deeply.
    #[error("the modulus nests deeper than the limit of {} levels", parse::MAX_DEPTH)]
    TooDeep,
    /// A part of the expression is too large to compute.
    #[error(
        "a part of the modulus is above the limit of {} bits; a modulus has at most {MAX_BITS}",
        sum::MAX_PART_BITS
    )]
    PartTooLarge,
    /// The value has this many bits, which is too many.
    #[error("the modulus has {0} bits, and the limit is {MAX_BITS}")]
    TooLarge(u32),
    /// The value is below 3.
    #[error("the modulus is below 3; give an odd prime")]
    TooSmall,
    /// The value is even.
    #[error("the modulus is even; give an odd prime")]
    Even,
}

impl Modulus {
    /// Reads the name of a field, or an expression of decimal and `0x` numbers with `+`, `-`, `*`,
    /// `^` and brackets. It does not test that the value is prime.
    pub fn parse(text: &str) -> Result<Modulus, ModulusError> {
        if text.chars().count() > parse::MAX_LENGTH {
            return Err(ModulusError::TooLong);
        }
        let field: Option<&NamedField> = named::find(text.trim());
        let sum: Sum = parse::expression(field.map_or(text, |field| field.expression))
            .map_err(|error| better_diagnosis(text.trim()).unwrap_or(error))?;
        let modulus: Modulus = Modulus { sum, name: field.map(|field| field.name) };
        if *modulus.value() < Int::from(3) {
            Err(ModulusError::TooSmall)
        } else if modulus.bits() > MAX_BITS {
            Err(ModulusError::TooLarge(modulus.bits()))
        } else if int::low_bits(modulus.value(), 1).is_zero() {
            Err(ModulusError::Even)
        } else {
            Ok(modulus)
        }
    }

    /// The number itself.
    pub fn value(&self) -> &Int {
        self.sum.value()
    }

    /// How many bits it has.
    pub fn bits(&self) -> u32 {
        int::bit_len(self.value())
    }

    /// The field's own name, if it was given by that name or by an alias.
    pub fn name(&self) -> Option<&'static str> {
        self.name
    }

    /// Whether it passes the Baillie-PSW test, which no composite is known to pass.
    pub fn is_prime(&self) -> bool {
        // The tests put every named field through the same test.
        self.name.is_some() || prime::is_prime(self.value())
    }

    /// The expression as it was typed, multiplied out into terms `(k, e)` that stand for k·2^e.
    ///
    /// Only a power of 2 written with `^` gives an exponent, so a plain number is one term with
    /// e = 0. So is a product too large to multiply out.
    pub fn typed_terms(&self) -> &[(Int, u32)] {
        self.sum.terms()
    }
}

impl fmt::Display for Modulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&print::short_form(self.value()))
    }
}

/// What is wrong with a text that failed to parse, if it was never meant as an expression.
fn better_diagnosis(text: &str) -> Option<ModulusError> {
    let is_name_part = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    let is_hex: bool = text.chars().all(|c| c.is_ascii_hexdigit());
    if is_hex && text.len() >= 8 && text.contains(char::is_alphabetic) {
        Some(ModulusError::BareHex)
    } else if text.starts_with(char::is_alphabetic) && text.chars().all(is_name_part) {
        Some(ModulusError::UnknownName { name: text.to_owned(), nearest: named::nearest(text) })
    } else {
        None
    }
}

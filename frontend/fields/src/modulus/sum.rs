//! Arithmetic that remembers how a number was written.

use fiatgen_ir::Int;
use fiatgen_ir::int;

use super::ModulusError;

/// The size of the largest value within an expression, which bounds the work of each operator.
pub const MAX_PART_BITS: u32 = 8192;

/// A product with more terms than this is kept as a plain number.
const MAX_PRODUCT_TERMS: usize = 256;

/// A number, and terms k·2^e that add up to it.
#[derive(Clone, Debug)]
pub struct Sum {
    value: Int,
    terms: Vec<(Int, u32)>,
}

impl Sum {
    pub fn number(value: Int) -> Result<Sum, ModulusError> {
        Sum::new(value.clone(), vec![(value, 0)])
    }

    fn new(value: Int, terms: Vec<(Int, u32)>) -> Result<Sum, ModulusError> {
        if int::bit_len(&value) > MAX_PART_BITS {
            return Err(ModulusError::PartTooLarge);
        }
        Ok(Sum { value, terms })
    }

    pub fn value(&self) -> &Int {
        &self.value
    }

    pub fn terms(&self) -> &[(Int, u32)] {
        &self.terms
    }

    pub fn negated(self) -> Sum {
        Sum { value: -self.value, terms: self.terms.into_iter().map(|(k, e)| (-k, e)).collect() }
    }

    pub fn plus(mut self, other: Sum) -> Result<Sum, ModulusError> {
        self.terms.extend(other.terms);
        Sum::new(self.value + other.value, self.terms)
    }

    pub fn times(self, other: Sum) -> Result<Sum, ModulusError> {
        let value: Int = &self.value * &other.value;
        // Terms that cancel can be far larger than their sum, so they need a bound of their own.
        if self.terms.len() * other.terms.len() > MAX_PRODUCT_TERMS
            || self.largest_term_bits() + other.largest_term_bits() > MAX_PART_BITS
        {
            return Sum::number(value);
        }
        let row = |(k, e): (Int, u32)| other.terms.iter().map(move |(l, f)| (&k * l, e + f));
        Sum::new(value, self.terms.into_iter().flat_map(row).collect())
    }

    pub fn power(self, exponent: &Int) -> Result<Sum, ModulusError> {
        if int::is_negative(exponent) {
            return Err(ModulusError::NegativeExponent);
        }
        let base_log2: u32 = int::bit_len(&self.value).saturating_sub(1);
        let exponent: u32 = u32::try_from(exponent)
            .ok()
            .filter(|&e| e <= MAX_PART_BITS && e * base_log2 <= MAX_PART_BITS)
            .ok_or(ModulusError::PartTooLarge)?;
        let value: Int = self.value.pow(exponent as usize);
        match int::exact_log2(&self.value) {
            Some(log2) => Sum::new(value, vec![(Int::ONE, log2 * exponent)]),
            None => Sum::number(value),
        }
    }

    fn largest_term_bits(&self) -> u32 {
        self.terms.iter().map(|(k, e)| int::bit_len(k) + e).max().unwrap_or(0)
    }
}

//! The grammar of moduli.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = factor ("*" factor)*
//! factor  = "-" factor | atom ("^" factor)?
//! atom    = decimal | "0x" hexadecimal | "(" sum ")"
//! ```
//!
//! Hexadecimal may have white space between its digits, so that a long number can span lines.

use fiatgen_ir::Int;

use super::ModulusError;
use super::sum::Sum;

/// The longest text, in characters.
pub const MAX_LENGTH: usize = 16_384;

/// The deepest nesting of brackets, signs and exponents, which bounds the stack.
pub const MAX_DEPTH: usize = 64;

/// Evaluates a whole text.
pub fn expression(text: &str) -> Result<Sum, ModulusError> {
    let mut parser: Parser<'_> = Parser { text, rest: text };
    let sum: Sum = parser.sum(0)?;
    parser.skip_space();
    if parser.rest.is_empty() { Ok(sum) } else { Err(parser.expected("+, -, * or ^")) }
}

struct Parser<'t> {
    text: &'t str,
    rest: &'t str,
}

impl Parser<'_> {
    fn sum(&mut self, depth: usize) -> Result<Sum, ModulusError> {
        let mut sum: Sum = self.product(depth)?;
        loop {
            if self.eat("+") {
                sum = sum.plus(self.product(depth)?)?;
            } else if self.eat("-") {
                sum = sum.plus(self.product(depth)?.negated())?;
            } else {
                return Ok(sum);
            }
        }
    }

    fn product(&mut self, depth: usize) -> Result<Sum, ModulusError> {
        let mut product: Sum = self.factor(depth)?;
        while self.eat("*") {
            product = product.times(self.factor(depth)?)?;
        }
        Ok(product)
    }

    fn factor(&mut self, depth: usize) -> Result<Sum, ModulusError> {
        if depth > MAX_DEPTH {
            return Err(ModulusError::TooDeep);
        }
        if self.eat("-") {
            return Ok(self.factor(depth + 1)?.negated());
        }
        let base: Sum = self.atom(depth)?;
        if self.eat("^") { base.power(self.factor(depth + 1)?.value()) } else { Ok(base) }
    }

    fn atom(&mut self, depth: usize) -> Result<Sum, ModulusError> {
        if self.eat("(") {
            let inner: Sum = self.sum(depth + 1)?;
            if self.eat(")") { Ok(inner) } else { Err(self.expected("a closing bracket")) }
        } else if self.eat("0x") || self.eat("0X") {
            self.digits(16, "a hexadecimal digit")
        } else {
            self.digits(10, "a number or an opening bracket")
        }
    }

    fn digits(&mut self, radix: u32, expected: &'static str) -> Result<Sum, ModulusError> {
        let is_part = |c: char| c.is_digit(radix) || (radix == 16 && c.is_whitespace());
        let end: usize = self.rest.find(|c| !is_part(c)).unwrap_or(self.rest.len());
        let (spaced, rest) = self.rest.split_at(end);
        let digits: String = spaced.split_whitespace().collect();
        let value: Int =
            Int::from_str_radix(&digits, radix).map_err(|_| self.expected(expected))?;
        self.rest = rest;
        Sum::number(value)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.skip_space();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn skip_space(&mut self) {
        self.rest = self.rest.trim_start();
    }

    fn expected(&self, expected: &'static str) -> ModulusError {
        let read: &str = &self.text[..self.text.len() - self.rest.len()];
        ModulusError::Syntax { position: read.chars().count() + 1, expected }
    }
}

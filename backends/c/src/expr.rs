//! C expressions that know their type, so that they get the casts and brackets they need.

use fiatgen_ir::int::{self, Int};
use fiatgen_ir::{IntType, Interval};

use crate::types::{Types, unsigned};

/// The outermost construct of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A variable or an array element.
    Place,
    /// A number, whose C type is not `ty`: it takes on the type of what it is combined with.
    Literal,
    /// A cast or a call.
    Unary,
    Product,
    Sum,
    Shift,
    And,
    Or,
    Xor,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub text: String,
    pub form: Form,
    pub ty: IntType,
    /// Whether `ty` is unsigned though the value may be negative, so that it holds the value's
    /// two's complement.
    pub wrapped: bool,
    /// Whether it reads an input array, which a store to an output may change.
    pub reads_input: bool,
}

impl Expr {
    pub fn place(text: String, ty: IntType) -> Self {
        Self { text, form: Form::Place, ty, wrapped: false, reads_input: false }
    }

    /// Any integer modulo 2^`ty.bits`, as an expression that converts to the unsigned `ty`.
    pub fn literal(x: &Int, ty: IntType, types: &Types) -> Self {
        let bits: Int = int::low_bits(x, ty.bits);
        let (low, high): (u64, u64) = (int::low_u64(&bits), int::low_u64(&(bits >> 64)));
        let is_count: bool = low < 10 || low < 256 && !(low + 1).is_power_of_two();
        let (text, form): (String, Form) = match high {
            0 if is_count => (low.to_string(), Form::Literal),
            0 => (format!("{low:#x}"), Form::Literal),
            _ => (format!("(({}){high:#x} << 64) | {low:#x}", types.name(ty)), Form::Or),
        };
        Self { text, form, ty, wrapped: int::is_negative(x), reads_input: false }
    }

    /// A constant in the narrowest type that arithmetic is done in.
    pub fn constant(x: &Int, types: &Types) -> Self {
        let ty: IntType = types.arithmetic(types.holding(&Interval::point(x.clone())));
        Self::literal(x, ty, types)
    }

    /// The value as C converts it to `ty`, with a cast if the expression has any other type.
    pub fn cast(self, ty: IntType, types: &Types) -> Self {
        let from: Self = if ty.bits > self.ty.bits { self.with_sign(types) } else { self };
        if from.has_type(ty) {
            return from;
        }
        let wrapped: bool = !ty.signed && (from.wrapped || from.ty.signed);
        let (open, close): (&str, &str) = if from.is_unary() { ("", "") } else { ("(", ")") };
        let text: String = ["(", types.name(ty), ")", open, &from.text, close].concat();
        Self { text, form: Form::Unary, ty, wrapped, ..from }
    }

    /// The same, for a place where C converts by itself: a plain widening needs no cast there.
    pub fn coerce(self, ty: IntType, types: &Types) -> Self {
        let widens: bool = self.ty.bits <= ty.bits && !self.ty.signed && !self.wrapped;
        let is_kept: bool = self.ty == ty || widens && !ty.signed;
        if is_kept && !types.all_casts { self } else { self.cast(ty, types) }
    }

    /// The true value, in a signed type if it may be negative.
    fn with_sign(self, types: &Types) -> Self {
        let signed: IntType = IntType { signed: true, ..self.ty };
        if self.wrapped { self.cast(signed, types) } else { self }
    }

    /// `left operator right` modulo 2^`ty.bits`, for an unsigned `ty` of at least a word.
    pub fn binary(left: Self, operator: char, right: Self, ty: IntType, types: &Types) -> Self {
        let form: Form = match operator {
            '*' => Form::Product,
            '+' | '-' => Form::Sum,
            '&' => Form::And,
            '|' => Form::Or,
            '^' => Form::Xor,
            _ => unreachable!("{operator} is not a wrapping operator"),
        };
        let (mut left, mut right): (Self, Self) = (left.coerce(ty, types), right.coerce(ty, types));
        // One operand of the type is enough to bring the other to it.
        if !left.has_type(ty) && !right.has_type(ty) {
            left = left.cast(ty, types);
        }
        let chains = |operand: &Self| operand.form == form && operand.ty == ty;
        if operator != '-' && chains(&right) && !chains(&left) {
            std::mem::swap(&mut left, &mut right);
        }
        // Brackets go wherever `-Wparentheses` or a reader would ask for them.
        let binds = |operand: &Self| {
            operand.is_unary() || form == Form::Sum && operand.form == Form::Product
        };
        let reads_input: bool = left.reads_input || right.reads_input;
        let (left_binds, right_binds) = (binds(&left) || chains(&left), binds(&right));
        let mut text: String = left.bracketed_unless(left_binds);
        text.extend([' ', operator, ' ']);
        text += &right.bracketed_unless(right_binds);
        Self { text, form, ty, wrapped: false, reads_input }
    }

    /// `self << count` modulo 2^`ty.bits`, for an unsigned `ty` of at least a word.
    pub fn shift_left(self, count: u32, ty: IntType, types: &Types) -> Self {
        self.cast(ty, types).shift("<<", count)
    }

    /// `self >> count` rounded down. Bits come in from above, so it is done in the operand's type.
    pub fn shift_right(self, count: u32, types: &Types) -> Self {
        let operand: Self = self.with_sign(types);
        let ty: IntType = IntType { bits: operand.ty.bits.max(types.word.bits), ..operand.ty };
        operand.cast(ty, types).shift(">>", count)
    }

    fn shift(self, operator: &str, count: u32) -> Self {
        // C leaves a shift by the whole width undefined.
        if count >= self.ty.bits {
            let most: u32 = self.ty.bits - 1;
            return self.shift(operator, most).shift(operator, 1);
        }
        let Self { ty, reads_input, .. } = self;
        let binds: bool = self.is_unary();
        let text: String = format!("{} {operator} {count}", self.bracketed_unless(binds));
        Self { text, form: Form::Shift, ty, wrapped: false, reads_input }
    }

    /// Records that the true value has type `ty`, and drops the words that this leaves empty.
    pub fn known_to_fit(self, ty: IntType, types: &Types) -> Self {
        let fitted: Self = if ty.signed && self.ty.bits < ty.bits {
            self.cast(ty, types)
        } else if self.ty.bits > types.arithmetic(ty).bits {
            self.cast(unsigned(ty.bits.max(types.word.bits)), types)
        } else {
            self
        };
        Self { wrapped: ty.signed && !fitted.ty.signed, ..fitted }
    }

    fn has_type(&self, ty: IntType) -> bool {
        self.ty == ty && self.form != Form::Literal
    }

    fn is_unary(&self) -> bool {
        matches!(self.form, Form::Place | Form::Literal | Form::Unary)
    }

    fn bracketed_unless(self, binds: bool) -> String {
        if binds { self.text } else { ["(", &self.text, ")"].concat() }
    }
}

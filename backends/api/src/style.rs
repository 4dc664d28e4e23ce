//! How source code is spelled: what Fiat Cryptography's flags choose. None of it changes a value.

use fiatgen_ir::{Contract, Scalar};

use crate::Case;

/// The choices of a source-language backend. The default is what fiatgen's own command line gives.
///
/// [`Unit`](crate::Unit) has the methods that turn these into names and comments.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Style {
    /// The field operations. The element types are private when these are.
    pub functions: Linkage,
    /// The helpers, unless they are [`Helpers::OnDemand`]. The types of bits and of wide integers
    /// are private when these are.
    pub helper_linkage: Linkage,
    /// Which helpers the file defines.
    pub helpers: Helpers,
    /// The limb widths below the word that get `addcarryx` and `subborrowx` of their own under
    /// [`Helpers::Provided`]. Read them through `Unit::provided_helpers`.
    pub limb_widths: Vec<u32>,
    /// Plain arrays in place of element types. [`Style::adapt`] does all that this needs.
    pub plain_arrays: bool,
    /// The type of every bit: in signatures, in helpers and in variables.
    pub bit_type: BitType,
    /// Words in place of bytes. [`Style::adapt`] changes the signatures, so all that is left to a
    /// backend is to hold in a word any variable that it would hold in a byte.
    pub widen_bytes: bool,
    /// For each N here, the carry that `addcarryx_uN` and `subborrowx_uN` give is a word. The
    /// carry that they take is still a bit.
    pub word_carries: Vec<u32>,
    /// Spell out the conversions that the language would make by itself, and the type of each
    /// literal.
    pub all_casts: bool,
    /// Hold the result of `>>` in a word where it would be held in a bit.
    pub shifts_avoid_bit: bool,
    /// The case of function names. `Unit::function_name` and `Unit::helper_name` apply it.
    pub function_case: Cases,
    /// The case of type names. `Unit::type_name` and `Unit::integer_type_name` apply it.
    pub type_case: Cases,
    /// Opens a function's comment, with the name after it. `Unit::function_comment` applies it.
    pub text_before_function_name: Option<String>,
    /// Opens a type's comment, with the name after it. `Unit::type_comment` applies it.
    pub text_before_type_name: Option<String>,
    /// An empty line before the bounds in a type's comment. `Unit::type_comment` applies it.
    pub newline_in_type_bounds: bool,
}

/// Who can call a function. One that nothing calls must not draw a warning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Linkage {
    /// `static` in C, and no `pub` in Rust.
    pub private: bool,
    /// `inline` in C, and `#[inline]` in Rust.
    pub inline: bool,
}

/// What becomes of `addcarryx_uN`, `subborrowx_uN`, `mulx_uN` and `cmovznz_uN`.
///
/// Any other helper, such as a value barrier or a select on two words, is always private, inline
/// and defined on demand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Helpers {
    /// The backend's own choice, which in C is private, inline, and only those that are called.
    #[default]
    OnDemand,
    /// All of `Unit::provided_helpers`, called or not, with [`Style::helper_linkage`].
    Provided,
    /// Those of the word's width are called by name and not defined: the user supplies them.
    External,
}

/// A helper that clients call, with Fiat Cryptography's signature. Its operands are words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum HelperKind {
    /// `addcarryx_uN(&sum, &carry_out, carry, a, b)`: `sum + 2^N * carry_out = a + b + carry`, with
    /// `a`, `b` and `sum` below 2^N.
    AddCarry,
    /// `subborrowx_uN(&rest, &borrow_out, borrow, a, b)`: `rest - 2^N * borrow_out = a - b - borrow`,
    /// with `a`, `b` and `rest` below 2^N.
    SubBorrow,
    /// `mulx_uN(&low, &high, a, b)`: `low + 2^N * high = a * b`.
    MulSplit,
    /// `cmovznz_uN(&out, bit, if_zero, if_one)`.
    Select,
}

/// The type that holds 0 or 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BitType {
    /// The file's own name for a byte: `uint1` in C and `u1` in Rust.
    #[default]
    Named,
    /// The language's byte.
    Byte,
    /// A word.
    Word,
}

/// The cases of one sort of name. `None` leaves a name as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cases {
    /// For a name that other files see.
    pub public: Option<Case>,
    /// For a name that they do not.
    pub private: Option<Case>,
}

impl Style {
    /// Gives a contract the argument types of this style. It is done before the proof, so a
    /// backend sees only adapted contracts.
    pub fn adapt(&self, contract: &mut Contract) {
        for param in contract.outputs.iter_mut().chain(&mut contract.inputs) {
            if self.plain_arrays {
                param.type_name = None;
            }
            param.scalar = match (param.scalar, self.bit_type) {
                (Scalar::Bit, BitType::Byte) => Scalar::Byte,
                (Scalar::Bit, BitType::Word) => Scalar::Word,
                (Scalar::Byte, _) if self.widen_bytes => Scalar::Word,
                (scalar, _) => scalar,
            };
        }
    }
}

impl HelperKind {
    /// Its name without the prefix and `_uN`.
    pub fn stem(self) -> &'static str {
        match self {
            HelperKind::AddCarry => "addcarryx",
            HelperKind::SubBorrow => "subborrowx",
            HelperKind::MulSplit => "mulx",
            HelperKind::Select => "cmovznz",
        }
    }
}

impl Cases {
    pub(crate) fn apply(self, name: String, linkage: Linkage) -> String {
        match if linkage.private { self.private } else { self.public } {
            Some(case) => case.apply(&name),
            None => name,
        }
    }
}

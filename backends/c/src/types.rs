//! C's integer types: which one holds a range, and what it is called.

use fiatgen_api::{Unit, c};
use fiatgen_ir::{IntType, Interval};

/// The widest integer that C compilers have.
pub const MAX_BITS: u32 = 128;

/// The unsigned type of that width. One bit means the file's `uint1`.
pub fn unsigned(bits: u32) -> IntType {
    IntType { bits, signed: false }
}

/// The types of one file.
pub struct Types {
    /// The narrowest type to compute in: C would promote a narrower one to the signed `int`.
    pub word: IntType,
    /// Whether to cast where C would convert by itself.
    pub all_casts: bool,
    has_bytes: bool,
    uint1: String,
    uint128: String,
    int128: String,
}

impl Types {
    pub fn new(unit: &Unit) -> Self {
        Self {
            word: unsigned(unit.target.word_bits),
            all_casts: unit.style.all_casts,
            has_bytes: !unit.style.widen_bytes,
            uint1: c::bit_type(unit),
            uint128: unit.integer_type_name("uint128"),
            int128: unit.integer_type_name("int128"),
        }
    }

    /// The type of a variable with that range: a bit, a byte, or a power of two of words.
    pub fn holding(&self, range: &Interval) -> IntType {
        match range.narrowest_type() {
            IntType { bits: 1, signed: false } => unsigned(1),
            IntType { bits: ..=8, signed: false } if self.has_bytes => unsigned(8),
            IntType { bits, signed } => {
                IntType { bits: bits.next_power_of_two().max(self.word.bits), signed }
            }
        }
    }

    /// The type in which to compute a result of type `ty`.
    pub fn arithmetic(&self, ty: IntType) -> IntType {
        unsigned(ty.bits.max(self.word.bits))
    }

    pub fn name(&self, ty: IntType) -> &str {
        match (ty.bits, ty.signed) {
            (1, false) => &self.uint1,
            (8, false) => "uint8_t",
            (32, false) => "uint32_t",
            (32, true) => "int32_t",
            (64, false) => "uint64_t",
            (64, true) => "int64_t",
            (128, false) => &self.uint128,
            (128, true) => &self.int128,
            _ => unreachable!("{ty:?} is not a type that `holding` gives"),
        }
    }

    /// Definitions of the 128-bit types that the code names. Not every compiler has them.
    pub fn wide_typedefs(&self, code: &[&str]) -> String {
        let typedefs: String = [("unsigned", &self.uint128), ("signed", &self.int128)]
            .into_iter()
            .filter(|(_, name)| code.iter().any(|text| text.contains(name.as_str())))
            .map(|(sign, name)| format!("__extension__ typedef {sign} __int128 {name};\n"))
            .collect();
        if typedefs.is_empty() {
            return typedefs;
        }
        let way_out: &str = if self.word.bits == 64 { "--word 32" } else { "more limbs" };
        format!(
            "\n#ifndef __SIZEOF_INT128__\n\
             #error \"this compiler has no 128-bit integer; generate the file with {way_out}\"\n\
             #endif\n{typedefs}"
        )
    }
}

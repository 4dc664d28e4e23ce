//! The small functions that stand for what C has no operator for.
//!
//! Their names and argument order are Fiat Cryptography's.

use std::collections::BTreeSet;

use fiatgen_api::{Unit, c};

use crate::layout::push_statement;
use crate::types::{Types, unsigned};

/// The widest value that the barrier can hold in registers.
const MAX_BARRIER_BITS: u32 = 64;

/// A helper and the width that it works on. Each sorts after those that it calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Helper {
    AddCarry(u32),
    SubBorrow(u32),
    MulSplit(u32),
    Barrier(u32),
    Select(u32),
}

impl Helper {
    pub fn name(self, unit: &Unit) -> String {
        let (stem, bits): (&str, u32) = match self {
            Helper::AddCarry(bits) => ("addcarryx", bits),
            Helper::SubBorrow(bits) => ("subborrowx", bits),
            Helper::MulSplit(bits) => ("mulx", bits),
            Helper::Barrier(bits) => ("value_barrier", bits),
            Helper::Select(bits) => ("cmovznz", bits),
        };
        format!("{}{stem}_u{bits}", unit.prefix)
    }
}

/// The definitions of these helpers and of what they need.
pub fn definitions(unit: &Unit, types: &Types, used: &BTreeSet<Helper>) -> String {
    let barriers = used.iter().filter_map(|helper| match *helper {
        Helper::Select(bits) => Some(Helper::Barrier(bits.min(MAX_BARRIER_BITS))),
        _ => None,
    });
    let all: BTreeSet<Helper> = used.iter().copied().chain(barriers).collect();
    let writer: Writer<'_> = Writer { unit, types, macro_prefix: unit.prefix.to_uppercase() };
    let mut text: String = match all.first() {
        Some(&(Helper::AddCarry(bits) | Helper::SubBorrow(bits))) => writer.carry_builtins(bits),
        _ => String::new(),
    };
    text.extend(all.into_iter().map(|helper| writer.definition(helper)));
    text
}

struct Writer<'u> {
    unit: &'u Unit,
    types: &'u Types,
    macro_prefix: String,
}

/// A helper's text. Each line of the body is a statement or a preprocessor directive.
struct Definition {
    comment: String,
    result: String,
    params: String,
    body: String,
}

impl Writer<'_> {
    /// `<x86intrin.h>` wraps these builtins, but it takes longer to compile than most of our files.
    fn carry_builtins(&self, bits: u32) -> String {
        let prefix: &str = &self.macro_prefix;
        format!(
            "
/* On x86-64 these builtins keep carries in the processor's flag. */
#if defined(__x86_64__) && !defined({prefix}NO_ASM)
#if defined(__clang__) && __clang_major__ >= 11
#define {prefix}ADC __builtin_ia32_addcarryx_u{bits}
#define {prefix}SBB __builtin_ia32_subborrow_u{bits}
#elif !defined(__clang__) && defined(__GNUC__) && __GNUC__ >= 8
#define {prefix}ADC __builtin_ia32_addcarryx_u{bits}
#define {prefix}SBB __builtin_ia32_sbb_u{bits}
#endif
#endif
"
        )
    }

    fn definition(&self, helper: Helper) -> String {
        let Definition { comment, result, params, body } = match helper {
            Helper::AddCarry(bits) => self.carry(bits, ["sum", "carry", "ADC"], '+'),
            Helper::SubBorrow(bits) => self.carry(bits, ["difference", "borrow", "SBB"], '-'),
            Helper::MulSplit(bits) => self.mul_split(bits),
            Helper::Barrier(bits) => self.barrier(bits),
            Helper::Select(bits) => self.select(bits),
        };
        let head: String = format!("static inline {result} {}", helper.name(self.unit));
        let params: Vec<String> = params.split(", ").map(str::to_owned).collect();
        let mut text: String =
            format!("\n/* {comment} */\n{} {{\n", c::declaration(&head, &params));
        for line in body.lines().map(str::trim) {
            if line.starts_with('#') {
                text.extend([line, "\n"]);
            } else {
                push_statement(&mut text, line);
            }
        }
        text + "}\n"
    }

    fn carry(&self, bits: u32, [out, carry, builtin]: [&str; 3], sign: char) -> Definition {
        let [bit, word, wide] = [1, bits, 2 * bits].map(|bits| self.types.name(unsigned(bits)));
        let builtin: String = format!("{}{builtin}", self.macro_prefix);
        let builtin_word: &str = if bits == 64 { "unsigned long long" } else { "unsigned int" };
        // A borrow fills the whole high word, and a carry only its lowest bit.
        let carry_at: u32 = if sign == '-' { 2 * bits - 1 } else { bits };
        Definition {
            comment: format!("{out} {sign} 2^{bits} * {carry}_out = a {sign} b {sign} {carry}"),
            result: "void".to_owned(),
            params: format!("{word} *{out}, {bit} *{carry}_out, {bit} {carry}, {word} a, {word} b"),
            body: format!(
                "#ifdef {builtin}
                {builtin_word} low;
                *{carry}_out = {builtin}({carry}, a, b, &low);
                *{out} = low;
                #else
                const {wide} whole = ({wide})a {sign} b {sign} {carry};
                *{out} = ({word})whole;
                *{carry}_out = ({bit})(whole >> {carry_at});
                #endif"
            ),
        }
    }

    fn mul_split(&self, bits: u32) -> Definition {
        let [word, wide] = [bits, 2 * bits].map(|bits| self.types.name(unsigned(bits)));
        Definition {
            comment: format!("low + 2^{bits} * high = a * b"),
            result: "void".to_owned(),
            params: format!("{word} *low, {word} *high, {word} a, {word} b"),
            body: format!(
                "const {wide} product = ({wide})a * b;
                *low = ({word})product;
                *high = ({word})(product >> {bits});"
            ),
        }
    }

    fn barrier(&self, bits: u32) -> Definition {
        let (word, prefix): (&str, &str) = (self.types.name(unsigned(bits)), &self.macro_prefix);
        Definition {
            comment: "The mask, hidden from an optimiser that would turn its uses into branches."
                .to_owned(),
            result: word.to_owned(),
            params: format!("{word} mask"),
            body: format!(
                "#if defined(__GNUC__) && !defined({prefix}NO_ASM)
                __asm__(\"\" : \"+r\"(mask));
                return mask;
                #else
                volatile {word} hidden = mask;
                return hidden;
                #endif"
            ),
        }
    }

    fn select(&self, bits: u32) -> Definition {
        let mask_bits: u32 = bits.min(MAX_BARRIER_BITS);
        let [bit, word, part] = [1, bits, mask_bits].map(|bits| self.types.name(unsigned(bits)));
        let hidden: String =
            format!("{}(0 - ({part})bit)", Helper::Barrier(mask_bits).name(self.unit));
        let mask: String = if bits == mask_bits {
            format!("const {word} mask = {hidden};")
        } else {
            format!(
                "const {part} half = {hidden};
                const {word} mask = (({word})half << {mask_bits}) | half;"
            )
        };
        Definition {
            comment: "out = if_zero if bit is 0, and if_one if it is 1, without a branch"
                .to_owned(),
            result: "void".to_owned(),
            params: format!("{word} *out, {bit} bit, {word} if_zero, {word} if_one"),
            body: format!("{mask}\n*out = if_zero ^ (mask & (if_zero ^ if_one));"),
        }
    }
}

//! The private module of operations on words that function bodies call.

use std::collections::BTreeSet;

use fiatgen_api::{HelperKind, Helpers, Unit, rust};

/// One function of the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Primitive {
    AddCarry,
    SubBorrow,
    MulSplit,
    Hide,
    Select,
    Blend,
}

impl Primitive {
    pub fn name(self) -> &'static str {
        match self {
            Primitive::AddCarry => "add_carry",
            Primitive::SubBorrow => "sub_borrow",
            Primitive::MulSplit => "mul_split",
            Primitive::Hide => "hide",
            Primitive::Select => "select",
            Primitive::Blend => "blend",
        }
    }

    /// Its comment, what follows its name, and its statements.
    fn definition(self, unit: &Unit) -> (String, String, String) {
        let w: u32 = unit.target.word_bits;
        let wide: u32 = 2 * w;
        match self {
            Primitive::AddCarry => (
                "The low word of `a + b + carry`, and the next carry.".to_owned(),
                format!("(carry: u{w}, a: u{w}, b: u{w}) -> (u{w}, u{w})"),
                format!(
                    "let (sum, first) = a.overflowing_add(b);
                    let (sum, second) = sum.overflowing_add(carry);
                    (sum, (first | second) as u{w})"
                ),
            ),
            Primitive::SubBorrow => (
                "The low word of `a - b - borrow`, and the next borrow.".to_owned(),
                format!("(borrow: u{w}, a: u{w}, b: u{w}) -> (u{w}, u{w})"),
                format!(
                    "let (difference, first) = a.overflowing_sub(b);
                    let (difference, second) = difference.overflowing_sub(borrow);
                    (difference, (first | second) as u{w})"
                ),
            ),
            Primitive::MulSplit => (
                "The low and the high word of `a * b`.".to_owned(),
                format!("(a: u{w}, b: u{w}) -> (u{w}, u{w})"),
                if unit.target.has_double_words() {
                    format!(
                        "let product = (a as u{wide}).wrapping_mul(b as u{wide});
                        (product as u{w}, (product >> {w}) as u{w})"
                    )
                } else {
                    rust::product_by_halves("a", "b", w) + "\n(low, high)"
                },
            ),
            Primitive::Hide => (
                "`x`, hidden from an optimiser that would branch on it or break a carry chain."
                    .to_owned(),
                format!("(x: u{w}) -> u{w}"),
                "core::hint::black_box(x)".to_owned(),
            ),
            Primitive::Select => (
                "`if_zero` under a mask of zeros, and `if_ones` under a mask of ones.".to_owned(),
                format!("(mask: u{w}, if_zero: u{w}, if_ones: u{w}) -> u{w}"),
                // The form with `^` gets vectorised, which adds a third to a product's latency.
                "if_zero.wrapping_add(mask & if_ones.wrapping_sub(if_zero))".to_owned(),
            ),
            Primitive::Blend => (
                "The same as a select, in the form that suits whole arrays in memory.".to_owned(),
                format!("(mask: u{w}, if_zero: u{w}, if_ones: u{w}) -> u{w}"),
                "if_zero ^ (mask & (if_zero ^ if_ones))".to_owned(),
            ),
        }
    }

    /// The helper that a user can supply in its place, and statements that call it as `helper`.
    fn through_helper(self, w: u32) -> Option<(HelperKind, String)> {
        let pair = |args: &str| -> String {
            format!(
                "let (mut low, mut high) = (0, 0);
                helper(&mut low, &mut high, {args});
                (low, high as u{w})"
            )
        };
        Some(match self {
            Primitive::AddCarry => (HelperKind::AddCarry, pair("carry as _, a, b")),
            Primitive::SubBorrow => (HelperKind::SubBorrow, pair("borrow as _, a, b")),
            Primitive::MulSplit => (HelperKind::MulSplit, pair("a, b")),
            Primitive::Select | Primitive::Blend => (
                HelperKind::Select,
                "let mut out = 0;
                helper(&mut out, (mask & 1) as _, if_zero, if_ones);
                out"
                .to_owned(),
            ),
            _ => return None,
        })
    }
}

/// The module with these functions. Its name has the prefix, so that files can share a scope.
pub fn module(unit: &Unit, used: &BTreeSet<Primitive>) -> String {
    if used.is_empty() {
        return String::new();
    }
    let function = |primitive: &Primitive| -> String {
        let w: u32 = unit.target.word_bits;
        let (comment, signature, mut body) = primitive.definition(unit);
        let mut attributes: &str = "#[inline(always)]";
        if unit.style.helpers == Helpers::External
            && let Some((kind, call)) = primitive.through_helper(w)
        {
            body = format!("use super::{} as helper;\n{call}", unit.helper_name(kind.stem(), w));
            attributes = "#[allow(clippy::unnecessary_cast)]\n    #[inline(always)]";
        }
        let body: String = body.lines().map(|line| format!("        {}\n", line.trim())).collect();
        format!(
            "    /// {comment}\n    {attributes}\n    pub const fn {}{signature} {{\n{body}    }}\n",
            primitive.name()
        )
    };
    let functions: Vec<String> = used.iter().map(function).collect();
    let name: String = unit.symbol("words");
    let allow: &str = rust::allow_case(&name);
    format!("\n{allow}mod {name} {{\n{}}}\n", functions.join("\n"))
}

/// The first line of a body that calls these functions.
pub fn import(unit: &Unit, calls: &BTreeSet<Primitive>) -> String {
    if calls.is_empty() { String::new() } else { format!("    use {}::*;\n", unit.symbol("words")) }
}

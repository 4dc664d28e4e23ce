//! The primitives of the source language and their one meaning.

use crate::int::{self, Int};

/// No primitive makes an integer longer than this, so that a typo cannot exhaust memory.
pub const MAX_INT_BITS: u32 = 1 << 20;

macro_rules! primitives {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// A built-in function or constructor. Below, `w` is a width in bits.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Prim { $($(#[$doc])* $variant,)* }

        impl Prim {
            /// Every primitive, in the order of their discriminants.
            pub const ALL: &[Prim] = &[$(Prim::$variant,)*];

            /// The identifier that names it in source text, even if it is also an operator.
            pub fn name(self) -> &'static str {
                match self { $(Prim::$variant => $name,)* }
            }
        }
    };
}

primitives! {
    /// `a + b`
    Add "add",
    /// `a - b`
    Sub "sub",
    /// `a * b`
    Mul "mul",
    /// `a / b`, rounded down; 0 if `b` is 0.
    Div "div",
    /// `a % b`, with the sign of `b`; 0 if `b` is 0.
    Rem "rem",
    /// `-a`
    Neg "neg",
    /// `a << k`; a negative `k` shifts the other way.
    Shl "shl",
    /// `a >> k`, rounded down; a negative `k` shifts the other way.
    Shr "shr",
    /// `a & b`
    And "and",
    /// `a | b`
    Or "or",
    /// `a ^ b`
    Xor "xor",
    /// `log2(a)`, rounded down; 0 below 1.
    Log2 "log2",
    /// `a == b`, on integers.
    Eq "eq",
    /// `a != b`
    Ne "ne",
    /// `a < b`
    Lt "lt",
    /// `a <= b`
    Le "le",
    /// `a > b`
    Gt "gt",
    /// `a >= b`
    Ge "ge",
    /// `a && b`; both sides are evaluated.
    Both "both",
    /// `a || b`; both sides are evaluated.
    Either "either",
    /// `!a`, on `Bool`.
    Not "not",
    /// `add_carry(w, carry, a, b)`: the low `w` bits of the sum, and the rest.
    AddCarry "add_carry",
    /// `sub_borrow(w, borrow, a, b)`: the low `w` bits of `a - b - borrow`, and the rest negated.
    SubBorrow "sub_borrow",
    /// `mul_split(w, a, b)`: the low `w` bits of the product, and the rest.
    MulSplit "mul_split",
    /// `mul_low(w, a, b)`: the first result of `mul_split`.
    MulLow "mul_low",
    /// `mul_high(w, a, b)`: the second result of `mul_split`.
    MulHigh "mul_high",
    /// `join(w, low, high)`: `low + (high << w)`.
    Join "join",
    /// `shr_double(w, low, high, k)`: the low `w` bits of `join(w, low, high) >> k`.
    ShrDouble "shr_double",
    /// `select(bit, a, b)`: `a` if `bit` is 0, else `b`, in constant time.
    Select "select",
    /// `signed(w, a)`: the word `a` read as two's complement, `a - ((a >> (w - 1)) << w)`.
    Signed "signed",
    /// `weighted([(k, a), …])`: the sum of each `a << k`.
    Weighted "weighted",
    /// `clip(lo, hi, a)`: `a` if it lies from `lo` to `hi`, and unspecified otherwise.
    Clip "clip",
    /// `value_barrier(a)`: `a`, hidden from rules and from the optimiser of the generated code.
    ValueBarrier "value_barrier",
    /// `comment(text, a)`: `a`, of any type, with the text beside it in the generated code.
    Comment "comment",
    /// `eagerly(f)`: `f`, which is then only called once the whole shape of its last argument is
    /// known. So a recursion is either unrolled to its end or left as it is.
    Eagerly "eagerly",
    /// `lower(a)`: some integer that is at most `a`. Only a rule's condition may use it.
    Lower "lower",
    /// `upper(a)`: some integer that is at least `a`. Only a rule's condition may use it.
    Upper "upper",
    /// `assert a == b;`, of type `()`: a fact for the checker to prove and use. It emits nothing.
    Assert "assert",
    /// `if c { a } else { b }`: the recursor of `Bool`. Its branches are evaluated on demand, so
    /// it only ever stands at the head of an application.
    If "if",
    /// `(a, b, …)`, with no arguments or at least two.
    Tuple "tuple",
    /// `[a, b, …]`, with any number of arguments.
    List "list",
    /// `cons(head, tail)`
    Cons "cons",
    /// `None`, an application to no arguments.
    None "None",
    /// `Some(a)`
    Some "Some",
    /// `fst(pair)`
    Fst "fst",
    /// `snd(pair)`
    Snd "snd",
    /// `fold(|state, element| …, initial, list)`, from the first element to the last.
    Fold "fold",
    /// `list_rec(if_empty, |head, tail, result_for_tail| …, list)`, from the last element.
    ListRec "list_rec",
    /// `list_case(if_empty, |head, tail| …, list)`
    ListCase "list_case",
    /// `nat_rec(if_zero, |i, result_for_i| …, n)`, for `i` from 0 to `n - 1`.
    NatRec "nat_rec",
    /// `option_case(if_none, |a| …, option)`
    OptionCase "option_case",
}

/// What a primitive on integers gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// One integer.
    Int(Int),
    /// A low part and a high part.
    Pair(Int, Int),
    /// The outcome of a comparison.
    Bool(bool),
}

/// A result would pass [`MAX_INT_BITS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("an integer grew past the limit of {MAX_INT_BITS} bits; check shifts and products")]
pub struct TooLarge;

impl Prim {
    /// The meaning of a primitive whose arguments are all integers, or `None` for the others.
    ///
    /// Where the language leaves a choice, `clip`, `lower` and `upper` give their operand.
    pub fn apply(self, args: &[&Int]) -> Result<Option<Answer>, TooLarge> {
        use Answer::{Bool, Int as One, Pair};
        Ok(Some(match (self, args) {
            (Prim::Add, &[a, b]) => One(a + b),
            (Prim::Sub, &[a, b]) => One(a - b),
            (Prim::Mul, &[a, b]) => One(product(a, b)?),
            (Prim::Div, &[a, b]) => One(int::div_mod_floor(a, b).0),
            (Prim::Rem, &[a, b]) => One(int::div_mod_floor(a, b).1),
            (Prim::Neg, &[a]) => One(-a),
            (Prim::Shl, &[a, k]) => One(shift_left(a, k)?),
            (Prim::Shr, &[a, k]) => One(shift_left(a, &-k)?),
            (Prim::And, &[a, b]) => One(a & b),
            (Prim::Or, &[a, b]) => One(a | b),
            (Prim::Xor, &[a, b]) => One(a ^ b),
            (Prim::Log2, &[a]) if a < &Int::ONE => One(Int::ZERO),
            (Prim::Log2, &[a]) => One(Int::from(int::bit_len(a) - 1)),
            (Prim::Eq, &[a, b]) => Bool(a == b),
            (Prim::Ne, &[a, b]) => Bool(a != b),
            (Prim::Lt, &[a, b]) => Bool(a < b),
            (Prim::Le, &[a, b]) => Bool(a <= b),
            (Prim::Gt, &[a, b]) => Bool(a > b),
            (Prim::Ge, &[a, b]) => Bool(a >= b),
            (Prim::AddCarry, &[w, carry, a, b]) => {
                let (low, high) = split(w, a + b + carry)?;
                Pair(low, high)
            }
            (Prim::SubBorrow, &[w, borrow, a, b]) => {
                let (low, high) = split(w, a - b - borrow)?;
                Pair(low, -high)
            }
            (Prim::MulSplit, &[w, a, b]) => {
                let (low, high) = split(w, product(a, b)?)?;
                Pair(low, high)
            }
            (Prim::MulLow, &[w, a, b]) => One(split(w, product(a, b)?)?.0),
            (Prim::MulHigh, &[w, a, b]) => One(split(w, product(a, b)?)?.1),
            (Prim::Join, &[w, low, high]) => One(low + shift_left(high, w)?),
            (Prim::ShrDouble, &[w, low, high, k]) => {
                One(split(w, shift_left(&(low + shift_left(high, w)?), &-k)?)?.0)
            }
            (Prim::Select, &[bit, a, b]) => One(if bit.is_zero() { a.clone() } else { b.clone() }),
            (Prim::Signed, &[w, a]) => One(a - shift_left(&shift_left(a, &(Int::ONE - w))?, w)?),
            (Prim::Clip, &[_, _, a]) | (Prim::Lower | Prim::Upper | Prim::ValueBarrier, &[a]) => {
                One(a.clone())
            }
            _ => return Ok(None),
        }))
    }

    /// The meaning of `weighted`, on its pairs of shift and value.
    pub fn weighted<'a>(
        terms: impl IntoIterator<Item = (&'a Int, &'a Int)>,
    ) -> Result<Int, TooLarge> {
        terms.into_iter().try_fold(Int::ZERO, |sum, (k, a)| Ok(sum + shift_left(a, k)?))
    }

    /// The meaning of a primitive whose arguments are all `Bool`, or `None` for the others.
    pub fn apply_logic(self, args: &[bool]) -> Option<bool> {
        match (self, args) {
            (Prim::Both, &[a, b]) => Some(a && b),
            (Prim::Either, &[a, b]) => Some(a || b),
            (Prim::Not, &[a]) => Some(!a),
            _ => None,
        }
    }

    /// The spelling and precedence of a binary operator. Higher binds tighter, as in Rust.
    pub fn infix(self) -> Option<(&'static str, u8)> {
        Some(match self {
            Prim::Either => ("||", 1),
            Prim::Both => ("&&", 2),
            Prim::Eq => ("==", 3),
            Prim::Ne => ("!=", 3),
            Prim::Lt => ("<", 3),
            Prim::Le => ("<=", 3),
            Prim::Gt => (">", 3),
            Prim::Ge => (">=", 3),
            Prim::Or => ("|", 4),
            Prim::Xor => ("^", 5),
            Prim::And => ("&", 6),
            Prim::Shl => ("<<", 7),
            Prim::Shr => (">>", 7),
            Prim::Add => ("+", 8),
            Prim::Sub => ("-", 8),
            Prim::Mul => ("*", 9),
            Prim::Div => ("/", 9),
            Prim::Rem => ("%", 9),
            _ => return None,
        })
    }
}

fn product(a: &Int, b: &Int) -> Result<Int, TooLarge> {
    if int::bit_len(a) + int::bit_len(b) > MAX_INT_BITS { Err(TooLarge) } else { Ok(a * b) }
}

/// `a * 2^k`, rounded down.
fn shift_left(a: &Int, k: &Int) -> Result<Int, TooLarge> {
    if a.is_zero() {
        Ok(Int::ZERO)
    } else if int::is_negative(k) {
        let past_the_top: u32 = int::bit_len(a) + 1;
        let distance: u32 = u32::try_from(-k).map_or(past_the_top, |k| k.min(past_the_top));
        Ok(a >> distance as usize)
    } else {
        match u32::try_from(k) {
            Ok(k) if k.saturating_add(int::bit_len(a)) <= MAX_INT_BITS => Ok(a << k as usize),
            _ => Err(TooLarge),
        }
    }
}

/// The low `w` bits of `x`, and the rest.
fn split(w: &Int, x: Int) -> Result<(Int, Int), TooLarge> {
    let high: Int = shift_left(&x, &-w)?;
    Ok((x - shift_left(&high, w)?, high))
}

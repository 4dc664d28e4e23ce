//! Recognises the group of operations that each instruction stands for.
//!
//! A pattern computes its assignment's results whatever else reads the rest of its group. So the
//! rest needs no code unless another pattern reads it.

use fiatgen_ir::{Assign, Int, Op, Operand, Program, ValueId, int};

use crate::instruction::{Flag, Half};

const ZERO: Operand = Operand::Const(Int::ZERO);

/// One way to compute the results of an assignment. Its operands are never copies.
pub(crate) enum Pattern {
    /// `a + carry + b` or `a - carry - b`, with `b` shifted first.
    Sum { subtracts: bool, carry: Operand, a: Operand, b: Operand, shift: i32 },
    /// A constant factor is its own lower half.
    Product([(Operand, Half); 2]),
    /// The low word of both words, shifted right.
    JoinedShift { high: Operand, low: Operand, shift: u32 },
    /// So many low bits of a word.
    LowBits(Operand, u32),
    /// `a + b`, less the third if it is at least that.
    ModularSum([Operand; 3]),
    /// A choice by the top or the low bit of `tested`.
    Select { flag: Flag, tested: Operand, if_set: Operand, if_clear: Operand },
}

/// A program, read from results back to operands.
pub(crate) struct Definitions<'p> {
    program: &'p Program,
    width: u32,
    assignments: Vec<Option<&'p Assign>>,
    /// For a copy, what it is a copy of in the end.
    originals: Vec<Option<Operand>>,
}

impl Pattern {
    pub(crate) fn operands(&self) -> Vec<&Operand> {
        match self {
            Pattern::Sum { carry, a, b, .. } => vec![carry, a, b],
            Pattern::Product([(a, _), (b, _)]) => vec![a, b],
            Pattern::JoinedShift { high, low, .. } => vec![high, low],
            Pattern::LowBits(a, _) => vec![a],
            Pattern::ModularSum(operands) => operands.iter().collect(),
            Pattern::Select { tested, if_set, if_clear, .. } => vec![tested, if_set, if_clear],
        }
    }
}

impl<'p> Definitions<'p> {
    pub(crate) fn new(program: &'p Program, width: u32) -> Self {
        let count: usize = program.ranges.len();
        let mut this: Self =
            Self { program, width, assignments: vec![None; count], originals: vec![None; count] };
        for assign in program.assignments() {
            assign.results.iter().for_each(|id| this.assignments[id.index()] = Some(assign));
            this.originals[assign.results[0].index()] = match assign.op {
                Op::Copy | Op::Barrier | Op::Comment(_) | Op::Shl(0) | Op::Shr(0) => {
                    Some(this.original(&assign.args[0]))
                }
                // Values are unsigned words, so nothing is left after such a shift.
                Op::Shl(k) | Op::Shr(k) if k >= width => Some(ZERO),
                _ => None,
            };
        }
        this
    }

    pub(crate) fn original(&self, x: &Operand) -> Operand {
        x.value().and_then(|id| self.originals[id.index()].as_ref()).unwrap_or(x).clone()
    }

    /// The pattern for an assignment that is not a copy, if the machine has one.
    pub(crate) fn pattern(&self, assign: &Assign) -> Option<Pattern> {
        let args: Vec<Operand> = self.args(assign);
        let result: Operand = Operand::Value(assign.results[0]);
        let half_bits: u32 = self.width / 2;
        let times = |x: (Operand, Half), k: u32| {
            Pattern::Product([x, (Operand::Const(int::pow2(k)), Half::Lower)])
        };
        Some(match (&assign.op, &args[..]) {
            (Op::Add | Op::Sub, [a, b]) => self.sum(assign.op == Op::Sub, &ZERO, a, b),
            (Op::AddCarry(_), [carry, a, b]) => self.sum(false, carry, a, b),
            (Op::SubBorrow(_), [borrow, a, b]) => self.sum(true, borrow, a, b),
            (Op::Mul, _) => {
                Pattern::Product([self.factor(&assign.args[0])?, self.factor(&assign.args[1])?])
            }
            // Folding turns a product by a power of two into these, which would take longer.
            (Op::And, _) if let Some(half) = self.half(&result) => times(half, 0),
            (&Op::Shl(k), [a])
                if k < half_bits
                    && let Some(half) = self.half(a) =>
            {
                times(half, k)
            }
            (Op::And, [a, Operand::Const(mask)]) => {
                Pattern::LowBits(a.clone(), int::mask_width(mask).filter(|&k| k < self.width)?)
            }
            (&Op::ShrDouble { shift, .. }, [low, high]) => {
                Pattern::JoinedShift { high: high.clone(), low: low.clone(), shift }
            }
            (Op::Select, [bit, if_clear, if_set]) => (self.modular_sum(bit, if_clear, if_set))
                .unwrap_or_else(|| self.select(bit, if_clear, if_set)),
            _ => match self.shifted(&result)? {
                (high, k @ 1..) => {
                    Pattern::JoinedShift { high, low: ZERO, shift: self.width - k.unsigned_abs() }
                }
                (low, k) => Pattern::JoinedShift { high: ZERO, low, shift: k.unsigned_abs() },
            },
        })
    }

    fn args(&self, assign: &Assign) -> Vec<Operand> {
        assign.args.iter().map(|arg| self.original(arg)).collect()
    }

    /// The assignment that has `x` as its result number `index`, and its operands.
    fn made(&self, x: &Operand, index: usize) -> Option<(&'p Assign, Vec<Operand>)> {
        let id: ValueId = self.original(x).value()?;
        let assign: &Assign = self.assignments[id.index()]?;
        (assign.results.get(index) == Some(&id)).then(|| (assign, self.args(assign)))
    }

    /// The word that `x` is a shift of, and how far to the left.
    fn shifted(&self, x: &Operand) -> Option<(Operand, i32)> {
        let (assign, args) = self.made(x, 0)?;
        let distance: i32 = match assign.op {
            Op::Shl(k) => k.cast_signed(),
            Op::Shr(k) => -k.cast_signed(),
            Op::MulLow(_) => int::exact_log2(args[1].constant()?)?.cast_signed(),
            _ => return None,
        };
        Some((args[0].clone(), distance))
    }

    /// The word that `x` is a mask of, and how many of its bits are kept.
    fn masked(&self, x: &Operand) -> Option<(Operand, u32)> {
        let (_, args) = self.made(x, 0).filter(|(assign, _)| assign.op == Op::And)?;
        Some((args[0].clone(), int::mask_width(args[1].constant()?)?))
    }

    /// The word that `x` was cut from, if it is a half.
    fn half(&self, x: &Operand) -> Option<(Operand, Half)> {
        let half_bits: u32 = self.width / 2;
        let (word, half): (Operand, Half) = match (self.masked(x), self.shifted(x)) {
            (Some((word, k)), _) if k == half_bits => (word, Half::Lower),
            (_, Some((word, k))) if k == -half_bits.cast_signed() => (word, Half::Upper),
            _ => return None,
        };
        word.value().is_some().then_some((word, half))
    }

    fn factor(&self, x: &Operand) -> Option<(Operand, Half)> {
        let fits: bool = self.program.range(x).fits_unsigned(self.width / 2);
        self.half(x).or_else(|| fits.then(|| (self.original(x), Half::Lower)))
    }

    fn sum(&self, subtracts: bool, carry: &Operand, a: &Operand, b: &Operand) -> Pattern {
        let (a, (b, shift)) = match (self.shifted(a), self.shifted(b)) {
            (_, Some(shifted)) => (a, shifted),
            (Some(shifted), None) if !subtracts => (b, shifted),
            _ => (a, (b.clone(), 0)),
        };
        Pattern::Sum { subtracts, carry: carry.clone(), a: a.clone(), b, shift }
    }

    fn select(&self, bit: &Operand, if_clear: &Operand, if_set: &Operand) -> Pattern {
        let (flag, tested): (Flag, Operand) = match (self.masked(bit), self.shifted(bit)) {
            (Some((word, 1)), _) => (Flag::LowBit, word),
            (_, Some((word, k))) if k == 1 - self.width.cast_signed() => (Flag::TopBit, word),
            _ => (Flag::LowBit, bit.clone()),
        };
        Pattern::Select { flag, tested, if_set: if_set.clone(), if_clear: if_clear.clone() }
    }

    /// `select(borrow, sum - m, sum)`, where the subtraction takes in the sum's carry if it has one.
    fn modular_sum(&self, borrow: &Operand, less: &Operand, sum: &Operand) -> Option<Pattern> {
        let subtraction = |x: &Operand, index: usize| {
            self.made(x, index).filter(|(assign, _)| matches!(assign.op, Op::SubBorrow(_)))
        };
        let (low_step, low_args) = subtraction(less, 0)?;
        if low_args[..2] != [ZERO, sum.clone()] {
            return None;
        }
        let low_borrow: Operand = Operand::Value(low_step.results[1]);
        let addition: Option<(Vec<Operand>, Operand)> = (self.made(sum, 0))
            .filter(|(assign, args)| matches!(assign.op, Op::AddCarry(_)) && args[0] == ZERO)
            .map(|(assign, args)| (args, Operand::Value(assign.results[1])));
        let is_whole = |carry: &Operand| match subtraction(borrow, 1) {
            _ if *borrow == low_borrow => self.program.range(carry).fits_unsigned(0),
            Some((_, high_args)) => high_args == [low_borrow.clone(), carry.clone(), ZERO],
            None => false,
        };
        let (a, b): (Operand, Operand) = match addition {
            Some((args, carry)) if is_whole(&carry) => (args[1].clone(), args[2].clone()),
            _ if is_whole(&ZERO) => (sum.clone(), ZERO),
            _ => return None,
        };
        Some(Pattern::ModularSum([a, b, low_args[2].clone()]))
    }
}

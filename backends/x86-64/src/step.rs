//! A program in the machine's terms, before it has registers.

use smallvec::{SmallVec, smallvec};

/// A 64-bit word: a result, an input limb, a constant or a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(pub u32);

impl Value {
    /// The constant 0.
    pub const ZERO: Value = Value(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A step computes it.
    Computed,
    Constant(u64),
    /// The low `bytes` of the argument at `position`.
    Argument {
        position: usize,
        bytes: u8,
    },
    /// An element of an input array.
    Limb(Element),
}

/// A place in an array that was passed by pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    pub pointer: Value,
    pub offset: u32,
    pub bytes: u8,
}

/// One operation. A result that nothing reads is `None`.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// The sum of three terms, of which the first is 0 or 1.
    Sum {
        terms: [Value; 3],
        sum: Option<Value>,
        carry: Option<Value>,
    },
    /// `terms[1] - terms[2] - terms[0]`, of which `terms[0]` is 0 or 1.
    Difference {
        terms: [Value; 3],
        difference: Option<Value>,
        borrow: Option<Value>,
    },
    /// A product whose high word is read.
    WideProduct {
        factors: [Value; 2],
        low: Option<Value>,
        high: Value,
    },
    LowProduct {
        factors: [Value; 2],
        low: Value,
    },
    Bitwise {
        op: Bitwise,
        operands: [Value; 2],
        result: Value,
    },
    /// The low 1, 2 or 4 bytes of a word.
    Truncate {
        operand: Value,
        bytes: u8,
        result: Value,
    },
    /// A shift by 1 to 63 bits. `count` is a constant.
    Shift {
        op: Shift,
        operand: Value,
        count: Value,
        result: Value,
    },
    ShiftDouble {
        low: Value,
        high: Value,
        count: u32,
        result: Value,
    },
    /// `choices[bit]`.
    Select {
        bit: Value,
        choices: [Value; 2],
        result: Value,
    },
    /// Writes a limb of an output. An output that is no array may lie anywhere in an input.
    Store {
        value: Value,
        to: Element,
        in_array: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shift {
    Left,
    Right,
    SignedRight,
}

/// The steps of a function and the values that they name.
pub struct Listing {
    /// By [`Value`].
    pub origins: Vec<Origin>,
    pub steps: Vec<Step>,
    /// The limbs of each input that is passed by pointer.
    pub arrays: Vec<Vec<Value>>,
    pub argument_count: usize,
}

impl Step {
    pub fn operands(&self) -> SmallVec<[Value; 3]> {
        match *self {
            Step::Sum { terms, .. } | Step::Difference { terms, .. } => terms.into(),
            Step::WideProduct { factors: [a, b], .. }
            | Step::LowProduct { factors: [a, b], .. }
            | Step::Bitwise { operands: [a, b], .. }
            | Step::Shift { operand: a, count: b, .. }
            | Step::ShiftDouble { low: a, high: b, .. } => smallvec![a, b],
            Step::Truncate { operand, .. } => smallvec![operand],
            Step::Select { bit, choices: [a, b], .. } => [bit, a, b].into(),
            Step::Store { value, to, .. } => smallvec![value, to.pointer],
        }
    }

    pub fn results(&self) -> impl Iterator<Item = Value> + use<> {
        let results: [Option<Value>; 2] = match *self {
            Step::Sum { sum, carry, .. } => [sum, carry],
            Step::Difference { difference, borrow, .. } => [difference, borrow],
            Step::WideProduct { low, high, .. } => [low, Some(high)],
            Step::LowProduct { low: result, .. }
            | Step::Bitwise { result, .. }
            | Step::Truncate { result, .. }
            | Step::Shift { result, .. }
            | Step::ShiftDouble { result, .. }
            | Step::Select { result, .. } => [Some(result), None],
            Step::Store { .. } => [None, None],
        };
        results.into_iter().flatten()
    }

    /// The bit that a flag holds once the step has run.
    pub fn leaves_in_flag(&self) -> Option<Value> {
        match *self {
            Step::Sum { carry: bit, .. } | Step::Difference { borrow: bit, .. } => bit,
            Step::Select { bit, .. } => Some(bit),
            _ => None,
        }
    }

    /// Whether the step can read `bit` straight from a flag.
    pub fn reads_from_flag(&self, bit: Value) -> bool {
        match *self {
            Step::Sum { terms, .. } => terms.contains(&bit),
            Step::Difference { terms: [borrow, _, subtrahend], .. } => {
                borrow == bit || subtrahend == bit
            }
            Step::Select { bit: condition, .. } => condition == bit,
            _ => false,
        }
    }
}

impl Listing {
    pub fn is_argument(&self, value: Value) -> bool {
        matches!(self.origins[value.index()], Origin::Argument { .. })
    }

    /// The input limbs that a store overwrites if its output is the same array as their input.
    pub fn overlaid(&self, store: Element, in_array: bool) -> impl Iterator<Item = Value> {
        self.arrays.iter().flat_map(move |limbs| {
            let mut range: std::ops::Range<usize> = 0..limbs.len();
            if in_array && let Origin::Limb(first) = self.origins[limbs[0].index()] {
                let (start, size) = (store.offset as usize, usize::from(first.bytes));
                let end: usize = (start + usize::from(store.bytes)).div_ceil(size);
                range = (start / size).min(limbs.len())..end.min(limbs.len());
            }
            limbs[range].iter().copied()
        })
    }
}

//! Value numbering: two words with the same number are equal on every admitted input.

#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::operation::Operation::{self, *};

/// The number of a 64-bit word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);

/// The constant 0.
pub const ZERO: Value = Value(0);
/// The constant with every bit set.
const ONES: Value = Value(1);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Unknown,
    Constant(u64),
    Apply(Operation, [Value; 3]),
}

/// Every word met so far.
pub struct Values {
    /// By value.
    nodes: Vec<Node>,
    /// By value: whether it is known to be 0 or 1.
    bits: Vec<bool>,
    numbers: FxHashMap<Node, Value>,
}

impl Values {
    /// Makes room for about that many.
    pub fn with_capacity(capacity: usize) -> Self {
        let mut values: Self = Self {
            nodes: Vec::with_capacity(capacity),
            bits: Vec::with_capacity(capacity),
            numbers: FxHashMap::with_capacity_and_hasher(capacity, Default::default()),
        };
        assert_eq!([values.constant(0), values.constant(u64::MAX)], [ZERO, ONES]);
        values
    }

    /// A word that may be anything.
    pub fn unknown(&mut self) -> Value {
        self.push(Node::Unknown)
    }

    pub fn constant(&mut self, constant: u64) -> Value {
        self.number(Node::Constant(constant))
    }

    pub fn as_constant(&self, value: Value) -> Option<u64> {
        match self.nodes[value.0 as usize] {
            Node::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// Records that the word is 0 or 1. Returns whether words that were numbered without this
    /// knowledge may now have another normal form.
    pub fn assume_bit(&mut self, value: Value) -> bool {
        let was_known: bool = std::mem::replace(&mut self.bits[value.0 as usize], true);
        !was_known && value.0 as usize + 1 < self.nodes.len()
    }

    /// The word as a base plus a constant.
    pub fn base_and_offset(&self, value: Value) -> (Value, u64) {
        self.with_constant(Sum, value).unwrap_or((value, 0))
    }

    /// The low `bytes` of the word, from 1 to 8.
    pub fn truncate(&mut self, value: Value, bytes: usize) -> Value {
        if bytes == 8 { value } else { self.apply_constant(And, value, (1 << (8 * bytes)) - 1) }
    }

    pub fn apply_constant(&mut self, operation: Operation, a: Value, b: u64) -> Value {
        let b: Value = self.constant(b);
        self.apply(operation, [a, b, ZERO])
    }

    /// The number of the result. Each arm of the `match` is an identity of
    /// [`Operation::evaluate`], in which the operands that are 0 come first if they may.
    pub fn apply(&mut self, operation: Operation, mut operands: [Value; 3]) -> Value {
        if let [Some(a), Some(b), Some(c)] = operands.map(|operand| self.as_constant(operand)) {
            return self.constant(operation.evaluate([a, b, c]));
        }
        operands[operation.interchangeable()].sort_unstable();
        match (operation, operands) {
            (Sum, _) => self.sum(operands),
            (Carry, [ZERO, ZERO, _]) => ZERO,
            (Carry, [ZERO, ONES, bit]) if self.is_bit(bit) => bit,
            (Difference | Borrow, [a, b, c] | [a, c, b]) if a == b && a != ZERO => {
                self.apply(operation, [ZERO, ZERO, c])
            }
            (Difference, [a, ZERO, c]) if let Some(c) = self.as_constant(c) => {
                self.apply_constant(Sum, a, c.wrapping_neg())
            }
            (Borrow, [ZERO, ZERO, bit]) if self.is_bit(bit) => bit,
            (LowProduct, [a, b, _] | [b, a, _]) if self.as_constant(b) == Some(1) => a,
            (LowProduct, [a, b, _] | [b, a, _]) if self.as_constant(b) == Some(2) => {
                self.sum([ZERO, a, a])
            }
            (And, [a, b, _] | [b, a, _]) if let Some(mask) = self.as_constant(b) => {
                self.masked(a, mask)
            }
            (Or | Xor, [ZERO, a, _]) => a,
            (Xor, [a, b, _]) if a == b => ZERO,
            (ShiftRight(0) | SignedShiftRight(0), [a, ..]) => a,
            (Select, [bit, b, c]) if let Some(bit) = self.as_constant(bit) => {
                if bit == 0 {
                    b
                } else {
                    c
                }
            }
            (Select, [bit, ZERO, ONES]) if self.is_bit(bit) => {
                self.apply(Difference, [ZERO, ZERO, bit])
            }
            _ => self.number(Node::Apply(operation, operands)),
        }
    }

    /// Gathers the constants of `x + 1 + 2`, so that an address is a pointer plus one constant.
    fn sum(&mut self, terms: [Value; 3]) -> Value {
        let mut variables = terms.into_iter().filter(|&term| self.as_constant(term).is_none());
        let (Some(variable), None) = (variables.next(), variables.next()) else {
            return self.number(Node::Apply(Sum, terms));
        };
        let (base, offset): (Value, u64) = self.base_and_offset(variable);
        let constants = terms.into_iter().filter_map(|term| self.as_constant(term));
        match constants.fold(offset, u64::wrapping_add) {
            0 => base,
            offset => self.number_with_constant(Sum, base, offset),
        }
    }

    fn masked(&mut self, value: Value, mask: u64) -> Value {
        if mask == 0 {
            ZERO
        } else if mask & 1 == 1 && self.is_bit(value) {
            value
        } else if let Some((inner, inner_mask)) = self.with_constant(And, value) {
            self.masked(inner, mask & inner_mask)
        } else {
            self.number_with_constant(And, value, mask)
        }
    }

    fn is_bit(&self, value: Value) -> bool {
        self.bits[value.0 as usize]
    }

    fn number_with_constant(&mut self, operation: Operation, a: Value, b: u64) -> Value {
        let b: Value = self.constant(b);
        self.number(Node::Apply(operation, [a, b, ZERO]))
    }

    /// The inverse of [`Self::number_with_constant`].
    fn with_constant(&self, operation: Operation, value: Value) -> Option<(Value, u64)> {
        match self.nodes[value.0 as usize] {
            Node::Apply(own, [a, b, ZERO]) if own == operation => Some((a, self.as_constant(b)?)),
            _ => None,
        }
    }

    fn number(&mut self, node: Node) -> Value {
        let next: Value = Value(self.nodes.len() as u32);
        let value: Value = *self.numbers.entry(node).or_insert(next);
        if value == next { self.push(node) } else { value }
    }

    fn push(&mut self, node: Node) -> Value {
        self.nodes.push(node);
        self.bits.push(matches!(node, Node::Constant(0 | 1)));
        Value(u32::try_from(self.nodes.len() - 1).expect("fewer than 2^32 words"))
    }
}

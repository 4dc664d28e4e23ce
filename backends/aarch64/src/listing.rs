//! A function's instructions before they have registers.

use crate::instruction::{Access, Instruction};

/// A 64-bit word: a result, an input limb, a constant or an argument. The default is the constant 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value(pub u32);

impl Value {
    /// As a result, one that nothing reads.
    pub const ZERO: Value = Value(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The instruction at this index, as `select` wrote them.
    Computed(usize),
    Constant(u64),
    /// An argument that is passed by value. It arrives in the register of this number.
    Scalar(u8),
    /// An argument that is a pointer. It stays in the register of this number while it is needed.
    Pointer(u8),
    /// A limb of the input at that pointer. The limbs of an input are consecutive values.
    Limb(Value, Access),
}

pub struct Listing {
    /// By [`Value`].
    pub origins: Vec<Origin>,
    /// It builds no constant and loads no limb: the allocator does so where they are needed.
    pub code: Vec<Instruction<Value>>,
    /// What is to be stored, for `tidy` to place.
    pub outputs: Vec<Output>,
}

pub struct Output {
    pub pointer: Value,
    pub limb_bytes: u32,
    pub limbs: Vec<Value>,
    pub is_array: bool,
}

impl Listing {
    pub fn origin(&self, value: Value) -> Origin {
        self.origins[value.index()]
    }

    pub fn fresh(&mut self, origin: Origin) -> Value {
        self.origins.push(origin);
        Value(self.origins.len() as u32 - 1)
    }
}

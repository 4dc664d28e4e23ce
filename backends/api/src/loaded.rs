//! Generated code in this process's memory.

use std::any::Any;

/// Compiled functions with the host's C calling convention, in the order of
/// [`Unit::exports`](crate::Unit::exports).
pub struct Loaded {
    entries: Vec<*const u8>,
    _memory: Box<dyn Any>,
}

impl Loaded {
    /// Takes the address of each function, and whatever frees their memory when it is dropped.
    pub fn new(entries: Vec<*const u8>, memory: Box<dyn Any>) -> Self {
        Self { entries, _memory: memory }
    }

    /// The address of a function, valid for as long as `self` lives.
    pub fn entry(&self, index: usize) -> *const u8 {
        self.entries[index]
    }
}

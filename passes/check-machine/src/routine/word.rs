//! What is known of a word in the code of a routine.

/// Words that are equal here are equal on the machine, unless they are [`Word::Unknown`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// Of no use: nothing is ever required to be this.
    Unknown,
    Constant(u64),
    /// A word from the entry, plus a constant.
    At(Base, u64),
    /// The low bytes of the word in which an argument arrived.
    Low {
        position: usize,
        bytes: u64,
    },
    /// What some bytes of a local or of an input held after that many calls.
    Loaded {
        base: Base,
        offset: u64,
        bytes: u64,
        calls: u64,
    },
}

/// A word that the code has on entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    /// The stack pointer.
    Stack,
    /// The argument at this position, counting outputs first.
    Argument(usize),
    /// Any other register.
    Register(usize),
}

impl Word {
    /// Its low bytes, zero-extended.
    pub fn low(self, bytes: u64) -> Word {
        match self {
            _ if bytes == 8 => self,
            Word::At(Base::Argument(position), 0) => Word::Low { position, bytes },
            Word::Low { position, bytes: own } => Word::Low { position, bytes: bytes.min(own) },
            Word::Loaded { bytes: own, .. } if own <= bytes => self,
            _ => Word::Unknown,
        }
    }

    pub fn plus(self, constant: u64) -> Word {
        match self {
            Word::Constant(x) => Word::Constant(x.wrapping_add(constant)),
            Word::At(base, offset) => Word::At(base, offset.wrapping_add(constant)),
            _ => Word::Unknown,
        }
    }
}

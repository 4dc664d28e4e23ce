//! What code is given, and what it may change.

use iced_x86::Register::{self, *};

/// How code meets the code around it. All registers are named at their full 64 bits.
#[derive(Clone, Copy, Debug)]
pub struct Convention<'r> {
    /// The distinct registers in which the first arguments arrive. The rest are words in memory.
    pub arguments: &'r [Register],
    /// The registers that need not be restored.
    pub clobbered: &'r [Register],
    /// Where the rest of the arguments are, and the code's own memory.
    pub frame: Frame,
}

/// The memory that code has beside its arguments.
#[derive(Clone, Copy, Debug)]
pub enum Frame {
    /// A whole function, which ends in `ret` and owns the stack between `rsp` and its start.
    Function {
        /// The bytes from `rsp` on entry to the first argument in memory.
        arguments_at: u64,
    },
    /// Inline assembly, which runs off its end and has no stack.
    Inline {
        /// The register that points to an array of its own, and the number of words there. The
        /// arguments in memory come first.
        array: Option<(Register, usize)>,
    },
}

/// A function on Linux, macOS and the BSDs, from section 3.2 of the System V AMD64 ABI.
pub const SYSTEM_V: Convention = Convention {
    arguments: &[RDI, RSI, RDX, RCX, R8, R9],
    clobbered: &[RAX, RCX, RDX, RSI, RDI, R8, R9, R10, R11],
    frame: Frame::Function { arguments_at: 8 },
};

/// A function on Windows, from Microsoft's "x64 calling convention". The 32 bytes of shadow space
/// above the return address are the function's to use, but are not modelled: touching them is
/// refused. So is every instruction that names a vector register, which keeps `xmm6` to `xmm15`.
pub const WINDOWS: Convention = Convention {
    arguments: &[RCX, RDX, R8, R9],
    clobbered: &[RAX, RCX, RDX, R8, R9, R10, R11],
    frame: Frame::Function { arguments_at: 40 },
};

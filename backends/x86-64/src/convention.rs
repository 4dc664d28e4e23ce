//! Which registers each form of output may use, and where its arguments arrive.

use fiatgen_check_machine::x86_64 as checker;
use iced_x86::Register::{self, *};

/// How a body meets the code around it.
pub struct Convention {
    /// Where the first arguments arrive. The rest are words in memory.
    pub arguments: &'static [Register],
    /// Registers that cost nothing to use, in order of preference.
    pub scratch: &'static [Register],
    /// Registers that somebody must save and restore, in order of preference.
    pub preserved: &'static [Register],
    /// Where spills and surplus arguments are.
    pub frame: Frame,
}

/// The memory that a body has to itself.
#[derive(Clone, Copy)]
pub enum Frame {
    /// The body is a whole function, which saves registers and moves `rsp` itself.
    Stack {
        /// The bytes from `rsp` on entry to the first surplus argument.
        arguments_at: i32,
        /// The checker's own account of the convention, which the function is held to.
        held_to: &'static checker::Convention<'static>,
    },
    /// The body is inline. If it needs memory, this register points to an array of the host
    /// language that holds the surplus arguments and then the spills.
    Array(Register),
}

/// A function on Linux, macOS and the BSDs.
pub const SYSTEM_V: Convention = Convention {
    arguments: &[RDI, RSI, RDX, RCX, R8, R9],
    scratch: &[RAX, RCX, R8, R9, R10, R11, RSI, RDI, RDX],
    preserved: &[RBX, RBP, R12, R13, R14, R15],
    frame: Frame::Stack { arguments_at: 8, held_to: &checker::SYSTEM_V },
};

/// A function on Windows. Its surplus arguments lie above 32 bytes of shadow space.
pub const WINDOWS: Convention = Convention {
    arguments: &[RCX, RDX, R8, R9],
    scratch: &[RAX, R10, R11, R9, R8, RCX, RDX],
    preserved: &[RBX, RBP, RSI, RDI, R12, R13, R14, R15],
    frame: Frame::Stack { arguments_at: 8 + 32, held_to: &checker::WINDOWS },
};

/// GNU inline assembly. Only registers that have a constraint letter carry arguments, and `rbp`
/// is left to the compiler.
pub const GNU_INLINE: Convention = Convention {
    arguments: &[RDI, RSI, RDX, RCX],
    scratch: &[RAX, RCX, R8, R9, R10, R11, RSI, RDI, RDX],
    preserved: &[RBX, R12, R13, R14, R15],
    frame: Frame::Array(RAX),
};

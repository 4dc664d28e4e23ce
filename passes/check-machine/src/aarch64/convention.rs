//! What code is given, and what it may change. A register is its number: 19 is `x19`.

/// How code meets the code around it.
#[derive(Clone, Copy, Debug)]
pub struct Convention<'r> {
    /// The registers that need not be restored.
    pub clobbered: &'r [u8],
    /// Where the arguments are, and the code's own memory.
    pub frame: Frame,
}

/// The memory that code has beside its arguments, which arrive in `x0`, `x1` and so on.
#[derive(Clone, Copy, Debug)]
pub enum Frame {
    /// A whole function, which ends in `ret` and owns the stack between `sp` and its start. The
    /// arguments after the eighth start at `sp`.
    Function {
        /// Whether each of those takes its own size and alignment, and not 8 bytes.
        packs_arguments: bool,
    },
    /// Inline assembly, which runs off its end, has no stack, and gets every argument in a register.
    Inline {
        /// The register that points to an array of its own, and the number of words there.
        array: Option<(u8, usize)>,
    },
}

/// A function under Arm's procedure call standard, which Windows follows too.
pub const AAPCS64: Convention = Convention {
    clobbered: &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17],
    frame: Frame::Function { packs_arguments: false },
};

/// A function on Apple's systems.
pub const APPLE: Convention =
    Convention { frame: Frame::Function { packs_arguments: true }, ..AAPCS64 };

//! The LLVM backend of fiatgen.

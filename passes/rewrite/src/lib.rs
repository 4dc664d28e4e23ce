//! The rewriting engine of fiatgen

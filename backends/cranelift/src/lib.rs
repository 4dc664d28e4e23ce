//! The Cranelift backend of fiatgen

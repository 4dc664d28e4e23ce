//! The C backend of fiatgen

//! Prime fields, their representations and their arithmetic for fiatgen

mod modulus;
mod named;
mod prime;

pub use modulus::{Modulus, ModulusError};
pub use named::{NAMED_FIELDS, NamedField};

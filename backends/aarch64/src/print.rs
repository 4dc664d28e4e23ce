//! The text forms, which all spell an instruction as `syntax` does.

mod assembly;
mod inline_c;
mod inline_rust;
mod syntax;

pub use self::assembly::assembly;
pub use self::inline_c::inline_c;
pub use self::inline_rust::inline_rust;

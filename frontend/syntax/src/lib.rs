//! The parser and type checker of fiatgen's source language.
//!
//! The parser reads `.fg` text straight into the nodes of a [`Module`] and gives each local
//! variable its slot. Global names are resolved when the whole file has been read, and then types
//! are inferred, callees first.
//!
//! ```
//! let mut module = fiatgen_syntax::prelude();
//! fiatgen_syntax::load(&mut module, "dot.fg", "fn dot(xs, ys) { sum(zip_with(mul, xs, ys)) }")?;
//! assert_eq!(module.find("dot").unwrap().definition().ty.to_string(), "fn([Int], [Int]) -> Int");
//! # Ok::<(), fiatgen_syntax::SyntaxError>(())
//! ```

mod check;
mod error;
mod file;
mod lexer;
mod limits;
mod literal;
mod parser;
mod resolve;
mod scope;
mod types;

use std::sync::LazyLock;

use fiatgen_ir::{DefId, Module, Source};

use crate::error::Outcome;
pub use crate::error::SyntaxError;
use crate::file::File;
use crate::parser::Parser;
use crate::resolve::OwnNames;

/// A module with the standard functions on lists and integers, from `prelude.fg`.
pub fn prelude() -> Module {
    static PRELUDE: LazyLock<Module> = LazyLock::new(|| {
        let mut module: Module = Module::default();
        load(&mut module, "prelude.fg", include_str!("../prelude.fg"))
            .unwrap_or_else(|error| panic!("the built-in prelude is wrong: {error}"));
        module
    });
    PRELUDE.clone()
}

/// Appends a file to the module, which is unchanged on error. `name` is what messages call it.
///
/// The file sees the functions and type aliases of earlier files. Its own may come in any order,
/// and from this file on they shadow earlier ones and primitives of the same name.
pub fn load(module: &mut Module, name: &str, text: &str) -> Result<(), SyntaxError> {
    Parser::new(module, text)
        .and_then(Parser::whole_file)
        .and_then(|file| append(module, name, text, file, OwnNames::Visible))
        .map_err(|fault| SyntaxError::new(name, text, &fault))
}

/// Adds an expression as a function with no parameters. The module is unchanged on error.
///
/// `name` names the new definition, and its text in messages.
pub fn expression(module: &mut Module, name: &str, text: &str) -> Result<DefId, SyntaxError> {
    let id: DefId = DefId(module.definitions.len() as u32);
    Parser::new(module, text)
        .and_then(|parser| parser.whole_expression(name))
        .and_then(|file| append(module, name, text, file, OwnNames::Hidden))
        .map_err(|fault| SyntaxError::new(name, text, &fault))?;
    Ok(id)
}

fn append(
    module: &mut Module,
    name: &str,
    text: &str,
    mut file: File<'_>,
    own: OwnNames,
) -> Outcome<()> {
    resolve::resolve(module, &mut file, own)?;
    let (definitions, rules) = check::check(module, &mut file)?;
    module.sources.push(Source { name: name.into(), text: text.into() });
    module.nodes.append(&mut file.nodes);
    module.definitions.extend(definitions);
    module.rules.extend(rules);
    Ok(())
}

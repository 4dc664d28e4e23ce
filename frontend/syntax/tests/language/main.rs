//! The source language from text to value: each test is an input and its expected output.

mod errors;
mod evaluation;
mod prelude;
mod printing;
mod rules;
mod scale;
mod types;

use fiatgen_ir::{Data, InterpretError, Module, interpret};
use fiatgen_syntax::{expression, load};

/// The prelude and one file.
fn module(text: &str) -> Module {
    let mut module = fiatgen_syntax::prelude();
    load(&mut module, "test.fg", text).unwrap_or_else(|error| panic!("{error}"));
    module
}

fn run(mut module: Module, text: &str) -> Result<Data, InterpretError> {
    let id = expression(&mut module, "input", text).unwrap_or_else(|error| panic!("{error}"));
    interpret(&module.global(id), &[])
}

/// Each expression and the text of its value, with a file's definitions in scope.
fn values(file: &str, cases: &[(&str, &str)]) {
    for (input, expected) in cases {
        assert_eq!(run(module(file), input).unwrap().to_string(), *expected, "{input}");
    }
}

/// The whole message for a file that is refused.
fn refusal(text: &str) -> String {
    load(&mut fiatgen_syntax::prelude(), "test.fg", text)
        .expect_err("it should be refused")
        .to_string()
}

//! The command line: what was asked for goes to the output, and errors to standard error.

mod args;
mod bench;
mod check;
mod compile;
mod fiat;
mod output;
mod prove;
mod rewrite;
mod source;
mod table;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use fiatgen::{Error, ErrorKind, NAMED_FIELDS};

use args::{Args, Command};

const DEFAULT_FIELD: &str = "curve25519";

/// Why the program stops without its output.
#[derive(Debug, thiserror::Error)]
enum Failure {
    /// Bad usage or input, which exits with 2.
    #[error("{0}")]
    Input(String),
    /// Anything else, which exits with 1.
    #[error("{0}")]
    Run(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error.kind() {
            ErrorKind::Input => Failure::Input(error.to_string()),
            _ => Failure::Run(error.to_string()),
        }
    }
}

pub fn main() -> ExitCode {
    let args: Vec<OsString> = std::env::args_os().collect();
    let outcome: Result<(), Failure> =
        fiat::run(&args).unwrap_or_else(|| run(&Args::parse_from(&args)));
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    // If standard error is closed too, the exit code is all that is left to say.
    let _ = writeln!(io::stderr(), "error: {failure}");
    ExitCode::from(match failure {
        Failure::Input(_) => 2,
        Failure::Run(_) => 1,
    })
}

fn run(args: &Args) -> Result<(), Failure> {
    let bytes: Vec<u8> = match args.command {
        Some(Command::Check(ref args)) => return check::run(args),
        Some(Command::Compile(ref args)) => return compile::run(args),
        Some(Command::Rewrite(ref args)) => rewrite::run(args)?.into_bytes(),
        Some(Command::Prove(ref args)) => return prove::run(args),
        Some(Command::Fields) => named_fields().into_bytes(),
        None if args.jit_bench => bench::report(args)?.into_bytes(),
        None => args.generator(args.field.as_deref().unwrap_or(DEFAULT_FIELD)).generate()?,
    };
    output::write(args.output.as_deref(), &bytes)
}

fn named_fields() -> String {
    let mut rows: Vec<[String; 4]> =
        vec![["name", "bits", "description", "other names"].map(str::to_owned)];
    for field in NAMED_FIELDS {
        let modulus = fiatgen_fields::Modulus::parse(field.name).expect("named fields are tested");
        let (name, description) = (field.name.to_owned(), field.description.to_owned());
        rows.push([name, modulus.bits().to_string(), description, field.aliases.join(", ")]);
    }
    table::render(&rows, [false, true, false, false])
}

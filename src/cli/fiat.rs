//! Fiat Cryptography's command line: `docs/from-fiat.md`.

mod cases;
mod flags;
mod idle;
mod quote;
mod subcommand;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;

use clap::{ArgMatches, Command, CommandFactory, FromArgMatches};
use fiatgen::Error;
use fiatgen::internal::{FiatRequest, Plan};
use fiatgen_api::Unit;

use super::{Failure, output};
use flags::Flags;
use subcommand::Subcommand;

/// Runs the command if it is one of Fiat's, and gives `None` if it is not.
pub fn run(args: &[OsString]) -> Option<Result<(), Failure>> {
    let (subcommand, args): (Subcommand, Vec<OsString>) = recognise(args)?;
    let mut parser: Command = Flags::command().override_usage(subcommand.usage());
    let matches: ArgMatches = parser.try_get_matches_from_mut(args).unwrap_or_else(|e| e.exit());
    let flags: Flags = Flags::from_arg_matches(&matches).unwrap_or_else(|e| e.exit());
    Some(generate(subcommand, &flags, quote::command(subcommand, &parser, &matches)))
}

/// The subcommand, from the program's name or from the first word that is no flag, and the other
/// arguments.
fn recognise(args: &[OsString]) -> Option<(Subcommand, Vec<OsString>)> {
    let named = |word: &std::ffi::OsStr| Subcommand::named(word.to_str()?);
    if let Some(subcommand) = Path::new(args.first()?).file_stem().and_then(named) {
        return Some((subcommand, args.to_vec()));
    }
    // `fiatgen p256 --name solinas_reduction` is not Fiat's, so only Fiat's flags may come first.
    let has_only_flags = |before: &[OsString]| -> bool {
        let parsed = || Flags::command().try_get_matches_from(before);
        before.len() == 1 || parsed().is_ok_and(|matches| !matches.contains_id("words"))
    };
    (1..args.len()).find_map(|i| {
        let subcommand: Subcommand = named(&args[i]).filter(|_| has_only_flags(&args[..i]))?;
        Some((subcommand, [&args[..i], &args[i + 1..]].concat()))
    })
}

fn generate(subcommand: Subcommand, flags: &Flags, command: String) -> Result<(), Failure> {
    let mut request: FiatRequest = subcommand.request(&flags.words)?;
    flags.fill(&mut request)?;
    request.command = command;
    let plan: Plan = Plan::for_fiat(request)?;
    if !plan.modulus.is_prime() {
        warn(&format!("the modulus {} is not prime, so this is no field", plan.modulus));
    }
    let unit: Unit = plan.unit(&plan.operations)?;
    idle::warnings(flags, subcommand, &unit).iter().for_each(|warning| warn(warning));

    let mut bytes: Vec<u8> = Vec::new();
    for line in &flags.doc_prepend_header_raw {
        bytes.extend(line.bytes().chain([b'\n']));
    }
    bytes.extend(plan.backend.emit(&unit, plan.emit).map_err(Error::from)?);
    output::write(flags.output.as_deref(), &bytes)
}

fn warn(message: &str) {
    // A closed standard error is no reason to hold back the code.
    let _ = writeln!(io::stderr(), "warning: {message}");
}

//! `fiatgen rewrite`: specialise an expression with a file's definitions and rules.

use std::io::{self, Write};
use std::path::PathBuf;

use fiatgen_ir::{Arena, DefId, Global, Module};
use fiatgen_rewrite::{Engine, Error, RuleSet};

use super::{Failure, source};

#[derive(Debug, clap::Args)]
pub struct RewriteArgs {
    /// The definitions and rules. No built-in rule is used
    #[arg(value_name = "FILE.fg")]
    file: PathBuf,

    /// What to specialise. The parameters of a lambda are its unknown inputs
    #[arg(required_unless_present = "tree", allow_hyphen_values = true)]
    expression: Option<String>,

    /// Show each rule as it fires, on standard error
    #[arg(long, requires = "expression")]
    trace: bool,

    /// Print the decision tree of the rules; before an expression's result, as a comment
    #[arg(long)]
    tree: bool,
}

/// The result as `.fg` text.
pub fn run(args: &RewriteArgs) -> Result<String, Failure> {
    let mut module: Module =
        fiatgen::internal::load(&args.file.to_string_lossy(), &source::read(&args.file)?)?;
    let Some(expression) = &args.expression else { return Ok(RuleSet::new([&module]).to_string()) };
    let id: DefId = fiatgen_syntax::expression(&mut module, "<expression>", expression)
        .map_err(|error| Failure::Input(error.to_string()))?;

    let (arena, rules, term): (Arena, RuleSet<'_>, Global<'_>) =
        (Arena::default(), RuleSet::new([&module]), module.global(id));
    let engine: Engine<'_> = fiatgen_fold::engine(&arena, &rules).rules_only();
    let engine: Engine<'_> = if args.trace { engine.tracing() } else { engine };
    let printed = engine.normalise(&term).and_then(|residual| residual.print_with_trace());
    let (result, trace): (String, String) = printed.map_err(|error| match error {
        Error::FalseAssertion(span) => Failure::Run(format!("{}: {error}", module.locate(span))),
        _ => Failure::Input(error.to_string()),
    })?;
    // The result matters more than a trace that nobody reads.
    let _ = io::stderr().write_all(trace.as_bytes());
    let tree: String = if args.tree { rules.to_string() } else { String::new() };
    Ok(tree.lines().map(|line| format!("// {line}\n")).chain([result, "\n".to_owned()]).collect())
}

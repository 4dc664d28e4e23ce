//! Requests in the terms of Fiat Cryptography's command line.

use fiatgen_api::{Backend, Style};
use fiatgen_fields::{Field, Modulus, Options, Strategy};
use fiatgen_targets::Target;

use super::{Plan, distinct_operations, valid_name, word_bits};
use crate::header::Opening;
use crate::{Error, backends};

/// What one of Fiat Cryptography's subcommands asks for.
#[derive(Debug, Default)]
pub struct FiatRequest {
    /// `c` or `rust`.
    pub backend: &'static str,
    /// The `NAME`, which may be empty.
    pub name: String,
    /// Leave `fiat_` out of names.
    pub no_prefix: bool,
    /// The width of a word.
    pub word_bits: u32,
    /// The modulus as it was typed. It need not be prime.
    pub modulus: String,
    /// The representation.
    pub options: Options,
    /// The operations. None means all that Fiat has for the strategy.
    pub operations: Vec<String>,
    /// How the code is spelled, but for the limb widths, which come from the field.
    pub style: Style,
    /// The command, for the header.
    pub command: String,
    /// The user's own first lines of the header.
    pub header_lines: Vec<String>,
}

impl Plan {
    /// Refuses whatever is wrong with the request, before any slow work.
    pub fn for_fiat(request: FiatRequest) -> Result<Plan, Error> {
        let backend: &dyn Backend = backends::find(Some(request.backend))?;
        let mut target: Target = backend.target(None, word_bits(request.word_bits)?)?;
        let modulus: Modulus = Modulus::parse(&request.modulus)?;
        let prefix: String = prefix(&request.name, request.no_prefix)?;
        let field: Field = match Field::with_options(&modulus, &target, &request.options) {
            // Fiat's users expect such a layout to work, though most 32-bit compilers lack the type.
            Err(_) if target.widest_bits < 128 => {
                target.widest_bits = 128;
                Field::with_options(&modulus, &target, &request.options)?
            }
            field => field?,
        };
        let operations: Vec<String> = match field.strategy() {
            _ if !request.operations.is_empty() => {
                distinct_operations(&field, &request.operations)?
            }
            Strategy::Saturated | Strategy::Dettman => vec!["mul".to_owned(), "square".to_owned()],
            _ => field.default_operations().into_iter().map(str::to_owned).collect(),
        };
        let mut style: Style = request.style;
        if field.strategy() == Strategy::Solinas {
            style.limb_widths = field.limb_widths();
        }
        Ok(Plan {
            modulus,
            field,
            backend,
            emit: backends::emit_kind(backend, None)?,
            target,
            name: request.name,
            operations,
            prefix,
            style,
            opening: Opening { lines: request.header_lines, command: Some(request.command) },
        })
    }
}

fn prefix(name: &str, no_prefix: bool) -> Result<String, Error> {
    let start: &str = if no_prefix { "" } else { "fiat_" };
    if name.is_empty() {
        Ok(start.to_owned())
    } else if no_prefix && !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        Err(Error::input(format!(
            "the name {name:?} cannot start an identifier; \
             begin it with a letter, or leave out --no-prefix-fiat"
        )))
    } else {
        Ok(format!("{start}{}_", valid_name(name.to_owned())?))
    }
}

//! The names of case conventions.

use fiatgen_api::Case;
use fiatgen_api::Letters::{self, Lower, Title, Upper};

const fn joined(first: Letters, rest: Letters) -> Case {
    Case { first, rest, underscores: false }
}

const fn separated(first: Letters, rest: Letters) -> Case {
    Case { first, rest, underscores: true }
}

/// Those of Fiat's conventions that make identifiers, under each name that it accepts.
const CASES: [(Case, &[&str]); 8] = [
    (separated(Lower, Lower), &["snake_case", "pothole_case"]),
    (separated(Upper, Upper), &["SCREAMING_SNAKE_CASE", "MACRO_CASE", "CONSTANT_CASE"]),
    (separated(Lower, Title), &["camel_Snake_Case"]),
    (separated(Title, Title), &["Pascal_Snake_Case"]),
    (joined(Lower, Title), &["camelCase", "lowerCamelCase", "lower camelCase", "dromedaryCase"]),
    (joined(Title, Title), &["UpperCamelCase", "PascalCase", "Upper Camel Case", "StudlyCase"]),
    (joined(Lower, Lower), &["flatcase", "flat case"]),
    (joined(Upper, Upper), &["UPPERFLATCASE", "upper flat case", "UPPER FLAT CASE"]),
];

pub fn parse(name: &str) -> Result<Case, String> {
    CASES.iter().find(|(_, names)| names.contains(&name)).map(|&(case, _)| case).ok_or_else(|| {
        let known: Vec<&str> = CASES.iter().map(|(_, names)| names[0]).collect();
        format!("the cases that make identifiers are {}", known.join(", "))
    })
}

//! Keeps `clippy` from taking exponential time.
//!
//! At each cast, `clippy` follows every variable back through its `let`, without remembering where
//! it has been and even if the lint is allowed. It stops at a variable that a pattern binds.

use std::collections::HashMap;

/// The most steps that `clippy` may take from one variable.
const MAX_STEPS: u32 = 500;

/// How many steps `clippy` takes from each variable of one function.
#[derive(Default)]
pub struct Retrace {
    steps: HashMap<String, u32>,
    is_explained: bool,
}

impl Retrace {
    /// Records `let name = expr`, and gives any lines that must follow it.
    pub fn after(&mut self, name: &str, expr: &str) -> String {
        let words = expr.split(|c: char| !c.is_ascii_alphanumeric());
        let steps: u32 = 1 + words.filter_map(|word| self.steps.get(word)).sum::<u32>();
        if steps <= MAX_STEPS {
            self.steps.insert(name.to_owned(), steps);
            return String::new();
        }
        let comment: &str = match std::mem::replace(&mut self.is_explained, true) {
            false => {
                "    // Lines like this one keep clippy from retracing every path to a value.\n"
            }
            true => "",
        };
        format!("{comment}    let [{name}] = [{name}];\n")
    }
}

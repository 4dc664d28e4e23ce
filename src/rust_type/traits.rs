//! The traits of other crates that the type implements on request.

use crate::Error;

const FF: &str = include_str!("template/ff.rs");
const LONG_REPR: &str = include_str!("template/long_repr.rs");
const SHORT_REPR: &str = "type Repr = [u8; BYTES];\n";
const SUBTLE: &str = include_str!("template/subtle.rs");
const ZEROIZE: &str = include_str!("template/zeroize.rs");

/// `ff` needs `Default` of its bytes, which longer arrays lack.
const MAX_SHORT_REPR_BITS: u32 = 32 * 8;

/// The crates that were asked for.
#[derive(Default)]
pub struct Traits {
    pub ff: bool,
    subtle: bool,
    zeroize: bool,
}

impl Traits {
    pub fn new(crates: &[String]) -> Result<Traits, Error> {
        let mut traits: Traits = Traits::default();
        for name in crates {
            match name.as_str() {
                "ff" => (traits.ff, traits.subtle) = (true, true),
                "subtle" => traits.subtle = true,
                "zeroize" => traits.zeroize = true,
                _ => {
                    return Err(Error::input(format!(
                        "the type has no traits of {name:?}; choose from ff, subtle and zeroize"
                    )));
                }
            }
        }
        Ok(traits)
    }

    /// Their implementations, for a modulus of that many bits.
    pub fn templates(&self, bits: u32) -> Vec<&'static str> {
        let repr: &str = if bits <= MAX_SHORT_REPR_BITS { SHORT_REPR } else { LONG_REPR };
        chosen([(self.subtle, SUBTLE), (self.zeroize, ZEROIZE), (self.ff, FF), (self.ff, repr)])
    }

    /// What asks for them on the command line, after a space.
    pub fn flag(&self) -> String {
        let names = chosen([(self.ff, "ff"), (self.subtle, "subtle"), (self.zeroize, "zeroize")]);
        if names.is_empty() { String::new() } else { format!(" --traits {}", names.join(",")) }
    }

    /// A line for the opening comment.
    pub fn dependencies(&self) -> Option<String> {
        let crates: Vec<&str> = chosen([
            (self.ff, "ff 0.14, rand_core 0.10"),
            (self.subtle, "subtle 2"),
            (self.zeroize, "zeroize 1"),
        ]);
        (!crates.is_empty()).then(|| format!("Your crate must depend on {}.", crates.join(", ")))
    }
}

fn chosen<const N: usize>(options: [(bool, &'static str); N]) -> Vec<&'static str> {
    options.into_iter().filter_map(|(is_chosen, text)| is_chosen.then_some(text)).collect()
}

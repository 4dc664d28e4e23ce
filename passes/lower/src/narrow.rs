//! Takes from a program that fits the registers what a narrow machine lacks.

use std::sync::{Mutex, PoisonError};

use fiatgen_ir::{Module, Program};
use fiatgen_rewrite::RuleSet;
use fiatgen_targets::Target;

use crate::Error;

type File = (&'static str, &'static str);

macro_rules! file {
    ($name:literal) => {
        (concat!("lower/", $name), include_str!(concat!("../rules/", $name)))
    };
}

/// One replay of a program. A width is that of a register.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    DoubleWords(u32),
    HalfWords(u32),
    SignedHalfWords(u32),
    SelectByMask,
    SelectByProduct,
}

/// The same function without the operations that `target` lacks, and with the same ranges.
pub(crate) fn lower(program: Program, target: &Target) -> Result<Program, Error> {
    let bits: u32 = target.register_bits;
    let pairs: Option<Stage> = match () {
        () if target.has_pairs => None,
        () if target.has_double_words() => Some(Stage::DoubleWords(bits)),
        () if target.has_unsigned => Some(Stage::HalfWords(bits)),
        () => Some(Stage::SignedHalfWords(bits)),
    };
    // These go last, as another replay would forget that the sum of their terms fits a word.
    let selects: Option<Stage> = match () {
        () if target.selects_by_product => Some(Stage::SelectByProduct),
        () if target.has_select => None,
        () => Some(Stage::SelectByMask),
    };
    (pairs.into_iter().chain(selects)).try_fold(program, |program, stage| {
        Ok(fiatgen_fold::replay_keeping_ranges(&program, stage.rules())?)
    })
}

/// The rules of every stage, at each width that a backend has.
pub(crate) fn built_in_rules() -> impl Iterator<Item = Module> {
    let on_words = |bits: u32| {
        [Stage::DoubleWords(bits), Stage::HalfWords(bits), Stage::SignedHalfWords(bits - 2)]
    };
    let selects: [Stage; 2] = [Stage::SelectByMask, Stage::SelectByProduct];
    [32, 64].into_iter().flat_map(on_words).chain(selects).map(Stage::module)
}

impl Stage {
    /// The folding rules, then its own. Each set is built once and kept.
    fn rules(self) -> &'static RuleSet<'static> {
        static BUILT: Mutex<Vec<(Stage, &RuleSet<'static>)>> = Mutex::new(Vec::new());

        let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, rules)) = built.iter().find(|(known, _)| *known == self) {
            return rules;
        }
        let module: &Module = Box::leak(Box::new(self.module()));
        let rules: &RuleSet<'_> =
            Box::leak(Box::new(RuleSet::new([fiatgen_fold::folding_rules(), module])));
        built.push((self, rules));
        rules
    }

    fn module(self) -> Module {
        const SINGLE_WIDTH: File = file!("single_width.fg");
        let (register_bits, files): (u32, &[File]) = match self {
            // Beside a double word, the register's own width is one more odd width.
            Stage::DoubleWords(bits) => (2 * bits, &[file!("odd_widths.fg")]),
            Stage::HalfWords(bits) => (bits, &[SINGLE_WIDTH]),
            Stage::SignedHalfWords(bits) => (bits, &[SINGLE_WIDTH, file!("no_wrapping.fg")]),
            Stage::SelectByMask => return fiatgen_fold::built_in(&[file!("select_by_mask.fg")]),
            Stage::SelectByProduct => {
                return fiatgen_fold::built_in(&[file!("select_by_product.fg")]);
            }
        };
        let machine: String = format!("fn register() -> Int {{ {register_bits} }}");
        fiatgen_fold::built_in(&[&[("lower/target", machine.as_str())], files].concat())
    }
}

//! Which rules each machine gets.

use std::sync::{Mutex, PoisonError};

use fiatgen_ir::Module;
use fiatgen_rewrite::RuleSet;
use fiatgen_targets::Target;

type File = (&'static str, &'static str);

const ODD_WIDTHS: File = ("lower/odd_widths.fg", include_str!("../rules/odd_widths.fg"));
const WRAPPING: File = ("lower/wrapping.fg", include_str!("../rules/wrapping.fg"));
const MUL_SPLIT: File = ("lower/mul_split.fg", include_str!("../rules/mul_split.fg"));
const SHIFTED_OPERANDS: File =
    ("lower/shifted_operands.fg", include_str!("../rules/shifted_operands.fg"));

/// What a rule set depends on.
#[derive(Clone, PartialEq, Eq)]
struct Recipe {
    register_bits: u32,
    files: Vec<File>,
}

/// The folding rules, then those that `target` needs. Each set is built once and kept.
pub(crate) fn for_target(target: &Target) -> &'static RuleSet<'static> {
    static BUILT: Mutex<Vec<(Recipe, &RuleSet<'static>)>> = Mutex::new(Vec::new());

    let recipe: Recipe = Recipe::new(target);
    let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, rules)) = built.iter().find(|(known, _)| *known == recipe) {
        return rules;
    }
    let module: &Module = Box::leak(Box::new(recipe.module()));
    let rules: &RuleSet<'_> =
        Box::leak(Box::new(RuleSet::new([fiatgen_fold::folding_rules(), module])));
    built.push((recipe, rules));
    rules
}

/// Every lowering rule, for each width of register that a backend has.
pub fn built_in_rules() -> Vec<Module> {
    // A signed machine with no double word keeps two bits of each register spare.
    [30, 32, 62, 64]
        .map(|register_bits| {
            Recipe { register_bits, files: vec![ODD_WIDTHS, WRAPPING, MUL_SPLIT] }.module()
        })
        .into_iter()
        .chain([Recipe::new(&Target::accelerator(256)).module()])
        .chain(crate::narrow::built_in_rules())
        .collect()
}

impl Recipe {
    fn new(target: &Target) -> Self {
        let mut files: Vec<File> = vec![ODD_WIDTHS, WRAPPING];
        if target.widest_bits == target.register_bits {
            files.push(MUL_SPLIT);
        }
        if target.shifted_operands {
            files.push(SHIFTED_OPERANDS);
        }
        Self { register_bits: target.register_bits, files }
    }

    fn module(&self) -> Module {
        let machine: String = format!("fn register() -> Int {{ {} }}", self.register_bits);
        fiatgen_fold::built_in(&[&[("lower/target", machine.as_str())], &self.files[..]].concat())
    }
}

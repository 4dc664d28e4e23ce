//! Sets of rules, ready to fire.

use fiatgen_ir::{Module, Pattern, Prim, Rule};

use crate::tree::Tree;

/// The rules of some modules, in the order in which they are tried, with their decision tree.
pub struct RuleSet<'m> {
    pub(crate) rules: Vec<(&'m Module, &'m Rule)>,
    pub(crate) tree: Tree<'m>,
    /// For each primitive, whether a rule starts with it.
    heads: Vec<bool>,
}

impl<'m> RuleSet<'m> {
    /// Every rule of each module.
    pub fn new(modules: impl IntoIterator<Item = &'m Module>) -> Self {
        let rules: Vec<(&'m Module, &'m Rule)> = modules
            .into_iter()
            .flat_map(|module| module.rules.iter().map(move |rule| (module, rule)))
            .collect();
        let mut heads: Vec<bool> = vec![false; Prim::ALL.len()];
        for (_, rule) in &rules {
            if let Pattern::App(prim, _) = rule.pattern {
                heads[prim as usize] = true;
            }
        }
        Self { tree: Tree::compile(rules.iter().map(|(_, rule)| &rule.pattern)), rules, heads }
    }

    pub(crate) fn starts_with(&self, prim: Prim) -> bool {
        self.heads[prim as usize]
    }
}

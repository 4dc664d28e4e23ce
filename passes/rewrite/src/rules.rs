//! Sets of rules, ready to fire.

use std::fmt;

use fiatgen_ir::{Literal, Module, Pattern, Prim, Rule};

use crate::tree::{Head, Tree};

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

/// The decision tree. A switch looks at the first of the values still to be matched.
impl fmt::Display for RuleSet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_tree(f, &self.tree, 0)
    }
}

impl RuleSet<'_> {
    fn write_tree(&self, f: &mut fmt::Formatter<'_>, tree: &Tree<'_>, depth: usize) -> fmt::Result {
        let indent: String = "  ".repeat(depth);
        match tree {
            Tree::Fail => writeln!(f, "{indent}fail"),
            Tree::Try(rules, otherwise) => {
                rules.iter().try_for_each(|&index| {
                    writeln!(f, "{indent}try {}", self.rules[index].1.name)
                })?;
                self.write_tree(f, otherwise, depth)
            }
            Tree::Swap(distance, next) => {
                writeln!(f, "{indent}swap 0 and {distance}")?;
                self.write_tree(f, next, depth)
            }
            Tree::Switch(cases, default) => {
                writeln!(f, "{indent}switch")?;
                for (head, next) in cases {
                    match head {
                        Head::Prim(prim, _) => writeln!(f, "{indent}  case {}", prim.name()),
                        Head::Literal(Literal::Int(x)) => writeln!(f, "{indent}  case {x}"),
                        Head::Literal(Literal::Bool(x)) => writeln!(f, "{indent}  case {x}"),
                        Head::Literal(Literal::Str(text)) => writeln!(f, "{indent}  case {text:?}"),
                    }?;
                    self.write_tree(f, next, depth + 2)?;
                }
                writeln!(f, "{indent}  otherwise")?;
                self.write_tree(f, default, depth + 2)
            }
        }
    }
}

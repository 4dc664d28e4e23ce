//! Sets of rules, ready to fire.

use std::fmt;

use fiatgen_ir::{Literal, Module, Node, Prim, Rule, Variable};

use crate::tree::{Head, Tree};

/// The rules of some modules, in the order in which they are tried, with their decision tree.
pub struct RuleSet<'m> {
    pub(crate) rules: Vec<(&'m Module, &'m Rule)>,
    pub(crate) tree: Tree<'m>,
    /// For each rule whose result is just one of its variables, which one.
    pub(crate) projections: Vec<Option<usize>>,
    /// For each primitive, the first case of the root switch that it heads.
    first_cases: Vec<Option<usize>>,
}

impl<'m> RuleSet<'m> {
    /// Every rule of each module.
    pub fn new(modules: impl IntoIterator<Item = &'m Module>) -> Self {
        let rules: Vec<(&'m Module, &'m Rule)> = modules
            .into_iter()
            .flat_map(|module| module.rules.iter().map(move |rule| (module, rule)))
            .collect();
        let tree: Tree<'m> = Tree::compile(rules.iter().map(|(_, rule)| &rule.pattern));
        let first_case = |&prim: &Prim| {
            tree.cases().iter().position(|(head, _)| matches!(*head, Head::Prim(p, _) if p == prim))
        };
        Self {
            first_cases: Prim::ALL.iter().map(first_case).collect(),
            projections: rules.iter().map(|(module, rule)| projection(module, rule)).collect(),
            tree,
            rules,
        }
    }

    /// What is left of the tree for a call of `prim`, if any rule starts with one.
    #[inline]
    pub(crate) fn tree_for(&self, prim: Prim, arity: usize) -> Option<&Tree<'m>> {
        let cases: &[(Head<'m>, Tree<'m>)] = &self.tree.cases()[self.first_cases[prim as usize]?..];
        cases
            .iter()
            .find(|(head, _)| matches!(*head, Head::Prim(p, n) if (p, n) == (prim, arity)))
            .map(|(_, tree)| tree)
    }
}

fn projection(module: &Module, rule: &Rule) -> Option<usize> {
    let Node::Lambda { body, .. } = module.node(module.global(rule.result).definition().lambda)
    else {
        return None;
    };
    match module.node(*body) {
        Node::Var(Variable::Local(slot)) => Some(*slot as usize),
        _ => None,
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

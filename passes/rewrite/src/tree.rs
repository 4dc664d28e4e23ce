//! Decision trees, after Maranget, "Compiling Pattern Matching to Good Decision Trees" (2008).
//!
//! A tree only narrows down which rules to try. Each is then matched in full, so a mistake here
//! could miss a rewrite but never make a wrong one.

use fiatgen_ir::{Literal, Pattern, Prim};

/// A tree has at most about this many switches; past that, rules are tried one by one.
const MAX_SWITCHES: usize = 20_000;

/// What to do with a stack of values, whose top is examined first.
#[derive(Debug)]
pub(crate) enum Tree<'m> {
    /// Try these rules in order, then go on.
    Try(Vec<usize>, Box<Tree<'m>>),
    /// Exchange the top value with the one this far below it.
    Swap(usize, Box<Tree<'m>>),
    /// Replace the top value with its arguments if it has one of these heads, else drop it.
    Switch(Vec<(Head<'m>, Tree<'m>)>, Box<Tree<'m>>),
    Fail,
}

/// What a switch tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Head<'m> {
    Literal(&'m Literal),
    /// A primitive and its number of arguments.
    Prim(Prim, usize),
}

/// What one rule still asks of the stack. `None` matches anything.
#[derive(Clone)]
struct Row<'m> {
    rule: usize,
    stack: Vec<Option<&'m Pattern>>,
}

impl<'m> Tree<'m> {
    /// The tree for these rules, numbered in order, on a stack of one term.
    pub(crate) fn compile(patterns: impl Iterator<Item = &'m Pattern>) -> Self {
        let rows: Vec<Row<'m>> =
            patterns.enumerate().map(|(rule, p)| Row { rule, stack: vec![Some(p)] }).collect();
        Self::from_rows(rows, &mut { MAX_SWITCHES }, 0)
    }

    /// The cases, if it is a switch. The root is one unless there are no rules.
    pub(crate) fn cases(&self) -> &[(Head<'m>, Tree<'m>)] {
        match self {
            Tree::Switch(cases, _) => cases,
            _ => &[],
        }
    }

    fn from_rows(mut rows: Vec<Row<'m>>, budget: &mut usize, depth: usize) -> Self {
        let exhausted: bool = *budget == 0 || depth > 100;
        let settled: usize =
            rows.iter().take_while(|row| exhausted || row.first_test().is_none()).count();
        if settled > 0 {
            let rules: Vec<usize> = rows.drain(..settled).map(|row| row.rule).collect();
            return Tree::Try(rules, Box::new(Self::from_rows(rows, budget, depth)));
        }
        match rows.first().and_then(Row::first_test) {
            None => Tree::Fail,
            Some(0) => Self::switch(&rows, budget, depth + 1),
            Some(distance) => {
                for row in &mut rows {
                    let top: usize = row.stack.len() - 1;
                    row.stack.swap(top, top - distance);
                }
                Tree::Swap(distance, Box::new(Self::switch(&rows, budget, depth + 1)))
            }
        }
    }

    fn switch(rows: &[Row<'m>], budget: &mut usize, depth: usize) -> Self {
        *budget = budget.saturating_sub(rows.len());
        let mut heads: Vec<Head<'m>> = Vec::new();
        for head in rows.iter().filter_map(Row::top_head) {
            if !heads.contains(&head) {
                heads.push(head);
            }
        }
        let mut branch = |head: Option<Head<'m>>| {
            Self::from_rows(
                rows.iter().filter_map(|row| row.specialise(head)).collect(),
                budget,
                depth,
            )
        };
        let cases: Vec<(Head<'m>, Tree<'m>)> =
            heads.into_iter().map(|head| (head, branch(Some(head)))).collect();
        Tree::Switch(cases, Box::new(branch(None)))
    }
}

impl<'m> Row<'m> {
    /// How far below the top its first real pattern is.
    fn first_test(&self) -> Option<usize> {
        self.stack.iter().rev().position(|&pattern| head_of(pattern).is_some())
    }

    fn top_head(&self) -> Option<Head<'m>> {
        head_of(*self.stack.last()?)
    }

    /// What is left to match once the top value is known to have `head`, or none of the heads.
    fn specialise(&self, head: Option<Head<'m>>) -> Option<Self> {
        if self.top_head().is_some_and(|own| Some(own) != head) {
            return None;
        }
        let mut row: Self = self.clone();
        match (row.stack.pop()?, head) {
            (Some(Pattern::App(_, args)), _) => row.stack.extend(args.iter().rev().map(Some)),
            (_, Some(Head::Prim(_, arity))) => row.stack.extend(std::iter::repeat_n(None, arity)),
            _ => {}
        }
        Some(row)
    }
}

fn head_of(pattern: Option<&Pattern>) -> Option<Head<'_>> {
    match pattern? {
        Pattern::Var(_) => None,
        Pattern::Literal(literal) => Some(Head::Literal(literal)),
        Pattern::App(prim, args) => Some(Head::Prim(*prim, args.len())),
    }
}

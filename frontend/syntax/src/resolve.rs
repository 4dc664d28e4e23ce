//! Gives global names their meaning, and orders a file's functions by what they use.

use std::ops::Range;

use fiatgen_ir::{DefId, Module, Node, Prim};
use rustc_hash::FxHashSet;

use crate::error::{Fault, Outcome, fault, quoted};
use crate::file::{File, Mention, Symbol, Word};

/// Whether the file's own functions can be named in it. An expression cannot name itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OwnNames {
    Visible,
    Hidden,
}

/// Fills in the node of every mention. The file's functions follow the module's definitions.
pub(crate) fn resolve(module: &Module, file: &mut File<'_>, own: OwnNames) -> Outcome<()> {
    distinct(file, file.functions.iter().map(|function| function.name))?;
    distinct(file, file.aliases.iter().map(|alias| alias.name))?;
    distinct(file, file.rules.iter().map(|rule| rule.name))?;

    // Later meanings overwrite earlier ones.
    let mut meanings: Vec<Option<Node>> = vec![None; file.symbol_count()];
    let mut define = |symbol: Option<Symbol>, meaning: Node| {
        if let Some(symbol) = symbol {
            meanings[symbol.0 as usize] = Some(meaning);
        }
    };
    for &prim in Prim::ALL {
        if !matches!(prim, Prim::If | Prim::Tuple | Prim::List | Prim::None | Prim::Assert) {
            define(file.symbol(prim.name()), Node::Prim(prim));
        }
    }
    for (definition, id) in module.definitions.iter().zip(0..) {
        define(file.symbol(&definition.name), Node::Global(DefId(id)));
    }
    if own == OwnNames::Visible {
        for (function, id) in file.functions.iter().zip(module.definitions.len() as u32..) {
            define(Some(function.name.symbol), Node::Global(DefId(id)));
        }
    }

    for index in 0..file.mentions.len() {
        let Mention { node, symbol, in_condition } = file.mentions[index];
        let refuse = |problem: &str, help: &str| {
            fault(file.at(node), format!("{} {problem}", quoted(file.name(symbol))), help)
        };
        *file.node_mut(node) = match &meanings[symbol.0 as usize] {
            Some(Node::Prim(Prim::Lower | Prim::Upper)) if !in_condition => {
                let help: &str = "only the condition of a rule, after its `if`, can read bounds";
                return Err(refuse("is not allowed here", help));
            }
            Some(meaning) => meaning.clone(),
            None => {
                let help: &str = "check the spelling, or define it with `let` or `fn`";
                return Err(refuse("is not defined", help));
            }
        };
    }
    Ok(())
}

/// Refuses the second of two equal names.
pub(crate) fn distinct(file: &File<'_>, mut words: impl Iterator<Item = Word>) -> Outcome<()> {
    let mut seen: FxHashSet<Symbol> = FxHashSet::default();
    match words.find(|word| !seen.insert(word.symbol)) {
        Some(word) => {
            let cause: String = format!("{} is defined twice", quoted(file.name(word.symbol)));
            Err(fault(word.at, cause, "rename or remove one of them"))
        }
        None => Ok(()),
    }
}

/// The indices of the file's functions, each after those that it uses.
pub(crate) fn callees_first(module: &Module, file: &File<'_>) -> Outcome<Vec<usize>> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        Unseen,
        OnPath,
        Ordered,
    }
    let mut states: Vec<State> = vec![State::Unseen; file.functions.len()];
    let mut order: Vec<usize> = Vec::with_capacity(states.len());
    // Each function on the path of the search, with the mentions that it has left.
    let mut path: Vec<(usize, Range<usize>)> = Vec::new();
    for root in 0..states.len() {
        if states[root] == State::Unseen {
            states[root] = State::OnPath;
            path.push((root, file.functions[root].mentions.clone()));
        }
        while let Some((caller, mentions)) = path.last_mut() {
            let Some(mention) = mentions.next().map(|index| &file.mentions[index]) else {
                states[*caller] = State::Ordered;
                order.push(*caller);
                path.pop();
                continue;
            };
            let Node::Global(id) = file.node(mention.node) else { continue };
            let Some(callee) = (id.0 as usize).checked_sub(module.definitions.len()) else {
                continue;
            };
            match states[callee] {
                State::Ordered => {}
                State::OnPath => return Err(recursion(file, mention, *caller, callee)),
                State::Unseen => {
                    states[callee] = State::OnPath;
                    path.push((callee, file.functions[callee].mentions.clone()));
                }
            }
        }
    }
    Ok(order)
}

fn recursion(file: &File<'_>, mention: &Mention, caller: usize, callee: usize) -> Box<Fault> {
    let name = |index: usize| quoted(file.name(file.functions[index].name.symbol));
    let through: String =
        if caller == callee { String::new() } else { format!(" through {}", name(caller)) };
    fault(
        file.at(mention.node),
        format!("{} calls itself{through}", name(callee)),
        "functions cannot be recursive; loop with `fold`, `list_rec` or `nat_rec`",
    )
}

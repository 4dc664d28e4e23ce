//! Checks a rule and turns its left side into a pattern.

use fiatgen_ir::{DefId, Definition, Node, NodeId, Pattern, Prim, Rule, RuleVar, Type, Variable};

use super::Checker;
use crate::error::{Outcome, fault, quoted};
use crate::file::{File, ParsedRule};
use crate::limits::MAX_NESTING;
use crate::types::{BOOL, Former, Parts, Ty};

impl Checker<'_> {
    /// The rule, whose result and condition are appended to the file's definitions.
    pub(super) fn rule(&mut self, rule: &ParsedRule, added: &mut Vec<Definition>) -> Outcome<Rule> {
        let pattern: Pattern = left_side(self.file, rule)?;
        self.declare_generics(&rule.generics)?;
        let mut variables: Parts = Parts::new();
        for variable in &rule.variables {
            variables.push(self.declared(variable.annotation.as_ref())?);
        }
        let matched: Ty = self.types.unknown();
        let [side, test]: [Ty; 2] = [matched, BOOL].map(|result| {
            self.types.compound(Former::Function, &[&variables[..], &[result]].concat())
        });
        self.check(rule.pattern, side)?;
        self.rule_part(rule.result, side, "both sides of a rule must have the same type")?;
        if let Some(condition) = rule.condition {
            self.rule_part(condition, test, "the condition of a rule must be a `Bool`")?;
        }

        let side: Type = self.generalise(side, rule.name.at)?;
        let Type::Function(types, _) = &side else { unreachable!("it was built as a function") };
        let vars = rule.variables.iter().zip(types).map(|(variable, ty)| RuleVar {
            name: self.file.name(variable.name.symbol).clone(),
            ty: ty.clone(),
            constant: variable.constant,
        });
        let name = self.file.name(rule.name.symbol);
        let mut define = |part: &str, lambda: NodeId, ty: Type| {
            added.push(Definition { name: format!("{part} of {name}").into(), ty, lambda });
            DefId((self.module.definitions.len() + added.len() - 1) as u32)
        };
        Ok(Rule {
            name: name.clone(),
            vars: vars.collect(),
            pattern,
            result: define("result", rule.result, side.clone()),
            condition: rule.condition.map(|lambda| {
                define("condition", lambda, Type::Function(types.clone(), Type::Bool.into()))
            }),
            again: rule.again,
            span: rule.span,
        })
    }

    /// Checks a part, and explains a mismatch of the whole part by what the rule demands.
    fn rule_part(&mut self, lambda: NodeId, ty: Ty, demand: &str) -> Outcome<()> {
        self.check(lambda, ty).map_err(|mut fault| {
            if fault.at == self.file.at(body(self.file, lambda)) && fault.help == super::MISMATCH {
                fault.help = demand.into();
            }
            fault
        })
    }
}

fn body(file: &File<'_>, lambda: NodeId) -> NodeId {
    let Node::Lambda { body, .. } = file.node(lambda) else { unreachable!("parsed as a lambda") };
    *body
}

fn left_side(file: &File<'_>, rule: &ParsedRule) -> Outcome<Pattern> {
    let root: NodeId = body(file, rule.pattern);
    let mut used: Vec<bool> = vec![false; rule.variables.len()];
    let pattern: Pattern = pattern(file, root, &mut used, 0)?;
    if !matches!(pattern, Pattern::App(..)) {
        let cause: &str = "a pattern cannot be just a variable or a literal";
        return Err(fault(file.at(root), cause, "match an operation, such as `n + 0`"));
    }
    if let Some((unused, _)) = rule.variables.iter().zip(used).find(|(_, used)| !used) {
        let name: String = quoted(file.name(unused.name.symbol));
        let cause: String = format!("{name} does not stand in the pattern, so it gets no value");
        return Err(fault(unused.name.at, cause, "use it left of `=>`, or remove it"));
    }
    Ok(pattern)
}

fn pattern(file: &File<'_>, node: NodeId, used: &mut [bool], depth: u32) -> Outcome<Pattern> {
    if depth >= MAX_NESTING {
        let cause: String =
            format!("this pattern is deeper than the limit of {MAX_NESTING} levels");
        let help: &str = "match less at once; each operator and each list element is a level";
        return Err(fault(file.at(node), cause, help));
    }
    match file.node(node) {
        Node::Var(Variable::Local(index)) => {
            used[*index as usize] = true;
            return Ok(Pattern::Var(*index));
        }
        Node::Literal(literal) => return Ok(Pattern::Literal(literal.clone())),
        Node::App { head, args, .. } => {
            if let Node::Prim(prim) = *file.node(*head) {
                let is_list: bool = prim == Prim::List;
                let mut parts: Vec<Pattern> = Vec::new();
                for (&arg, index) in args.iter().zip(0..) {
                    parts.push(pattern(file, arg, used, depth + 1 + u32::from(is_list) * index)?);
                }
                if !is_list {
                    return Ok(Pattern::App(prim, parts));
                }
                let empty: Pattern = Pattern::App(Prim::List, Vec::new());
                let cons =
                    |tail: Pattern, head: Pattern| Pattern::App(Prim::Cons, vec![head, tail]);
                return Ok(parts.into_iter().rfold(empty, cons));
            }
        }
        _ => {}
    }
    let help: &str = "a pattern holds calls of primitives, operators, literals, tuples, lists \
                      and the rule's variables; functions are unfolded before rules see them";
    Err(fault(file.at(node), "this cannot stand in a pattern", help))
}

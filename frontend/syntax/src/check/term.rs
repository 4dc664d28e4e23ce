//! The typing rules of terms.
//!
//! The expected type is pushed inwards, so that an error points at the smallest wrong part.

use fiatgen_ir::{DefId, Literal, Node, NodeId, Prim, Type, Variable};
use smallvec::SmallVec;

use super::Checker;
use super::primitive::{operator_type, primitive_type};
use crate::error::{Fault, Outcome, counted, fault, quoted, too_deep};
use crate::limits::MAX_NESTING;
use crate::types::{BOOL, Former, INT, Parts, STR, Ty};

/// Where the variables of the current function start in [`Checker::variables`].
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    captured: usize,
    slots: usize,
}

impl<'f> Checker<'f> {
    pub(super) fn infer(&mut self, node: NodeId) -> Outcome<Ty> {
        let ty: Ty = self.types.unknown();
        self.check(node, ty)?;
        Ok(ty)
    }

    pub(super) fn check(&mut self, mut node: NodeId, expected: Ty) -> Outcome<()> {
        if self.depth == MAX_NESTING {
            return Err(too_deep(self.file.at(node)));
        }
        self.depth += 1;
        let found: Ty = loop {
            break match self.file.node(node) {
                Node::Var(variable) => self.variable(*variable),
                Node::Literal(Literal::Int(_)) => INT,
                Node::Literal(Literal::Bool(_)) => BOOL,
                Node::Literal(Literal::Str(_)) => STR,
                Node::Prim(prim) => primitive_type(&mut self.types, *prim),
                Node::Global(id) => self.global(*id, self.file.at(node))?,
                Node::App { head, args, .. } => self.application(node, *head, args, expected)?,
                Node::Lambda { params, slots, captures, body } => {
                    let signature: Parts = self.signature(node, params.len(), expected)?;
                    self.function_body(&signature, *slots, captures, *body)?;
                    expected
                }
                Node::Let { value, names, first_slot, body } => {
                    self.bind(node, *value, names.len(), *first_slot)?;
                    node = *body;
                    continue;
                }
            };
        };
        self.depth -= 1;
        self.expect(node, found, expected)
    }

    fn variable(&self, variable: Variable) -> Ty {
        match variable {
            Variable::Local(slot) => self.variables[self.frame.slots + slot as usize],
            Variable::Captured(index) => self.variables[self.frame.captured + index as usize],
        }
    }

    fn global(&mut self, id: DefId, at: u32) -> Outcome<Ty> {
        let ty: &Type = match (id.0 as usize).checked_sub(self.module.definitions.len()) {
            Some(own) => &self.function_types[own],
            None => &self.module.definitions[id.0 as usize].ty,
        };
        self.types.instantiate(ty).map_err(|clash| self.over_limit(at, clash))
    }

    /// The types of a lambda's parameters and result.
    fn signature(&mut self, lambda: NodeId, params: usize, expected: Ty) -> Outcome<Parts> {
        let mut signature: Parts = Parts::new();
        for index in 0..=params {
            signature.push(self.declared(self.file.annotation(lambda, index))?);
        }
        let found: Ty = self.types.compound(Former::Function, &signature);
        self.expect(lambda, found, expected)?;
        Ok(signature)
    }

    fn function_body(
        &mut self,
        signature: &[Ty],
        slots: u32,
        captures: &[Variable],
        body: NodeId,
    ) -> Outcome<()> {
        let (params, result): (&[Ty], &[Ty]) = signature.split_at(signature.len() - 1);
        let captured: usize = self.variables.len();
        for &capture in captures {
            self.variables.push(self.variable(capture));
        }
        let frame: Frame = Frame { captured, slots: self.variables.len() };
        self.variables.extend_from_slice(params);
        // Each `let` overwrites its slots before they are read.
        self.variables.resize(frame.slots + slots as usize, INT);
        let outer: Frame = std::mem::replace(&mut self.frame, frame);
        self.check(body, result[0])?;
        self.frame = outer;
        self.variables.truncate(captured);
        Ok(())
    }

    fn bind(&mut self, node: NodeId, value: NodeId, count: usize, first_slot: u32) -> Outcome<()> {
        let whole: Ty = self.declared(self.file.annotation(node, 0))?;
        self.check(value, whole)?;
        let first: usize = self.frame.slots + first_slot as usize;
        if count == 1 {
            self.variables[first] = whole;
            return Ok(());
        }
        let parts: Parts = (0..count).map(|_| self.types.unknown()).collect();
        self.variables[first..first + count].copy_from_slice(&parts);
        let pattern: Ty = self.types.compound(Former::Tuple, &parts);
        self.expect(node, whole, pattern)
    }

    /// The type of an application, which the caller still compares with `expected`.
    fn application(
        &mut self,
        node: NodeId,
        head: NodeId,
        args: &[NodeId],
        expected: Ty,
    ) -> Outcome<Ty> {
        match (self.file.node(head), args) {
            (Node::Prim(Prim::If), &[condition, then, otherwise]) => {
                self.check(condition, BOOL)?;
                self.check(then, expected)?;
                self.check(otherwise, expected)?;
                Ok(expected)
            }
            (Node::Prim(Prim::Tuple), _) => {
                let parts: Parts = self.expected_parts(expected, Former::Tuple, args.len());
                args.iter().zip(&parts).try_for_each(|(&arg, &part)| self.check(arg, part))?;
                Ok(self.types.compound(Former::Tuple, &parts))
            }
            (Node::Prim(Prim::List), _) => {
                let element: Ty = self.expected_parts(expected, Former::List, 1)[0];
                args.iter().try_for_each(|&arg| self.check(arg, element))?;
                Ok(self.types.compound(Former::List, &[element]))
            }
            (&Node::Prim(operator), &[left, right]) if operator.infix().is_some() => {
                self.operator_chain(node, operator, left, right)
            }
            _ => self.call(node, head, args),
        }
    }

    /// The parts of `expected` if it has that form, and unknowns otherwise.
    fn expected_parts(&mut self, expected: Ty, former: Former, count: usize) -> Parts {
        match self.types.parts(expected, former) {
            Some(parts) if parts.len() == count => Parts::from_slice(parts),
            _ => (0..count).map(|_| self.types.unknown()).collect(),
        }
    }

    /// Checks `a + b + c + …` in a loop, since it can be as long as the program.
    fn operator_chain(
        &mut self,
        node: NodeId,
        operator: Prim,
        mut left: NodeId,
        right: NodeId,
    ) -> Outcome<Ty> {
        let mut links: SmallVec<[(NodeId, Prim, NodeId); 4]> = SmallVec::new();
        links.push((node, operator, right));
        while let Node::App { head, args, .. } = self.file.node(left)
            && let (&Node::Prim(operator), &[first, second]) = (self.file.node(*head), &**args)
            && operator.infix().is_some()
        {
            links.push((left, operator, second));
            left = first;
        }
        let mut found: Ty = self.infer(left)?;
        for &(node, operator, right) in links.iter().rev() {
            let (operand, result): (Ty, Ty) = operator_type(operator);
            self.expect(left, found, operand)?;
            self.check(right, operand)?;
            (left, found) = (node, result);
        }
        Ok(found)
    }

    fn call(&mut self, node: NodeId, head: NodeId, args: &[NodeId]) -> Outcome<Ty> {
        let callee: Ty = match self.file.node(head) {
            // The usual callees need no unknown to be solved.
            Node::Global(id) => self.global(*id, self.file.at(head))?,
            Node::Prim(prim) => primitive_type(&mut self.types, *prim),
            _ => self.infer(head)?,
        };
        let signature: Parts = self.expected_parts(callee, Former::Function, args.len() + 1);
        if self.types.is_unknown(callee) {
            let function: Ty = self.types.compound(Former::Function, &signature);
            self.expect(head, callee, function)?;
        }
        if self.types.parts(callee, Former::Function).map(<[Ty]>::len) != Some(signature.len()) {
            return Err(self.bad_call(node, callee, args.len()));
        }
        // Lambdas go last, when the other arguments have told what their parameters are.
        for lambdas in [false, true] {
            for (&arg, &param) in args.iter().zip(&signature) {
                if matches!(self.file.node(arg), Node::Lambda { .. }) == lambdas {
                    self.check(arg, param)?;
                }
            }
        }
        Ok(signature[args.len()])
    }

    #[cold]
    fn bad_call(&mut self, node: NodeId, callee: Ty, given: usize) -> Box<Fault> {
        let at: u32 = self.file.at(node);
        let ty: String = quoted(&self.types.show(callee, self.file));
        match self.types.parts(callee, Former::Function) {
            Some(parts) => fault(
                at,
                format!("this takes {} but is given {given}", counted(parts.len() - 1, "argument")),
                format!("pass every argument of {ty} at once"),
            ),
            None => fault(
                at,
                format!("this is called, but its type {ty} is not a function"),
                "look for a missing operator, or for a variable that shadows a function",
            ),
        }
    }
}

//! Makes errors inside the prelude and the field library point at the user's call.
//!
//! An operation carries the line that it is written on. So each line of the user's that names a
//! built-in function gets a copy of that function, in which every call claims to be on that line.

use fiatgen_ir::{DefId, Definition, Module, Node, NodeId, Span};
use rustc_hash::FxHashMap;

/// Past this many copied nodes, an error points at the start of the function.
const MAX_COPIED_NODES: usize = 2_000_000;

struct Copier<'m> {
    module: &'m mut Module,
    copies: FxHashMap<(DefId, u32), DefId>,
}

/// The user's nodes are those from `first_own` on.
pub(super) fn attribute(module: &mut Module, first_own: usize) {
    let count: usize = module.nodes.len();
    let mut copier: Copier<'_> = Copier { module, copies: FxHashMap::default() };
    for index in first_own..count {
        let Node::App { head, args, span } = copier.module.nodes[index].clone() else { continue };
        // Each mention of a function has a node of its own.
        for mention in args.iter().chain([&head]).map(|id| id.0 as usize) {
            if let Node::Global(id) = copier.module.nodes[mention]
                && (copier.module.global(id).definition().lambda.0 as usize) < first_own
                && copier.module.nodes.len() < count + MAX_COPIED_NODES
            {
                copier.module.nodes[mention] = Node::Global(copier.definition(id, span));
            }
        }
    }
}

impl Copier<'_> {
    fn definition(&mut self, id: DefId, at: Span) -> DefId {
        if let Some(&copy) = self.copies.get(&(id, at.line)) {
            return copy;
        }
        let Definition { name, ty, lambda } = self.module.global(id).definition().clone();
        let lambda: NodeId = self.node(lambda, at);
        let copy: DefId = DefId(self.module.definitions.len() as u32);
        self.module.definitions.push(Definition {
            name: format!("copy of {name}").into(),
            ty,
            lambda,
        });
        self.copies.insert((id, at.line), copy);
        copy
    }

    /// Only built-in code is copied, so the depth of this recursion is fixed.
    fn node(&mut self, id: NodeId, at: Span) -> NodeId {
        let mut node: Node = self.module.node(id).clone();
        match &mut node {
            Node::Var(_) | Node::Literal(_) | Node::Prim(_) => return id,
            Node::Global(callee) => *callee = self.definition(*callee, at),
            Node::App { head, args, span } => {
                *span = at;
                args.iter_mut().chain([head]).for_each(|part| *part = self.node(*part, at));
            }
            Node::Lambda { body, .. } => *body = self.node(*body, at),
            Node::Let { value, body, .. } => {
                (*value, *body) = (self.node(*value, at), self.node(*body, at));
            }
        }
        self.module.nodes.push(node);
        NodeId(self.module.nodes.len() as u32 - 1)
    }
}

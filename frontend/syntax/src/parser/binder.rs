//! The grammar of what binds variables: patterns, functions and blocks.

use fiatgen_ir::{Name, Node, NodeId, Prim, Variable};

use super::Parser;
use crate::error::{Outcome, fault, quoted};
use crate::file::{Annotation, Symbol, Word};
use crate::lexer::{Kind, Token};
use crate::scope::Frame;

pub(super) enum Pattern {
    Name(Word),
    Ignored,
    Tuple(Vec<Pattern>, u32),
}

/// A `let` that waits for its body, so that a chain of them is built in a loop.
struct OpenLet {
    value: NodeId,
    names: Box<[Name]>,
    first_slot: u32,
    annotation: Option<Box<Annotation>>,
    at: u32,
}

impl<'t> Parser<'t> {
    fn pattern(&mut self) -> Outcome<Pattern> {
        let at: u32 = self.token.at;
        if self.eat(Kind::Underscore)? {
            Ok(Pattern::Ignored)
        } else if self.eat(Kind::OpenParen)? {
            self.nested(|p| p.parenthesised(Self::pattern, |_, parts| Pattern::Tuple(parts, at)))
        } else {
            Ok(Pattern::Name(self.word("a pattern is a name, `_` or a tuple of patterns")?))
        }
    }

    /// Parameters and their types, up to and including the closing token.
    pub(super) fn parameters(
        &mut self,
        close: Kind,
    ) -> Outcome<(Vec<Pattern>, Vec<Option<Annotation>>)> {
        let mut annotations: Vec<Option<Annotation>> = Vec::new();
        let patterns: Vec<Pattern> = self.separated(close, |parser| {
            let pattern: Pattern = parser.pattern()?;
            annotations.push(parser.annotation_after(Kind::Colon)?);
            Ok(pattern)
        })?;
        Ok((patterns, annotations))
    }

    /// A lambda whose body is read with the parameters in scope.
    pub(super) fn function(
        &mut self,
        patterns: &[Pattern],
        at: u32,
        body: fn(&mut Self) -> Outcome<NodeId>,
    ) -> Outcome<NodeId> {
        let mark: usize = self.scope.mark();
        self.scope.enter_function();
        self.scope.reserve(patterns.len());
        let params: Box<[Name]> = self.names(patterns);
        let mut lets: Vec<OpenLet> = Vec::new();
        self.bind(patterns, 0, 0, &mut lets)?;
        let body: NodeId = body(self)?;
        let body: NodeId = self.close(lets, body);
        let Frame { slots, captures, .. } = self.scope.leave_function();
        self.scope.restore(mark);
        Ok(self.file.add(Node::Lambda { params, slots, captures: captures.into(), body }, at))
    }

    /// `{ statements… result }`. Without a result it gives `()`.
    pub(super) fn block(&mut self) -> Outcome<NodeId> {
        self.expect(Kind::OpenBrace, "`{`", "a body or a branch stands between `{` and `}`")?;
        let mark: usize = self.scope.mark();
        let mut lets: Vec<OpenLet> = Vec::new();
        let result: NodeId = loop {
            match self.token.kind {
                Kind::Let => self.let_statement(&mut lets)?,
                Kind::Assert => self.assert_statement(&mut lets)?,
                Kind::CloseBrace => break self.apply(Prim::Tuple, [].into(), self.token),
                _ => break self.expression()?,
            }
        };
        let help: &str =
            "a block is `let` and `assert` statements, then one expression with no `;`";
        self.expect(Kind::CloseBrace, "`}`", help)?;
        self.scope.restore(mark);
        Ok(self.close(lets, result))
    }

    fn let_statement(&mut self, lets: &mut Vec<OpenLet>) -> Outcome<()> {
        const FORM: &str = "write `let name = value;`";
        self.advance()?;
        let at: u32 = self.token.at;
        let pattern: Pattern = self.pattern()?;
        let annotation: Option<Annotation> = self.annotation_after(Kind::Colon)?;
        self.expect(Kind::Equals, "`=`", FORM)?;
        let value: NodeId = self.expression()?;
        self.expect(Kind::Semicolon, "`;`", FORM)?;
        let parts: &[Pattern] = match &pattern {
            Pattern::Tuple(parts, _) => parts,
            whole => std::slice::from_ref(whole),
        };
        let first_slot: u32 = self.open(value, parts, annotation, at, lets);
        self.bind(parts, first_slot, first_slot, lets)
    }

    fn assert_statement(&mut self, lets: &mut Vec<OpenLet>) -> Outcome<()> {
        const FORM: &str = "write `assert left == right;`";
        let keyword: Token<'t> = self.advance()?;
        let left: NodeId = self.arithmetic()?;
        self.expect(Kind::Operator(Prim::Eq), "`==`", FORM)?;
        let right: NodeId = self.arithmetic()?;
        self.expect(Kind::Semicolon, "`;`", FORM)?;
        let fact: NodeId = self.apply(Prim::Assert, [left, right].into(), keyword);
        self.open(fact, &[Pattern::Ignored], None, keyword.at, lets);
        Ok(())
    }

    /// Starts a `let` with one slot for each part, and gives the first slot.
    fn open(
        &mut self,
        value: NodeId,
        parts: &[Pattern],
        annotation: Option<Annotation>,
        at: u32,
        lets: &mut Vec<OpenLet>,
    ) -> u32 {
        let first_slot: u32 = self.scope.reserve(parts.len());
        let names: Box<[Name]> = self.names(parts);
        lets.push(OpenLet { value, names, first_slot, annotation: annotation.map(Box::new), at });
        first_slot
    }

    /// Binds patterns to consecutive slots, with a further `let` for each tuple among them.
    ///
    /// The slots from `outermost` on belong to the same pattern or parameter list.
    fn bind(
        &mut self,
        patterns: &[Pattern],
        first_slot: u32,
        outermost: u32,
        lets: &mut Vec<OpenLet>,
    ) -> Outcome<()> {
        for (pattern, slot) in patterns.iter().zip(first_slot..) {
            match pattern {
                Pattern::Ignored => {}
                Pattern::Name(word) => {
                    if self.scope.bind(word.symbol, slot).is_some_and(|old| old >= outermost) {
                        let name: String = quoted(self.file.name(word.symbol));
                        let cause: String = format!("{name} is bound twice");
                        return Err(fault(word.at, cause, "rename one of them"));
                    }
                }
                Pattern::Tuple(parts, at) => {
                    let whole: NodeId = self.file.add(Node::Var(Variable::Local(slot)), *at);
                    let first_slot: u32 = self.open(whole, parts, None, *at, lets);
                    self.bind(parts, first_slot, outermost, lets)?;
                }
            }
        }
        Ok(())
    }

    fn names(&mut self, patterns: &[Pattern]) -> Box<[Name]> {
        let name = |pattern: &Pattern| {
            let symbol: Symbol = match pattern {
                Pattern::Name(word) => word.symbol,
                Pattern::Ignored => self.file.intern("_"),
                Pattern::Tuple(..) => self.file.intern("parts"),
            };
            self.file.name(symbol).clone()
        };
        patterns.iter().map(name).collect()
    }

    fn close(&mut self, lets: Vec<OpenLet>, result: NodeId) -> NodeId {
        lets.into_iter().rfold(
            result,
            |body, OpenLet { value, names, first_slot, annotation, at }| {
                let node: NodeId = self.file.add(Node::Let { value, names, first_slot, body }, at);
                if let Some(annotation) = annotation {
                    self.file.annotate(node, vec![Some(*annotation)]);
                }
                node
            },
        )
    }
}

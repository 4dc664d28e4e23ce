//! The grammar of named results and of `where`, `requires` and `ensures`.

use fiatgen_ir::{Node, NodeId, Prim};

use super::Parser;
use super::expression::precedence;
use crate::error::{Outcome, fault};
use crate::file::{Annotation, Clause, Constant, Interface, Quantity, Relation, Word};
use crate::lexer::{Kind, Token};
use crate::limits::MAX_FORMULA_SIZE;

const RELATION: &str = "write `a == b`, `a == b mod m`, `a < limit` or `a <= limit`";

impl<'t> Parser<'t> {
    /// An expression that uses no variable.
    pub(super) fn constant(&mut self, body: fn(&mut Self) -> Outcome<NodeId>) -> Outcome<Constant> {
        let at: u32 = self.token.at;
        let lambda: NodeId = self.function(&[], at, body)?;
        if matches!(self.file.node(lambda), Node::Lambda { captures, .. } if !captures.is_empty()) {
            return Err(fault(at, "this must be a constant", "use only literals and functions"));
        }
        self.file.constants.push(lambda);
        Ok(Constant { index: self.file.constants.len() - 1, at })
    }

    /// `-> T`, `-> (name: T, …)` or nothing.
    pub(super) fn results(&mut self, interface: &mut Interface) -> Outcome<Option<Annotation>> {
        const FORM: &str = "name every result or none, as in `-> (sum: u32, carry: Bit)`";
        if !self.eat(Kind::Arrow)? {
            return Ok(None);
        }
        let mut ahead = self.lexer.clone();
        let is_named: bool = self.token.kind == Kind::OpenParen
            && ahead.next()?.kind == Kind::Name
            && ahead.next()?.kind == Kind::Colon;
        if !is_named {
            return self.annotation().map(Some);
        }
        self.advance()?;
        let mut types: Vec<Annotation> = self.separated(Kind::CloseParen, |parser| {
            interface.results.push(parser.word(FORM)?);
            parser.expect(Kind::Colon, "`:`", FORM)?;
            parser.annotation()
        })?;
        Ok(if types.len() == 1 { types.pop() } else { Some(Annotation::Tuple(types)) })
    }

    pub(super) fn clauses(&mut self, interface: &mut Interface) -> Outcome<()> {
        const FORM: &str = "write `where name = eval(a) + eval(b)`";
        loop {
            let keyword: Token<'t> = self.token;
            interface.clauses.push(if self.eat_word("where")? {
                let name: Word = self.word(FORM)?;
                self.expect(Kind::Equals, "`=`", FORM)?;
                Clause::Where(name, self.side()?)
            } else if self.eat_word("requires")? {
                Clause::Requires(self.relation(keyword)?)
            } else if self.eat_word("ensures")? {
                Clause::Ensures(self.relation(keyword)?)
            } else {
                return Ok(());
            });
        }
    }

    fn relation(&mut self, keyword: Token<'t>) -> Outcome<Relation> {
        let left: Quantity = self.side()?;
        let Some(comparison @ (Prim::Eq | Prim::Lt | Prim::Le)) = self.next_operator() else {
            return Err(self.unexpected("`==`, `<` or `<=`", RELATION));
        };
        self.advance()?;
        let right: Quantity = self.side()?;
        let is_congruence: bool = comparison == Prim::Eq && self.eat_word("mod")?;
        let modulus: Option<Quantity> = if is_congruence { Some(self.side()?) } else { None };
        if self.next_operator().is_some() {
            return Err(self.unexpected("the end of the clause", "give each fact its own clause"));
        }
        Ok(Relation { left, comparison, right, modulus, at: keyword.at, span: self.span(keyword) })
    }

    fn side(&mut self) -> Outcome<Quantity> {
        self.quantity(precedence(Prim::Eq), &mut 0)
    }

    /// The operators above that precedence. `size` counts operands, which bounds the tree's depth.
    fn quantity(&mut self, floor: u8, size: &mut usize) -> Outcome<Quantity> {
        let mut left: Quantity = self.nested(|parser| parser.factor(size))?;
        while let Some(operator) = self.next_operator().filter(|&next| precedence(next) > floor) {
            let at: u32 = self.advance()?.at;
            let right: Quantity = self.quantity(precedence(operator), size)?;
            left = Quantity::Binary(operator, Box::new([left, right]), at);
        }
        Ok(left)
    }

    fn factor(&mut self, size: &mut usize) -> Outcome<Quantity> {
        *size += 1;
        if *size > MAX_FORMULA_SIZE {
            return Err(crate::entry::too_large(self.token.at));
        }
        let mut before = |parser: &mut Self, close: Kind, wanted: &str| -> Outcome<Quantity> {
            let inner: Quantity = parser.quantity(precedence(Prim::Eq), size)?;
            parser.expect(close, wanted, "write `(a + b)` or `select(bit, if_zero, if_one)`")?;
            Ok(inner)
        };
        Ok(match (self.token.kind, self.token.text, self.peek()?) {
            (Kind::OpenParen, ..) => {
                self.advance()?;
                before(self, Kind::CloseParen, "`)`")?
            }
            (Kind::Operator(Prim::Sub), ..) => {
                self.advance()?;
                Quantity::Negated(self.nested(|parser| parser.factor(size))?.into())
            }
            (Kind::Name, "select", Kind::OpenParen) => {
                self.advance()?;
                self.advance()?;
                Quantity::Select(Box::new([
                    before(self, Kind::Comma, "`,`")?,
                    before(self, Kind::Comma, "`,`")?,
                    before(self, Kind::CloseParen, "`)`")?,
                ]))
            }
            (Kind::Name, "eval", Kind::OpenParen) => {
                const FORM: &str = "`eval` takes the name of a parameter or a result";
                self.advance()?;
                self.advance()?;
                let name: Word = self.word(FORM)?;
                self.expect(Kind::CloseParen, "`)`", FORM)?;
                Quantity::Eval(name)
            }
            (Kind::Name, _, Kind::OpenParen) | (Kind::Number, ..) => {
                Quantity::Constant(self.constant(Self::calls)?)
            }
            (Kind::Name, _, Kind::OpenBracket) => {
                let name: Word = self.word(RELATION)?;
                self.advance()?;
                let index: Constant = self.constant(Self::arithmetic)?;
                self.expect(Kind::CloseBracket, "`]`", "write `name[3]`")?;
                Quantity::Element(name, index)
            }
            _ => Quantity::Name(self.word(RELATION)?),
        })
    }
}

//! The grammar of types.

use fiatgen_ir::Prim;

use super::Parser;
use crate::error::Outcome;
use crate::file::{Annotation, Constant, Word};
use crate::lexer::Kind;

const TYPES: &str = "a type is `Int`, `Nat`, `Bool`, `Str`, `(A, B)`, `[A]`, `Option<A>`, `fn(A, B) -> R` or a name";

impl Parser<'_> {
    /// A type, if the token that announces one comes next.
    pub(super) fn annotation_after(&mut self, kind: Kind) -> Outcome<Option<Annotation>> {
        Ok(if self.eat(kind)? { Some(self.annotation()?) } else { None })
    }

    pub(super) fn annotation(&mut self) -> Outcome<Annotation> {
        self.nested(|parser| {
            if parser.eat(Kind::OpenParen)? {
                parser.parenthesised(Self::annotation, |_, parts| Annotation::Tuple(parts))
            } else if parser.eat(Kind::OpenBracket)? {
                let element: Annotation = parser.annotation()?;
                let list: Annotation = match parser.eat(Kind::Semicolon)? {
                    true => Annotation::Array(element.into(), parser.constant(Self::arithmetic)?),
                    false => Annotation::List(element.into()),
                };
                parser.expect(Kind::CloseBracket, "`]`", TYPES)?;
                Ok(list)
            } else if parser.eat(Kind::Fn)? {
                parser.expect(Kind::OpenParen, "`(`", TYPES)?;
                let params: Vec<Annotation> =
                    parser.separated(Kind::CloseParen, Self::annotation)?;
                parser.expect(Kind::Arrow, "`->`", TYPES)?;
                Ok(Annotation::Function(params, parser.annotation()?.into()))
            } else if parser.eat_word("Option")? {
                parser.expect(Kind::Operator(Prim::Lt), "`<`", TYPES)?;
                let element: Annotation = parser.annotation()?;
                parser.expect(Kind::Operator(Prim::Gt), "`>`", TYPES)?;
                Ok(Annotation::Option(element.into()))
            } else if parser.token.kind == Kind::Name {
                let name: Word = parser.word(TYPES)?;
                if !parser.eat_word("in")? {
                    return Ok(Annotation::Named(name));
                }
                let least: Constant = parser.constant(Self::arithmetic)?;
                parser.expect(Kind::Through, "`..=`", "write a range as in `Int in 0..=1000`")?;
                Ok(Annotation::Ranged(name, least, parser.constant(Self::arithmetic)?))
            } else {
                Err(parser.unexpected("a type", TYPES))
            }
        })
    }
}

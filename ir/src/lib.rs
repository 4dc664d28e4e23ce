//! The terms, programs and contracts of fiatgen.
//!
//! A source file becomes a [`Module`], which the passes read as [`Expr`]. Specialising an `Expr`
//! gives a flat [`Program`], which is held to a [`Contract`]. [`Prim`] gives each primitive its
//! one meaning.

mod contract;
mod data;
mod divsteps;
mod expr;
mod frame;
pub mod int;
mod interpret;
mod interval;
mod module;
mod op;
mod prim;
mod print;
mod program;
mod routine;
mod rule;
mod run;
mod source;
mod types;

pub use contract::{Contract, Fact, Formula, Limb, Param, ParamRef, Scalar};
pub use data::Data;
pub use divsteps::Divsteps;
pub use expr::{Arena, Binder, Closure, Expr, Ident, Literal, Subterm, Subterms, Term};
pub use int::Int;
pub use interpret::{InterpretError, interpret};
pub use interval::{IntType, Interval};
pub use module::{DefId, Definition, Global, Module, Name, Node, NodeId, Variable};
pub use op::Op;
pub use prim::{Answer, MAX_INT_BITS, Prim, TooLarge};
pub use print::print_term;
pub use program::{Assign, Function, Operand, Program, Stmt, ValueId};
pub use routine::{Callee, Place, Routine, Step};
pub use rule::{Pattern, Rule, RuleVar};
pub use run::RunError;
pub use source::{Source, Span};
pub use types::Type;

//! Prints terms as `.fg` text.
//!
//! What is left to print is kept on a stack, so a term may have any depth. Variables are left as
//! holes in the text and named at the end, when every name that they must avoid is known.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use crate::{Arena, Binder, Expr, Ident, Int, Literal, Prim, Subterms, Term, int};

/// Places that bind tighter than any binary operator.
const UNARY: u8 = 10;
const CALLEE: u8 = 11;
/// A deeper block is not indented further, which keeps the text linear in the term.
const MAX_INDENT: usize = 16;

/// `.fg` text for a term, with a different name for each variable.
///
/// It parses again to the same meaning wherever the names of the definitions and primitives that it
/// uses mean the same, as long as it keeps within the parser's limit on nesting.
pub fn print_term(term: &impl Term) -> String {
    let arena: Arena = Arena::default();
    let mut printer: Printer<'_> = Printer::default();
    printer.tasks.push(Task::Expr(term.expr(&arena), 0));
    while let Some(task) = printer.tasks.pop() {
        printer.run(task);
    }
    printer.fill_holes()
}

#[derive(Clone, Copy)]
enum Var {
    /// An index into [`Printer::variables`].
    Named(usize),
    /// The value of an `assert` statement.
    Unit,
}

#[derive(Clone, Copy)]
enum Task<'a> {
    Text(&'static str),
    /// An expression, in parentheses if it binds less tightly than that.
    Expr(Expr<'a, Var>, u8),
    /// The arguments from that index on, with commas.
    Arguments(Subterms<'a, Var>, usize),
    /// An expression in braces.
    Block(Expr<'a, Var>),
    /// The rest of a block of several lines.
    Statements(Expr<'a, Var>),
    CloseBlock,
}

struct Variable<'a> {
    hint: &'a str,
    used: bool,
}

#[derive(Default)]
struct Printer<'a> {
    text: String,
    /// The next task is last.
    tasks: Vec<Task<'a>>,
    indent: usize,
    variables: Vec<Variable<'a>>,
    /// Where in the text each variable stands.
    holes: Vec<(usize, usize)>,
    /// The definitions and primitives that the text names.
    reserved: HashSet<&'a str>,
}

fn prim_call(expr: Expr<'_, Var>) -> Option<(Prim, Subterms<'_, Var>)> {
    let Expr::App(head, args, _) = expr else { return None };
    let Expr::Ident(Ident::Prim(prim)) = head.expr() else { return None };
    Some((prim, args))
}

/// How tightly an expression holds together.
fn precedence(expr: Expr<'_, Var>) -> u8 {
    match (expr, prim_call(expr)) {
        (Expr::Abs(_), _) | (_, Some((Prim::If, _))) => 0,
        (_, Some((Prim::Neg | Prim::Not, _))) => UNARY,
        (_, Some((prim, _))) => prim.infix().map_or(CALLEE, |(_, precedence)| precedence),
        _ => CALLEE,
    }
}

fn is_comparison(prim: Prim) -> bool {
    matches!(prim, Prim::Eq | Prim::Ne | Prim::Lt | Prim::Le | Prim::Gt | Prim::Ge)
}

impl<'a> Printer<'a> {
    /// Schedules tasks to come next, in this order.
    fn then<const N: usize>(&mut self, tasks: [Task<'a>; N]) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    fn run(&mut self, task: Task<'a>) {
        use Task::Text;
        match task {
            Text(text) => self.text.push_str(text),
            Task::Expr(expr, wanted) if wanted > 0 && precedence(expr) < wanted => {
                self.then([Text("("), Task::Expr(expr, 0), Text(")")]);
            }
            Task::Expr(expr, _) => self.expr(expr),
            Task::Arguments(args, index) if index < args.len() => self.then([
                Text(if index > 0 { ", " } else { "" }),
                Task::Expr(args.expr(index), 0),
                Task::Arguments(args, index + 1),
            ]),
            Task::Arguments(..) => {}
            Task::Block(expr @ Expr::LetIn(..)) => {
                self.indent += 1;
                self.then([Text("{"), Task::Statements(expr), Task::CloseBlock]);
            }
            Task::Block(expr) => self.then([Text("{ "), Task::Expr(expr, 0), Text(" }")]),
            Task::Statements(expr) => self.statement(expr),
            Task::CloseBlock => {
                self.indent -= 1;
                self.new_line();
                self.text.push('}');
            }
        }
    }

    fn expr(&mut self, expr: Expr<'a, Var>) {
        match expr {
            Expr::Var(Var::Named(index)) => {
                self.variables[index].used = true;
                self.holes.push((self.text.len(), index));
            }
            Expr::Var(Var::Unit) => self.text.push_str("()"),
            Expr::Abs(binder) => {
                let body: Expr<'a, Var> = self.bind("|", binder, "| ");
                self.then([Task::Expr(body, 0)]);
            }
            Expr::LetIn(..) => self.then([Task::Block(expr)]),
            Expr::Ident(Ident::Literal(literal)) => self.literal(literal),
            Expr::Ident(Ident::Prim(prim)) => self.global(prim.name()),
            Expr::Ident(Ident::Global(global)) => self.global(&global.definition().name),
            Expr::App(head, args, _) => self.application(head.expr(), args),
        }
    }

    fn application(&mut self, head: Expr<'a, Var>, args: Subterms<'a, Var>) {
        use Task::{Block, Text};
        let all: Task<'a> = Task::Arguments(args, 0);
        let arg = |index: usize, wanted: u8| Task::Expr(args.expr(index), wanted);
        let call: [Task<'a>; 4] = [Task::Expr(head, CALLEE), Text("("), all, Text(")")];
        let Expr::Ident(Ident::Prim(prim)) = head else { return self.then(call) };
        match (prim, prim.infix()) {
            (_, Some((symbol, level))) => {
                let left: Task<'a> = arg(0, level + u8::from(is_comparison(prim)));
                self.then([left, Text(" "), Text(symbol), Text(" "), arg(1, level + 1)]);
            }
            (Prim::Neg, _) => self.then([Text("-"), arg(0, UNARY)]),
            (Prim::Not, _) => self.then([Text("!"), arg(0, UNARY)]),
            (Prim::Tuple, _) => self.then([Text("("), all, Text(")")]),
            (Prim::List, _) => self.then([Text("["), all, Text("]")]),
            (Prim::None, _) => self.text.push_str("None"),
            (Prim::Assert, _) => {
                self.then([Text(" }")]);
                self.assertion(args);
                self.text.push_str("{ ");
            }
            (Prim::If, _) => {
                let otherwise: Task<'a> = match args.expr(2) {
                    chained if matches!(prim_call(chained), Some((Prim::If, _))) => {
                        Task::Expr(chained, 0)
                    }
                    other => Block(other),
                };
                let then: Task<'a> = Block(args.expr(1));
                self.then([Text("if "), arg(0, 1), Text(" "), then, Text(" else "), otherwise]);
            }
            _ => self.then(call),
        }
    }

    fn assertion(&mut self, sides: Subterms<'a, Var>) {
        let level: u8 = Prim::Eq.infix().map_or(CALLEE, |(_, level)| level + 1);
        let [left, right] = [0, 1].map(|index| Task::Expr(sides.expr(index), level));
        self.then([Task::Text("assert "), left, Task::Text(" == "), right, Task::Text(";")]);
    }

    fn statement(&mut self, expr: Expr<'a, Var>) {
        self.new_line();
        let Expr::LetIn(value, binder) = expr else { return self.then([Task::Expr(expr, 0)]) };
        let value: Expr<'a, Var> = value.expr();
        let whole: bool = binder.names().len() == 1;
        if let (true, Some((Prim::Assert, sides))) = (whole, prim_call(value)) {
            self.then([Task::Statements(binder.open(&[Var::Unit]))]);
            return self.assertion(sides);
        }
        let (before, after): (&str, &str) = if whole { ("let ", " = ") } else { ("let (", ") = ") };
        let body: Expr<'a, Var> = self.bind(before, binder, after);
        self.then([Task::Expr(value, 0), Task::Text(";"), Task::Statements(body)]);
    }

    /// Prints a binder's variables between two texts, and gives its body.
    fn bind(&mut self, before: &str, binder: Binder<'a, Var>, after: &str) -> Expr<'a, Var> {
        self.text.push_str(before);
        let mut vars: Vec<Var> = Vec::new();
        for hint in binder.names() {
            self.text.push_str(if vars.is_empty() { "" } else { ", " });
            self.holes.push((self.text.len(), self.variables.len()));
            vars.push(Var::Named(self.variables.len()));
            self.variables.push(Variable { hint, used: false });
        }
        self.text.push_str(after);
        binder.open(&vars)
    }

    fn global(&mut self, name: &'a str) {
        self.reserved.insert(name);
        self.text.push_str(name);
    }

    fn literal(&mut self, literal: &Literal) {
        // Long numbers are nearly always masks and limbs, which read better in hex.
        let is_long = |x: &Int| int::bit_len(x) > 31;
        let written: std::fmt::Result = match literal {
            Literal::Int(x) if is_long(x) => write!(self.text, "{x:#x}"),
            Literal::Int(x) => write!(self.text, "{x}"),
            Literal::Bool(x) => write!(self.text, "{x}"),
            Literal::Str(text) => write!(self.text, "{text:?}"),
        };
        written.expect("a string takes any text");
    }

    fn new_line(&mut self) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("    ", self.indent.min(MAX_INDENT)));
    }

    /// A name for each variable: its hint, with a number added if that is taken.
    fn names(&self) -> Vec<String> {
        let mut taken: HashSet<String> = self.reserved.iter().map(|&name| name.into()).collect();
        let mut suffixes: HashMap<&str, usize> = HashMap::new();
        let name = |variable: &Variable<'a>| {
            let stem: &str = match variable.hint {
                "_" | "" if !variable.used => return "_".into(),
                "_" | "" => "x",
                hint => hint,
            };
            let suffix: &mut usize = suffixes.entry(stem).or_default();
            loop {
                let name: String =
                    if *suffix == 0 { stem.into() } else { format!("{stem}_{suffix}") };
                *suffix += 1;
                if taken.insert(name.clone()) {
                    return name;
                }
            }
        };
        self.variables.iter().map(name).collect()
    }

    fn fill_holes(self) -> String {
        let names: Vec<String> = self.names();
        let mut filled: String = String::new();
        let mut copied: usize = 0;
        for &(position, variable) in &self.holes {
            filled.push_str(&self.text[copied..position]);
            filled.push_str(&names[variable]);
            copied = position;
        }
        filled + &self.text[copied..]
    }
}

//! Contracts in words, for doc comments and messages.

use super::{Contract, Fact, Formula, Param, ParamRef, Scalar};
use crate::Interval;

/// Collects the `Where` definitions that are met while printing.
struct Printer<'c> {
    contract: &'c Contract,
    definitions: Vec<String>,
}

impl Contract {
    /// One fact on one line.
    pub fn describe(&self, fact: &Fact) -> String {
        Printer { contract: self, definitions: Vec::new() }.fact(fact)
    }

    /// The lines of the function's doc comment, without comment marks.
    ///
    /// The bounds of an argument with a named type are left to that type's comment.
    pub fn documentation(&self) -> Vec<String> {
        let mut printer: Printer<'_> = Printer { contract: self, definitions: Vec::new() };
        let mut section = |params: &[Param], facts: &[Fact]| -> Vec<String> {
            let unnamed = params.iter().filter(|param| param.type_name.is_none());
            let bounds = unnamed.flat_map(|param| self.describe_bounds(param, &param.name));
            bounds.chain(facts.iter().map(|fact| printer.fact(fact))).collect()
        };
        let requires: Vec<String> = section(&self.inputs, &self.requires);
        let ensures: Vec<String> = section(&self.outputs, &self.ensures);
        let mut lines: Vec<String> = vec![self.summary.clone()];
        for (title, items) in
            [("Requires:", requires), ("Ensures:", ensures), ("Where:", printer.definitions)]
        {
            if !items.is_empty() {
                lines.extend([String::new(), title.to_owned()]);
                lines.extend(items.iter().map(|item| format!("  {item}")));
            }
        }
        lines
    }

    /// One line for each run of limbs whose bounds say more than their storage does.
    pub fn describe_bounds(&self, param: &Param, name: &str) -> Vec<String> {
        let any: Interval = Interval::unsigned(self.storage_bits(param));
        let mut lines: Vec<String> = Vec::new();
        let mut first: usize = 0;
        for run in param.limbs.chunk_by(|a, b| a.bounds == b.bounds) {
            let place: String = match run.len() {
                _ if !param.is_array => name.to_owned(),
                1 => format!("{name}[{first}]"),
                count => format!("{name}[{first}] to {name}[{}]", first + count - 1),
            };
            match &run[0].bounds {
                bounds if *bounds == any => {}
                _ if param.scalar == Scalar::Bit => lines.push(format!("{place} is 0 or 1")),
                Interval { lo, hi } if lo.is_zero() => lines.push(format!("{place} <= {hi:#x}")),
                bounds => lines.push(format!("{place} in {bounds}")),
            }
            first += run.len();
        }
        lines
    }
}

impl Printer<'_> {
    fn name(&self, which: ParamRef) -> &str {
        &self.contract.param(which).name
    }

    fn eval(&self, which: ParamRef) -> String {
        let param: &Param = self.contract.param(which);
        if param.is_array { format!("eval({})", param.name) } else { param.name.clone() }
    }

    fn fact(&mut self, fact: &Fact) -> String {
        match fact {
            Fact::Equal(a, b) => format!("{} = {}", self.formula(a, 0), self.formula(b, 0)),
            Fact::Congruent(a, b, modulus) => {
                format!(
                    "{} = {} (mod {})",
                    self.formula(a, 1),
                    self.formula(b, 1),
                    self.formula(modulus, 1)
                )
            }
            Fact::Below(a, limit) => format!("{} < {}", self.formula(a, 1), self.formula(limit, 1)),
            Fact::MagnitudeBelow(a, limit) => {
                format!("|{}| < {}", self.formula(a, 0), self.formula(limit, 1))
            }
            Fact::Inverse { out, of, scale, modulus } => {
                let (out, of, p) = (self.eval(*out), self.eval(*of), self.formula(modulus, 1));
                let one: String =
                    self.scale(scale).map_or("1".to_owned(), |scale| format!("{scale}^2"));
                format!("{out} * {of} = {one}, or both are 0 (mod {p})")
            }
            Fact::SquareRoot { out, is_square, of, scale, modulus } => {
                let [out, bit, of] = [out, is_square, of].map(|which| self.eval(*which));
                let times: String = self.scale(scale).map_or(String::new(), |x| format!(" * {x}"));
                format!(
                    "{out}^2 = {of}{times} (mod {p}) and {bit} = 1, if there is such a root; \
                     else {out} = 0 (mod {p}) and {bit} = 0",
                    p = self.formula(modulus, 1)
                )
            }
            Fact::Odd(which) => format!("{} is odd", self.name(*which)),
            Fact::ZeroTogether(a, b) => {
                format!("{} = 0 exactly when {} = 0", self.eval(*a), self.eval(*b))
            }
            Fact::Chooses { out, bit, if_zero, if_one } => {
                let [out, bit, if_zero, if_one] =
                    [out, bit, if_zero, if_one].map(|which| self.name(*which));
                format!("{out} = {if_zero} if {bit} is 0, else {if_one}")
            }
        }
    }

    /// A factor, unless it is 1.
    fn scale(&mut self, scale: &Formula) -> Option<String> {
        (*scale != Formula::from(1)).then(|| self.formula(scale, 3))
    }

    /// Brackets the formula if it binds less tightly than `context`.
    fn formula(&mut self, formula: &Formula, context: u8) -> String {
        let mut infix = |parts: &[Formula; 2], operator: char, level: u8| {
            (
                format!(
                    "{} {operator} {}",
                    self.formula(&parts[0], level),
                    self.formula(&parts[1], level + 1)
                ),
                level,
            )
        };
        let (text, level): (String, u8) = match formula {
            Formula::Add(parts) => infix(parts, '+', 1),
            Formula::Sub(parts) => infix(parts, '-', 1),
            Formula::Mul(parts) => infix(parts, '*', 2),
            Formula::Const(x) => (x.to_string(), 3),
            Formula::Named(name, _) => (name.clone(), 3),
            Formula::Eval(which) => (self.eval(*which), 3),
            Formula::Limb(which, index) => (format!("{}[{index}]", self.name(*which)), 3),
            Formula::Signed(which) => (format!("signed({})", self.name(*which)), 3),
            Formula::Parity(which) => (format!("{} mod 2", self.eval(*which)), 0),
            Formula::IsPositive(x) => (format!("{} > 0", self.formula(x, 1)), 0),
            Formula::Select(parts) => {
                let [bit, if_zero, if_one] = parts.each_ref().map(|part| self.formula(part, 1));
                (format!("{bit} ? {if_one} : {if_zero}"), 0)
            }
            Formula::Where(name, x) => {
                let definition: String = format!("{name} = {}", self.formula(x, 0));
                if !self.definitions.contains(&definition) {
                    self.definitions.push(definition);
                }
                (name.clone(), 3)
            }
        };
        if level < context { format!("({text})") } else { text }
    }
}

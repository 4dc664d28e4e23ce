//! Facts as SMT-LIB text. Only numbers and names of our own reach it.

use std::collections::BTreeMap;
use std::fmt::Write;

use fiatgen_ir::{Int, int};

use crate::formula::Formula;
use crate::path::{Atom, Symbol};
use crate::polynomial::{AtomId, Monomial, Poly};

/// What the solver is told about a product of unknowns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Products {
    /// Only that it is a function of its factors, which keeps the problem linear.
    Opaque,
    Exact,
}

pub fn atom_name(id: AtomId) -> String {
    format!("a{id}")
}

/// Declarations and assertions.
pub fn script(atoms: &[Atom], formulas: &[Formula], products: Products) -> String {
    let mut writer: Writer = Writer { products, functions: BTreeMap::new() };
    let mut body: String = String::new();
    for (id, atom) in atoms.iter().enumerate() {
        let _ = writeln!(body, "(declare-const {} Int)", atom_name(id));
        if !matches!(atom.symbol, Symbol::Variable(_)) {
            let args: Vec<String> = atom.args.iter().map(|arg| writer.poly(arg)).collect();
            let name: String = format!("{:?}", atom.symbol).replace(['(', ')'], "_");
            let _ = writeln!(body, "(assert (= {} {}))", atom_name(id), writer.call(&name, &args));
        }
    }
    for formula in formulas {
        let _ = writeln!(body, "(assert {})", writer.formula(formula));
    }
    let mut script: String = String::new();
    for (name, arity) in writer.functions {
        let _ = writeln!(script, "(declare-fun {name} ({}) Int)", "Int ".repeat(arity));
    }
    script + &body
}

struct Writer {
    products: Products,
    functions: BTreeMap<String, usize>,
}

impl Writer {
    fn formula(&mut self, formula: &Formula) -> String {
        match formula {
            Formula::Constant(truth) => truth.to_string(),
            Formula::Zero(poly) => format!("(= {} 0)", self.poly(poly)),
            Formula::NotNegative(poly) => format!("(>= {} 0)", self.poly(poly)),
            Formula::Not(inner) => format!("(not {})", self.formula(inner)),
            Formula::All(parts) => {
                let parts: Vec<String> = parts.iter().map(|part| self.formula(part)).collect();
                format!("(and {})", parts.join(" "))
            }
        }
    }

    fn poly(&mut self, poly: &Poly) -> String {
        let terms: Vec<String> = poly.terms().map(|(m, c)| self.term(m, c)).collect();
        format!("(+ 0 {})", terms.join(" "))
    }

    fn term(&mut self, monomial: &Monomial, coefficient: &Int) -> String {
        let mut factors: Vec<String> = monomial.atoms.iter().copied().map(atom_name).collect();
        if !monomial.exponent.is_zero() {
            let exponent: String = self.poly(&monomial.exponent);
            factors.push(self.call("Power", &[exponent]));
        }
        let product: Option<String> = factors.into_iter().reduce(|a, b| match self.products {
            Products::Opaque => self.call("Product", &[a, b]),
            Products::Exact => format!("(* {a} {b})"),
        });
        let number: String = match int::is_negative(coefficient) {
            true => format!("(- {})", -coefficient),
            false => coefficient.to_string(),
        };
        match product {
            Some(product) => format!("(* {number} {product})"),
            None => number,
        }
    }

    fn call(&mut self, function: &str, args: &[String]) -> String {
        let name: String = format!("{function}.{}", args.len());
        self.functions.insert(name.clone(), args.len());
        if args.is_empty() { name } else { format!("({name} {})", args.join(" ")) }
    }
}

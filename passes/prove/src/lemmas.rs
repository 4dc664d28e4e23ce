//! Instances of the lemmas that the solver is given. `docs/rule-proofs.md` lists them by name.

use std::collections::BTreeSet;

use fiatgen_ir::{Int, int};

use crate::formula::{Formula, all, at_most, below, equal, less, not_negative, positive, zero};
use crate::path::{Atom, Facts, Path, Symbol};
use crate::polynomial::{Monomial, Poly};

/// Constants up to this may be meant as exponents.
const MAX_CONSTANT_EXPONENT: u32 = 1024;
/// Each kind of lemma that is tried on pairs stops at this many instances.
const MAX_INSTANCES: usize = 1500;

/// What pins down a new atom, which stands for `value`.
pub fn defining(path: &mut Path<'_>, atom: &Atom, value: &Poly) -> Vec<Formula> {
    match (atom.symbol, &atom.args[..]) {
        (Symbol::Quotient, [a, divisor]) => vec![
            below(&(a - &(value * divisor)), divisor),
            not_negative(a).implies(below(value, &a.plus(1))),
            (!not_negative(a)).implies(all([at_most(a, value), !not_negative(value)])),
        ],
        (Symbol::Log2, [a]) => {
            let power: Poly = Poly::power(value);
            vec![
                not_negative(value),
                (!positive(a)).implies(zero(value)),
                positive(a).implies(below(&(a - &power), &power)),
            ]
        }
        (Symbol::And, operands) => {
            (0..operands.len()).flat_map(|index| and(path, operands, index, value)).collect()
        }
        _ => Vec::new(),
    }
}

/// Lemmas on `value`, which is `x & y` for the operand `x` at `index` and `y` for the others.
fn and(path: &mut Path<'_>, operands: &[Poly], index: usize, value: &Poly) -> Vec<Formula> {
    let mut others: Vec<Poly> = operands.to_vec();
    let x: Poly = others.remove(index);
    let y: Poly = if others.len() == 1 { others.remove(0) } else { path.atom(Symbol::And, others) };
    let or: Poly = &(&x + &y) - value;
    let mut lemmas: Vec<Formula> = vec![
        not_negative(&x).implies(below(value, &x.plus(1))),
        (!not_negative(&x)).implies(all([at_most(&x, &or), !not_negative(&or)])),
        equal(&x, &y).implies(equal(value, &x)),
    ];
    if x == y.plus(1) {
        let power: Poly = Poly::power(&path.log2(&x));
        lemmas.push(all([positive(&x), zero(value)]).implies(equal(&x, &power)));
        lemmas.push(equal(&x, &power).implies(zero(value)));
        lemmas.push((!not_negative(&x)).implies(!not_negative(value)));
    }
    lemmas
}

/// How the powers of two in the formulas compare with each other and with constants.
pub fn powers(formulas: &[Formula]) -> Vec<Formula> {
    let monomials: BTreeSet<&Monomial> = monomials(formulas);
    let exponents: BTreeSet<&Poly> = exponents(&monomials);
    let constants: BTreeSet<Poly> = constant_exponents(formulas);
    let mut lemmas: Vec<Formula> = Vec::new();
    for &j in &exponents {
        let p: Poly = Poly::power(j);
        lemmas.push(all([not_negative(j), less(j, &p)]));
        for k in exponents.iter().copied().filter(|&k| k < j).chain(&constants) {
            if lemmas.len() < MAX_INSTANCES {
                let q: Poly = Poly::power(k);
                lemmas.push(less(j, k).implies(at_most(&p.times(2), &q)));
                lemmas.push(less(k, j).implies(at_most(&q.times(2), &p)));
                lemmas.push(equal(j, k).implies(equal(&p, &q)));
            }
        }
    }
    lemmas.extend(offsets(formulas));
    lemmas
}

/// x·2^(k + c) = 2^c·x·2^k, for a constant c.
fn offsets(formulas: &[Formula]) -> Vec<Formula> {
    let mut scaled: BTreeSet<Monomial> = BTreeSet::new();
    for monomial in monomials(formulas).into_iter().filter(|m| !m.exponent.is_zero()) {
        scaled.insert(Monomial { atoms: Vec::new(), exponent: monomial.exponent.clone() });
        scaled.insert(monomial.clone());
    }
    let poly = |m: &Monomial| Poly::term(Int::ONE, m.atoms.clone(), m.exponent.clone());
    let mut lemmas: Vec<Formula> = Vec::new();
    for a in &scaled {
        let offset = |b: &Monomial| u16::try_from((&a.exponent - &b.exponent).as_constant()?).ok();
        let smaller = scaled.iter().filter(|&b| b != a && b.atoms == a.atoms);
        if let Some((c, b)) = smaller.filter_map(|b| Some((offset(b)?, b))).min() {
            lemmas.push(equal(&poly(a), &poly(b).times(int::pow2(c.into()))));
        }
    }
    lemmas
}

/// What it takes to reason about products in linear arithmetic. There are many of these.
pub fn products(facts: &Facts) -> Vec<Formula> {
    let monomials: BTreeSet<&Monomial> = monomials(&facts.formulas);
    let compared: BTreeSet<&Poly> = facts.formulas.iter().flat_map(Formula::polynomials).collect();
    let mut multipliers: BTreeSet<Poly> =
        exponents(&monomials).into_iter().map(Poly::power).collect();
    let mut factors: BTreeSet<Poly> = compared.iter().copied().cloned().collect();
    let mut quotients: Vec<Poly> = Vec::new();
    let mut lemmas: Vec<Formula> = Vec::new();
    for (id, Atom { symbol, args }) in facts.atoms.iter().enumerate() {
        let atom: Poly = Poly::atom(id);
        match (symbol, &args[..]) {
            (Symbol::Quotient, [_, divisor]) => {
                multipliers.extend(divisor.as_constant().is_none().then(|| divisor.clone()));
                factors.extend(quotients.iter().map(|other| &atom - other));
                quotients.push(atom.clone());
            }
            (Symbol::And, [x, y]) => {
                let constants: BTreeSet<Poly> = constant_exponents(&facts.formulas);
                for limit in constants.iter().chain(exponents(&monomials)).map(Poly::power) {
                    let fit: Formula = all([below(x, &limit), below(y, &limit)]);
                    lemmas.push(fit.implies(less(&(&(x + y) - &atom), &limit)));
                }
            }
            _ => {}
        }
        factors.insert(atom);
    }
    // A product is of use only if it shares a nonlinear term with the rest, or cancels powers.
    let is_relevant = |x: &Poly, y: &Poly| {
        x.terms().len() * y.terms().len() <= 64
            && (x * y).terms().any(|(m, _)| m.degree() > 1 && monomials.contains(m))
    };
    let cancels = |x: &Poly, p: &Poly| {
        let Some(k) = p.as_power() else { return false };
        x.terms().any(|(m, _)| m.degree() > 1 && (&m.exponent + &k).as_constant().is_some())
    };
    let scalings = multipliers.iter().flat_map(|p| factors.iter().map(move |x| (x, p)));
    for (x, p) in scalings.filter(|(x, p)| is_relevant(x, p) || cancels(x, p)).take(MAX_INSTANCES) {
        let product: Poly = x * p;
        lemmas.push(positive(x).implies(at_most(p, &product)));
        lemmas.push(zero(x).implies(zero(&product)));
        lemmas.push(positive(&-x).implies(at_most(p, &-&product)));
    }
    let plain: Vec<&Poly> =
        factors.iter().filter(|x| x.terms().all(|(m, _)| m.exponent.is_zero())).collect();
    let pairs =
        plain.iter().enumerate().flat_map(|(i, &x)| plain[i..].iter().map(move |&y| (x, y)));
    for (x, y) in pairs.filter(|(x, y)| is_relevant(x, y)).take(MAX_INSTANCES) {
        lemmas.push(all([not_negative(x), not_negative(y)]).implies(not_negative(&(x * y))));
    }
    lemmas
}

fn monomials(formulas: &[Formula]) -> BTreeSet<&Monomial> {
    let terms = formulas.iter().flat_map(Formula::polynomials).flat_map(Poly::terms);
    terms.map(|(monomial, _)| monomial).collect()
}

fn exponents<'m>(monomials: &BTreeSet<&'m Monomial>) -> BTreeSet<&'m Poly> {
    monomials.iter().map(|monomial| &monomial.exponent).filter(|k| !k.is_zero()).collect()
}

/// The constants of the formulas that could be exponents, and the lengths of all of them.
fn constant_exponents(formulas: &[Formula]) -> BTreeSet<Poly> {
    let mut exponents: BTreeSet<u32> = BTreeSet::from([0]);
    for poly in formulas.iter().flat_map(Formula::polynomials) {
        let constant: Int = poly.constant_term();
        exponents.insert(int::bit_len(&constant));
        exponents.insert(int::bit_len(&constant).saturating_sub(1));
        exponents.extend(u32::try_from(&constant).or(u32::try_from(-&constant)));
    }
    exponents.into_iter().filter(|&k| k <= MAX_CONSTANT_EXPONENT).map(Poly::constant).collect()
}

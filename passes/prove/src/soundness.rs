//! Holds the lemmas and identities to the reference meaning of the primitives.
//!
//! Random terms are simplified with variables for their inputs, while known values answer the
//! questions that Z3 would. The result and each lemma that came up must be right for those values.

use fiatgen_ir::{Answer, Int, Prim, int};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::formula::{Formula, equal};
use crate::path::{Atom, Facts, Oracle, Path, Symbol};
use crate::polynomial::Poly;
use crate::value::Value;
use crate::{Outcome, lemmas};

const WIDTHS: usize = 2;

fn reference(prim: Prim, args: &[Int]) -> Vec<Int> {
    match prim.apply(&args.iter().collect::<Vec<_>>()).unwrap().unwrap() {
        Answer::Int(x) => vec![x],
        Answer::Pair(low, high) => vec![low, high],
        Answer::Bool(truth) => vec![u8::from(truth).into()],
    }
}

/// The value of each atom so far.
#[derive(Clone)]
struct World(Vec<Int>);

impl World {
    fn learn(&mut self, facts: &Facts) {
        for Atom { symbol, args } in &facts.atoms[self.0.len()..] {
            let args: Vec<Int> = args.iter().map(|arg| self.value(arg)).collect();
            self.0.push(match symbol {
                Symbol::Quotient => reference(Prim::Div, &args).remove(0),
                Symbol::Log2 => reference(Prim::Log2, &args).remove(0),
                Symbol::And => args.iter().fold(Int::NEG_ONE, |a, b| a & b),
                _ => unreachable!(),
            });
        }
    }

    fn value(&self, poly: &Poly) -> Int {
        let terms = poly.terms().map(|(monomial, coefficient)| {
            let power = int::pow2(self.value(&monomial.exponent).try_into().expect("not negative"));
            monomial.atoms.iter().fold(coefficient * power, |product, &id| product * &self.0[id])
        });
        terms.sum()
    }

    fn holds(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Constant(truth) => *truth,
            Formula::Zero(poly) => self.value(poly).is_zero(),
            Formula::NotNegative(poly) => !int::is_negative(&self.value(poly)),
            Formula::Not(inner) => !self.holds(inner),
            Formula::All(parts) => parts.iter().all(|part| self.holds(part)),
        }
    }
}

/// Knows the truth, but like Z3 sometimes fails to show that a value is small.
struct Witness(World, ChaCha8Rng);

impl Oracle for Witness {
    fn follows(&mut self, facts: &Facts, claim: &Formula) -> Outcome<bool> {
        self.0.learn(facts);
        Ok(self.0.holds(claim) && (!matches!(claim, Formula::All(_)) || self.1.random()))
    }
}

/// The arguments of each primitive on integers: `w` is a width or a distance, `x` is anything.
fn signature(prim: Prim) -> Option<&'static str> {
    Some(match prim {
        Prim::Neg | Prim::Log2 => "x",
        Prim::Shl | Prim::Shr => "xw",
        Prim::AddCarry | Prim::SubBorrow => "wxxx",
        Prim::MulSplit | Prim::MulLow | Prim::MulHigh | Prim::Join => "wxx",
        Prim::ShrDouble => "wxxw",
        Prim::Select => "xxx",
        Prim::Signed => "wx",
        Prim::Both | Prim::Either => return None,
        _ => prim.infix().map(|_| "xx")?,
    })
}

#[test]
fn every_identity_and_lemma_agrees_with_the_primitives() {
    let mut prims: Vec<Prim> =
        Prim::ALL.iter().copied().filter(|&p| signature(p).is_some()).collect();
    prims.extend([Prim::And, Prim::And, Prim::Or, Prim::Xor, Prim::Shl, Prim::Shr].repeat(3));
    let mut instances = 0;
    for seed in 0..1500 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut inputs: Vec<Int> = (0..WIDTHS).map(|_| rng.random_range(-3..9).into()).collect();
        inputs.extend((0..2).map(|_| match rng.random_range(0..3) {
            0 => Int::from(rng.random_range(-4..9)),
            1 => int::pow2(rng.random_range(0..70)) - rng.random_range(0..2u8),
            _ => Int::from(rng.random::<i128>() >> rng.random_range(50..128)),
        }));
        let mut world = World(inputs.clone());
        let mut witness = Witness(world.clone(), rng.clone());
        let mut path = Path::new(&mut witness, Vec::new());
        let mut widths: Vec<(Poly, Int)> =
            inputs.into_iter().map(|x| (Poly::atom(path.variable()), x)).collect();
        let mut terms = widths.split_off(WIDTHS);
        let constant = |x: Int| (Poly::constant(x.clone()), x);
        let (j, k) = (widths[0].clone(), widths[1].clone());
        widths.extend([constant(4.into()), (j.0.plus(1), &j.1 + 1), (&j.0 - &k.0, &j.1 - &k.1)]);
        let mask = path.shift(&Poly::constant(1), &k.0).unwrap().plus(-1);
        terms.push((mask, reference(Prim::Shl, &[Int::ONE, k.1]).remove(0) - 1));
        terms.push((terms[0].0.plus(1), &terms[0].1 + 1));
        terms.push(constant(Int::from(rng.random::<i128>() >> [0, 120, 127][seed as usize % 3])));

        for _ in 0..4 {
            let prim = *prims.choose(&mut rng).unwrap();
            let pick = |kind| match kind {
                'w' => widths.choose(&mut rng).unwrap().clone(),
                _ if rng.random_ratio(1, 3) => terms[terms.len() - 1].clone(),
                _ => terms.choose(&mut rng).unwrap().clone(),
            };
            let (args, values): (Vec<_>, Vec<_>) =
                signature(prim).unwrap().chars().map(pick).unzip();
            let expected = reference(prim, &values);
            let Ok(result) = path.arithmetic(prim, &args) else { break };
            world.learn(&path.facts);
            let parts = match result {
                Value::Built(_, parts) => parts.to_vec(),
                other => vec![other],
            };
            for (part, expected) in parts.into_iter().zip(expected) {
                let poly = match part {
                    Value::Term(poly) => poly,
                    Value::Bool(truth) => Poly::constant(u8::from(world.holds(&truth))),
                    _ => unreachable!(),
                };
                assert_eq!(world.value(&poly), expected, "seed {seed}: {prim:?} of {values:?}");
                path.assume(equal(&poly, &Poly::constant(expected.clone())));
                terms.push((poly, expected));
            }
        }

        world.learn(&path.facts);
        let mut formulas = path.facts.formulas.clone();
        if seed % 50 == 0 && path.facts.atoms.len() < 12 {
            formulas.extend(lemmas::products(&path.facts));
        }
        formulas.extend(lemmas::powers(&path.facts.formulas));
        instances += formulas.len();
        for formula in formulas {
            assert!(world.holds(&formula), "seed {seed}: {formula:?} at {:?}", world.0);
        }
    }
    assert!(instances > 20_000, "only {instances} instances came up");
}

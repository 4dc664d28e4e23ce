//! What each function must return.

use fiatgen_ir::Int;
use num_bigint::BigInt;
use num_integer::Integer;

use super::layout::{Kind, Layout, multiplier};
use super::{Reference, pow2, to_big};

impl Reference {
    /// Checks the outputs of one call of the function `name`, and says what is wrong with them.
    pub fn check(
        &self,
        name: &str,
        inputs: &[Vec<Int>],
        outputs: &[Vec<Int>],
    ) -> Result<(), String> {
        let (output_kinds, input_kinds) = self.signature(name)?;
        let args: Vec<BigInt> = self.values("input", input_kinds, inputs)?;
        let results: Vec<BigInt> = self.values("output", output_kinds, outputs)?;
        let expected: Vec<BigInt> = match name {
            "sqrt" => self.root_like(&results[0], &args[0])?,
            _ => self.exact_results(name, &args)?,
        };
        for (index, &kind) in output_kinds.iter().enumerate() {
            let (result, expected) = (&results[index], &expected[index]);
            let is_right: bool = match kind {
                Kind::Tight
                | Kind::Loose
                | Kind::Saturated
                | Kind::DettmanInput
                | Kind::DettmanOutput => self.reduce(result) == self.reduce(expected),
                Kind::Reduced | Kind::ReducedBytes => *result == self.reduce(expected),
                Kind::Word => (*result == BigInt::ZERO) == (*expected == BigInt::ZERO),
                Kind::Bit | Kind::Words | Kind::Double | Kind::Bytes | Kind::Delta | Kind::Wide => {
                    result == expected
                }
            };
            if !is_right {
                return Err(format!("output {} is wrong: {result:#x}", index + 1));
            }
        }
        Ok(())
    }

    fn values(&self, side: &str, kinds: &[Kind], args: &[Vec<Int>]) -> Result<Vec<BigInt>, String> {
        if args.len() != kinds.len() {
            return Err(format!("there are {} {side}s, and not {}", args.len(), kinds.len()));
        }
        let value = |(&kind, limbs): (&Kind, &Vec<Int>)| {
            let limbs: Vec<BigInt> = limbs.iter().map(to_big).collect();
            let layout: Layout = self.layout(kind);
            if layout.holds(&limbs) {
                Ok(layout.value(&limbs))
            } else {
                Err(format!("the {side} {limbs:x?} is outside the bounds of {kind:?}"))
            }
        };
        kinds.iter().zip(args).map(value).collect()
    }

    /// The results of `sqrt`. Either root is right, so the one that was given is tried.
    fn root_like(&self, root: &BigInt, a: &BigInt) -> Result<Vec<BigInt>, String> {
        let square: BigInt = self.reduce(&(a * self.scale()));
        if square.modpow(&(&self.p / 2), &self.p) == &self.p - 1 {
            Ok(vec![BigInt::ZERO, BigInt::ZERO])
        } else if self.reduce(&(root * root)) == square {
            Ok(vec![root.clone(), BigInt::from(1)])
        } else {
            Err(format!("output 1 is no root: {root:#x}"))
        }
    }

    /// The results before any reduction modulo p.
    fn exact_results(&self, name: &str, args: &[BigInt]) -> Result<Vec<BigInt>, String> {
        let unscale = |x: BigInt| x * self.inverse(&self.scale());
        let result: BigInt = match (name, args) {
            ("mul" | "carry_mul", [a, b]) => unscale(a * b),
            ("square" | "carry_square", [a]) => unscale(a * a),
            ("add" | "carry_add", [a, b]) => a + b,
            ("sub" | "carry_sub", [a, b]) => a - b,
            ("opp" | "carry_opp", [a]) => -a,
            ("carry" | "relax" | "to_bytes" | "from_bytes" | "nonzero", [a]) => a.clone(),
            ("inv", [a]) => self.inverse(&unscale(a.clone())) * self.scale(),
            ("to_montgomery", [a]) => a * self.scale(),
            ("from_montgomery" | "reduce", [a]) => unscale(a.clone()),
            ("selectznz", [bit, a, b]) => if bit.is_even() { a } else { b }.clone(),
            ("set_one", []) => self.scale(),
            ("msat", []) => self.p.clone(),
            ("divstep_precomp", []) => {
                let bits: usize = self.bits();
                let steps: usize = (49 * bits + if bits < 46 { 80 } else { 57 }) / 17;
                self.inverse(&pow2(steps)) * self.scale()
            }
            ("divstep", [d, f, g, v, r]) => {
                return Ok(if *d > BigInt::ZERO && g.is_odd() {
                    vec![1 - d, g.clone(), (g - f) / 2, r * 2, r - v]
                } else {
                    let odd: u8 = g.is_odd().into();
                    vec![1 + d, f.clone(), (g + f * odd) / 2, v * 2, r + v * odd]
                });
            }
            _ => multiplier(name).ok_or_else(|| format!("{name} has no reference"))? * &args[0],
        };
        Ok(vec![result])
    }
}

//! The contracts of unsaturated Solinas arithmetic.

mod auto;
mod layout;

use fiatgen_ir::{Contract, Data, Fact, Formula, Int, Param, int};
use fiatgen_targets::Target;

use crate::contracts::{self, Contracts, arg, out};
use crate::field::Representation;
use crate::{FieldError, Modulus, Operation, library};
use layout::Layout;

/// The constant of `carry_scmul` has at most this many digits.
const MAX_FACTOR_DIGITS: usize = 700;

pub(crate) struct Solinas {
    contracts: Contracts,
    layout: Layout,
}

impl Solinas {
    /// Whether the modulus is 2^k - c with c < 2^10, or 2^2k - 2^k - 1, and has a limb count.
    pub(crate) fn is_default_for(modulus: &Modulus, word_bits: u32) -> bool {
        let (p, bits): (&Int, u32) = (modulus.value(), modulus.bits());
        let c: Int = int::pow2(bits) - p;
        let has_shape: bool =
            c < Int::from(1024) || (bits % 2 == 0 && c == int::pow2(bits / 2) + 1);
        has_shape && auto::counts(p, word_bits, &auto::non_adjacent_form(&c)).next().is_some()
    }

    pub(crate) fn new(
        modulus: &Modulus,
        target: &Target,
        limbs: Option<usize>,
    ) -> Result<Self, FieldError> {
        let (p, word_bits): (&Int, u32) = (modulus.value(), target.word_bits);
        let column_bits: u32 = target.widest_bits.max(2 * word_bits);
        let refusal = |cause: String| {
            let works =
                |&count: &usize| Layout::new(p, count).check(word_bits, column_bits).is_ok();
            let remedy: String = match auto::candidates(p, word_bits)
                .chain(auto::candidates(p, word_bits / 2))
                .find(works)
            {
                Some(count) => format!("{count} limbs work, and so does the montgomery strategy"),
                None => "use the montgomery strategy".to_owned(),
            };
            FieldError::Unsuitable { cause, remedy }
        };
        let c: Vec<(Int, u32)> = auto::non_adjacent_form(&(int::pow2(modulus.bits()) - p));
        let count: usize =
            limbs.or_else(|| auto::counts(p, word_bits, &c).next()).ok_or_else(|| {
                refusal(format!(
                    "(auto) finds no limb count for this modulus on {word_bits}-bit words"
                ))
            })?;
        let most: usize = (modulus.bits() as usize).min(layout::MAX_LIMBS);
        if !(1..=most).contains(&count) {
            return Err(refusal(format!("this modulus takes from 1 to {most} limbs, not {count}")));
        }
        let layout: Layout = Layout::new(p, count);
        layout
            .check(word_bits, column_bits)
            .map_err(|cause| refusal(format!("with {count} limbs of {word_bits} bits, {cause}")))?;
        Ok(Self { contracts: Contracts { p: p.clone(), word_bits }, layout })
    }

    fn element(&self, bounds: impl IntoIterator<Item = Int>) -> Param {
        contracts::limbs(self.layout.shifts().take(self.limbs()), bounds)
    }

    fn contract(&self, name: &str, factor: Option<&Int>) -> Option<Contract> {
        let c: &Contracts = &self.contracts;
        let t: &Param =
            &contracts::named("tight_field_element", self.element(self.layout.tight.clone()));
        let l: &Param =
            &contracts::named("loose_field_element", self.element(self.layout.loose.clone()));
        let bytes: &Param = &contracts::bytes(int::bit_len(&c.p));
        let gives = |summary: &str, output: &Param, inputs: &[&Param], value: Formula| {
            c.contract(summary, &[output], inputs, vec![c.congruent(out(1), value)])
        };
        Some(match name {
            "carry_mul" => {
                gives("Multiplies two elements and carries.", t, &[l, l], arg(1) * arg(2))
            }
            "carry_square" => gives("Squares an element and carries.", t, &[l], arg(1) * arg(1)),
            "carry" => gives("Carries a loose element into a tight one.", t, &[l], arg(1)),
            "add" => gives("Adds two elements.", l, &[t, t], arg(1) + arg(2)),
            "sub" => gives("Subtracts one element from another.", l, &[t, t], arg(1) - arg(2)),
            "opp" => gives("Negates an element.", l, &[t], Formula::from(0) - arg(1)),
            "relax" => gives("Copies a tight element into a loose one.", l, &[t], arg(1)),
            "carry_add" => gives("Adds two elements and carries.", t, &[t, t], arg(1) + arg(2)),
            "carry_sub" => gives(
                "Subtracts one element from another and carries.",
                t,
                &[t, t],
                arg(1) - arg(2),
            ),
            "carry_opp" => {
                gives("Negates an element and carries.", t, &[t], Formula::from(0) - arg(1))
            }
            "carry_scmul" => gives(
                "Multiplies an element by a constant and carries.",
                t,
                &[l],
                Formula::Const(factor?.clone()) * arg(1),
            ),
            "selectznz" => c.selectznz(&self.element(std::iter::repeat(int::mask(c.word_bits)))),
            "to_bytes" => {
                let ensures: Vec<Fact> = vec![c.congruent(out(1), arg(1)), c.reduced(out(1))];
                c.contract(
                    "Reduces an element fully and writes it as little-endian bytes.",
                    &[bytes],
                    &[t],
                    ensures,
                )
            }
            "from_bytes" => c.contract(
                "Reads an element from little-endian bytes.",
                &[t],
                &[bytes],
                vec![Fact::Equal(out(1), arg(1))],
            ),
            _ => return None,
        })
    }

    /// The library's `Solinas`.
    fn parameters(&self) -> Data {
        let list = |limbs: &[Int]| Data::List(limbs.iter().cloned().map(Data::Int).collect());
        let layout: [Int; 3] =
            [self.contracts.word_bits.into(), self.contracts.p.clone(), self.limbs().into()];
        Data::Tuple(vec![
            Data::Tuple(layout.map(Data::Int).into()),
            list(&self.layout.loose),
            list(&self.layout.balance),
        ])
    }
}

impl Representation for Solinas {
    fn limbs(&self) -> usize {
        self.layout.tight.len()
    }

    fn describe(&self) -> Vec<String> {
        let (n, w, bits) =
            (self.limbs(), self.contracts.word_bits, int::bit_len(&self.contracts.p));
        vec![
            format!(
                "Unsaturated Solinas: {n} x {w} bits; limb i counts 2^ceil({bits} * i / {n}) times."
            ),
            "eval(a) is the number that the limbs or bytes of a stand for.".to_owned(),
        ]
    }

    fn default_operations(&self) -> &'static [&'static str] {
        &[
            "carry_mul",
            "carry_square",
            "carry",
            "add",
            "sub",
            "opp",
            "carry_add",
            "carry_sub",
            "carry_opp",
            "relax",
            "selectznz",
            "to_bytes",
            "from_bytes",
        ]
    }

    fn operation(&self, name: &str) -> Option<Operation> {
        let (name, factor): (&str, Option<Int>) = match (name, name.strip_prefix("carry_scmul")) {
            ("mul", _) => ("carry_mul", None),
            ("square", _) => ("carry_square", None),
            (_, Some(digits)) => {
                let digits: &str = digits.strip_prefix('_').unwrap_or(digits);
                let is_number: bool =
                    digits.len() <= MAX_FACTOR_DIGITS && digits.bytes().all(|b| b.is_ascii_digit());
                ("carry_scmul", Some(digits.parse().ok().filter(|_| is_number)?))
            }
            _ => (name, None),
        };
        let contract: Contract = self.contract(name, factor.as_ref())?;
        let function: String =
            factor.as_ref().map_or(name.to_owned(), |factor| format!("{name}_{factor}"));
        let constants: Vec<Data> =
            [self.parameters()].into_iter().chain(factor.map(Data::Int)).collect();
        Some(Operation::new(
            &function,
            contract,
            &library::SOLINAS,
            &format!("solinas_{name}"),
            constants,
        ))
    }
}

//! The contracts of the kernels that invert by Bernstein and Yang's divsteps.
//!
//! A divstep takes (δ, f, g), with f odd, to (1 − δ, g, (g − f) / 2) if δ > 0 and g is odd, and
//! otherwise to (1 + δ, f, (g + (g mod 2) f) / 2). Any k steps multiply 2^−k (f, g) by a matrix
//! (u v; q r) of integers. A *round* finds that matrix on two packed words, and a *batch* of rounds
//! multiplies theirs together before the long numbers are touched.
//!
//! | argument | limbs |
//! | --- | --- |
//! | δ | One word, 2^(w − 1) + δ − 1/2 |
//! | f, g | The words of p, then a sign bit: two's complement |
//! | cofactors d, e | The words of p, below p |
//! | window | δ; a word each of f and g; u, v, q and r of the batch so far, each plus 2^batch |
//! | packed word | 2^(w − 2) + x + 2^(k + 1) u − 2^(2k + 2) v, for a short x and its row (u, v) |
//!
//! The field library implements these contracts, and the checker says why they add up to an inverse.

use crate::{Contract, Fact, Formula, Int, Interval, Limb, Param, ParamRef, Scalar, int};

/// The modulus and the word, which decide every contract.
#[derive(Clone, Debug)]
pub struct Divsteps {
    /// The modulus.
    pub p: Int,
    /// The width w of a word, at least 16.
    pub word_bits: u32,
}

/// Where the matrix starts in a window.
const MATRIX: usize = 3;

fn arg(index: usize) -> Formula {
    Formula::Eval(ParamRef::Input(index))
}

fn out(index: usize) -> Formula {
    Formula::Eval(ParamRef::Output(index))
}

fn arg_limb(index: usize, limb: usize) -> Formula {
    Formula::Limb(ParamRef::Input(index), limb)
}

fn out_limb(index: usize, limb: usize) -> Formula {
    Formula::Limb(ParamRef::Output(index), limb)
}

fn power(bits: u32) -> Formula {
    Formula::Named(format!("2^{bits}"), int::pow2(bits))
}

fn named(name: &str, formula: Formula) -> Formula {
    Formula::Where(name.to_owned(), Box::new(formula))
}

/// An array with a shift and a width for each limb.
fn array(limbs: impl IntoIterator<Item = (u32, u32)>) -> Param {
    let limb = |(shift, bits): (u32, u32)| Limb { shift, bounds: Interval::unsigned(bits) };
    let limbs: Vec<Limb> = limbs.into_iter().map(limb).collect();
    Param { name: String::new(), scalar: Scalar::Word, is_array: true, type_name: None, limbs }
}

fn scalar(bounds: Interval) -> Param {
    Param { is_array: false, limbs: vec![Limb { shift: 0, bounds }], ..array([]) }
}

impl Divsteps {
    /// The rounds in a batch.
    pub const ROUNDS: u32 = 3;

    /// The steps k in a round. A packed word has three fields of k + 1 bits, and room for a sum.
    pub fn round_steps(&self) -> u32 {
        (self.word_bits - 4) / 3
    }

    /// The steps in a batch, which leave four bits of a word spare.
    pub fn batch_steps(&self) -> u32 {
        Self::ROUNDS * self.round_steps()
    }

    /// A cofactor.
    pub fn words(&self) -> Param {
        let w: u32 = self.word_bits;
        array((0..self.radix_bits()).step_by(w as usize).map(|shift| (shift, w)))
    }

    /// Sets (δ, f, g, d, e) to (1/2, p, the input, 0, `scale`).
    pub fn start(&self, input: &Param, scale: &Int) -> Contract {
        let ensures: Vec<Fact> = vec![
            Fact::Equal(out_limb(0, 0), power(self.word_bits - 1)),
            Fact::Equal(self.signed(ParamRef::Output(1)), self.modulus()),
            Fact::Equal(self.signed(ParamRef::Output(2)), arg(0)),
            Fact::Equal(out(3), 0.into()),
            Fact::Equal(out(4), Formula::Const(scale.clone())),
            self.reduced(out(3)),
            self.reduced(out(4)),
        ];
        let outputs: [Param; 5] =
            [self.window(), self.long(), self.long(), self.words(), self.words()];
        let summary: &str = "Starts an inversion by divsteps.";
        self.contract(summary, outputs, [input.clone()], vec![self.reduced(arg(0))], ensures)
    }

    /// From a window, f and g to the window that starts a batch, with the identity matrix.
    pub fn open(&self) -> Contract {
        let copies = (0..MATRIX).map(|i| Fact::Equal(out_limb(0, i), arg_limb(i, 0)));
        let identity = (0..).zip([1, 0, 0, 1]).map(|(i, entry): (usize, i32)| {
            Fact::Equal(self.entry(ParamRef::Output(0), i), entry.into())
        });
        let inputs: [Param; 3] = [self.window(), self.long(), self.long()];
        let ensures: Vec<Fact> = copies.chain(identity).collect();
        self.contract("Starts a batch of divsteps.", [self.window()], inputs, vec![], ensures)
    }

    /// From a window to δ and the low k bits of f and g, packed with the rows (2^k, 0) and (0, 2^k).
    pub fn pack(&self) -> Contract {
        let (k, zero): (u32, Int) = (self.round_steps(), int::pow2(self.word_bits - 2));
        let above = |least: Int| scalar(Interval::new(least.clone(), least + int::mask(k)));
        let outputs: [Param; 3] =
            [self.word(), above(&zero + int::pow2(2 * k + 1)), above(&zero - int::pow2(3 * k + 2))];
        let ensures: Vec<Fact> = vec![
            Fact::Equal(out(0), arg_limb(0, 0)),
            Fact::Congruent(out(1), arg_limb(0, 1), power(k)),
            Fact::Congruent(out(2), arg_limb(0, 2), power(k)),
        ];
        self.contract("Packs f and g with their rows.", outputs, [self.window()], vec![], ensures)
    }

    /// One divstep on δ and two packed words. It also allows an even f, so it assumes nothing.
    pub fn step(&self) -> Contract {
        let w: u32 = self.word_bits;
        let [delta, f, g] = [0, 1, 2].map(|index| move || arg(index));
        let above_zero: Formula = delta() - Formula::Const(int::mask(w - 1));
        let positive = || named("positive", Formula::IsPositive(Box::new(above_zero.clone())));
        let odd = || named("odd", Formula::Parity(ParamRef::Input(2)));
        let swap = || named("swap", positive() * odd());
        let addend: Formula = Formula::select(positive(), f(), power(w - 1) - f())
            - (Formula::from(1) - Formula::Parity(ParamRef::Input(1)));
        let next_delta: Formula =
            Formula::select(swap(), delta() + 1.into(), Formula::from(0) - delta());
        let ensures: Vec<Fact> = vec![
            Fact::Congruent(out(0), next_delta, power(w)),
            Fact::Equal(out(1), Formula::select(swap(), f(), g())),
            Fact::Equal(out(2) * 2.into(), g() + Formula::select(odd(), power(w - 2), addend)),
        ];
        let state = || [self.word(), self.packed(), self.packed()];
        self.contract("Takes one divstep.", state(), state(), vec![], ensures)
    }

    /// Cuts a packed word into x + 2^k, u + 2^k − 1 and 2^(w − 2k − 4) − v, none of them negative.
    pub fn unpack(&self) -> Contract {
        let k: u32 = self.round_steps();
        let lift: Formula = Formula::Const(int::pow2(k) + int::mask(k) * int::pow2(k + 1));
        let ensures: Vec<Fact> = vec![Fact::Equal(out(0), arg(0) + lift)];
        self.contract("Unpacks a word.", [self.fields()], [self.packed()], vec![], ensures)
    }

    /// Applies the matrix in two unpacked words to a window, and gives it a new δ. The second
    /// output has the bits that are shifted out of f and g.
    pub fn absorb(&self) -> Contract {
        let (w, k): (u32, u32) = (self.word_bits, self.round_steps());
        let mut ensures: Vec<Fact> = vec![Fact::Equal(out_limb(0, 0), arg(1))];
        for row in 0..2 {
            let dot = |x: Formula, y: Formula| {
                (arg_limb(2 + row, 1) - Formula::Const(int::mask(k))) * x
                    + (power(w - 2 * k - 4) - arg_limb(2 + row, 2)) * y
            };
            let unshifted: Formula = out_limb(0, 1 + row) * power(k) + out_limb(1, row);
            ensures.push(Fact::Congruent(unshifted, dot(arg_limb(0, 1), arg_limb(0, 2)), power(w)));
            ensures.extend((0..2).map(|column| {
                let [x, y] = [column, 2 + column].map(|i| self.entry(ParamRef::Input(0), i));
                let product: Formula = self.entry(ParamRef::Output(0), 2 * row + column);
                Fact::Congruent(product, dot(x, y), power(self.batch_steps() + 2))
            }));
        }
        let inputs: [Param; 4] = [self.window(), self.word(), self.fields(), self.fields()];
        let outputs: [Param; 2] = [self.window(), array([(0, k); 2])];
        self.contract("Ends a round of divsteps.", outputs, inputs, vec![], ensures)
    }

    /// The signature of a round: `pack`, k times `step`, `unpack` twice, and `absorb`.
    pub fn round(&self) -> Contract {
        let summary: String =
            format!("Takes {} divsteps on the low words of f and g.", self.round_steps());
        self.contract(&summary, [self.window()], [self.window()], vec![], vec![])
    }

    /// Applies a batch to f and g. The third output has the bits that are shifted out.
    pub fn update_fg(&self) -> Contract {
        let batch: u32 = self.batch_steps();
        let row = |row: usize| {
            let [f, g] = [1, 2].map(|index| self.signed(ParamRef::Input(index)));
            let unshifted: Formula = out(row) * power(batch) + out_limb(2, row);
            Fact::Congruent(unshifted, self.dot(row, f, g), power(self.radix_bits() + 1 + batch))
        };
        let outputs: [Param; 3] = [self.long(), self.long(), array([(0, batch); 2])];
        let inputs: [Param; 3] = [self.window(), self.long(), self.long()];
        let summary: &str = "Applies a batch of divsteps to f and g.";
        self.contract(summary, outputs, inputs, vec![], vec![row(0), row(1)])
    }

    /// Applies the matrix of a batch to d and e, and divides them by 2^w modulo p.
    pub fn update_cofactors(&self) -> Contract {
        let row = |row: usize| {
            let (scaled, sum) = (out(row) * power(self.word_bits), self.dot(row, arg(1), arg(2)));
            [Fact::Congruent(scaled, sum, self.modulus()), self.reduced(out(row))]
        };
        self.contract(
            "Applies a batch of divsteps to the cofactors.",
            [self.words(), self.words()],
            [self.window(), self.words(), self.words()],
            vec![self.reduced(arg(1)), self.reduced(arg(2))],
            [row(0), row(1)].concat(),
        )
    }

    /// From f and d to d with the sign of f.
    pub fn finish(&self, output: &Param) -> Contract {
        let negative: Formula = arg_limb(0, self.words().limbs.len());
        let value: Formula = Formula::select(negative, arg(1), Formula::from(0) - arg(1));
        self.contract(
            "Ends an inversion by divsteps.",
            [output.clone()],
            [self.long(), self.words()],
            vec![self.reduced(arg(1))],
            vec![Fact::Congruent(out(0), value, self.modulus()), self.reduced(out(0))],
        )
    }

    fn radix_bits(&self) -> u32 {
        int::bit_len(&self.p).next_multiple_of(self.word_bits)
    }

    fn word(&self) -> Param {
        scalar(Interval::unsigned(self.word_bits))
    }

    fn packed(&self) -> Param {
        scalar(Interval::unsigned(self.word_bits - 1))
    }

    fn fields(&self) -> Param {
        let width: u32 = self.round_steps() + 1;
        array([(0, width), (width, width), (2 * width, self.word_bits - 2 * width)])
    }

    fn window(&self) -> Param {
        let entries = [(0, self.batch_steps() + 2); 4];
        array([(0, self.word_bits); MATRIX].into_iter().chain(entries))
    }

    /// The layout of f and g.
    fn long(&self) -> Param {
        let mut long: Param = self.words();
        long.limbs.push(Limb { shift: self.radix_bits(), bounds: Interval::unsigned(1) });
        long
    }

    /// The value of f or g.
    fn signed(&self, which: ParamRef) -> Formula {
        let sign: Formula = Formula::Limb(which, self.words().limbs.len());
        Formula::Eval(which) - sign * power(self.radix_bits() + 1)
    }

    /// Entry `index` of the matrix in a window.
    fn entry(&self, window: ParamRef, index: usize) -> Formula {
        Formula::Limb(window, MATRIX + index) - power(self.batch_steps())
    }

    /// A row of the matrix in the first input, times (x, y).
    fn dot(&self, row: usize, x: Formula, y: Formula) -> Formula {
        let [left, right] = [0, 1].map(|column| self.entry(ParamRef::Input(0), 2 * row + column));
        left * x + right * y
    }

    fn modulus(&self) -> Formula {
        Formula::Named("p".to_owned(), self.p.clone())
    }

    fn reduced(&self, x: Formula) -> Fact {
        Fact::Below(x, self.modulus())
    }

    fn contract(
        &self,
        summary: &str,
        outputs: impl Into<Vec<Param>>,
        inputs: impl Into<Vec<Param>>,
        requires: Vec<Fact>,
        ensures: Vec<Fact>,
    ) -> Contract {
        let number = |stem: &str, params: Vec<Param>| -> Vec<Param> {
            let name = |(i, param): (u32, Param)| Param { name: format!("{stem}{i}"), ..param };
            (1..).zip(params).map(name).collect()
        };
        Contract {
            summary: summary.to_owned(),
            word_bits: self.word_bits,
            outputs: number("out", outputs.into()),
            inputs: number("arg", inputs.into()),
            requires,
            ensures,
        }
    }
}

//! Random lowered programs.

use fiatgen_ir::int::{self, Int};
use fiatgen_ir::{
    Assign, Contract, Function, Interval, Op, Operand, Param, Program, Span, Stmt, ValueId,
};
use fiatgen_targets::Target;

use super::dice::Dice;
use super::{ranges, signatures};

/// A function named `f<seed>` that obeys what [`Unit`](crate::Unit) says of lowered code.
///
/// Each of the `steps` adds one statement or a short idiom, such as a carry chain.
pub fn random_function(target: &Target, seed: u64, steps: usize) -> Function {
    let mut dice: Dice = Dice::new(seed);
    let contract: Contract = signatures::random_contract(&mut dice, target.word_bits);
    function_for(target, dice, format!("f{seed}"), contract, steps)
}

/// The same with a given name and signature.
pub(super) fn function_for(
    target: &Target,
    dice: Dice,
    name: String,
    contract: Contract,
    steps: usize,
) -> Function {
    let mut generator: Generator<'_> =
        Generator { target, dice, program: Program::default(), pool: vec![], unread: vec![] };
    contract.inputs.iter().for_each(|param| generator.input(param));
    (0..steps).for_each(|_| generator.step());
    generator.outputs(&contract);
    Function { name, contract, program: generator.program }
}

struct Generator<'t> {
    target: &'t Target,
    dice: Dice,
    program: Program,
    /// The values that code which runs may read.
    pool: Vec<ValueId>,
    /// Results that nothing reads yet. Most are folded into an output, so that a fault shows.
    unread: Vec<ValueId>,
}

impl Generator<'_> {
    fn input(&mut self, param: &Param) {
        let limbs: Vec<ValueId> =
            param.limbs.iter().map(|limb| self.program.new_value(limb.bounds.clone())).collect();
        self.pool.extend(&limbs);
        self.program.inputs.push(limbs);
    }

    fn step(&mut self) {
        let (width, widest): (u32, u32) = (self.target.register_bits, self.target.widest_bits);
        match self.dice.below(20) {
            0..=4 => {
                let op: Op =
                    self.dice.pick(&[Op::Add, Op::Sub, Op::Sub, Op::Mul, Op::And, Op::Or, Op::Xor]);
                self.attempt(op, |this| vec![this.any(), this.any()]);
            }
            5 => {
                let limit: u32 = self.dice.pick(&[8, width, widest]);
                let shift: u32 = self.dice.between(0, limit - 1);
                self.attempt(Op::Shl(shift), |this| vec![this.any()]);
            }
            6 | 7 => {
                let limit: u32 = self.dice.pick(&[8, width, widest + 2]);
                let shift: u32 = self.dice.between(0, limit);
                self.attempt(Op::Shr(shift), |this| vec![this.any()]);
            }
            8 => self.attempt(Op::Select, |this| vec![this.bit(), this.any(), this.any()]),
            9 => self.selects(),
            10 | 11 => self.carry_chains(),
            12 | 13 => {
                let shift: u32 = self.dice.between(1, width - 1);
                let op: Op = self.dice.pick(&[
                    Op::MulSplit(width),
                    Op::MulLow(width),
                    Op::MulHigh(width),
                    Op::ShrDouble { width, shift },
                ]);
                self.attempt(op, |this| vec![this.word(), this.word()]);
            }
            14 => self.two_chain_row(),
            15 => self.multiply_accumulate(),
            16 => self.remainder(),
            17 => self.signed_arithmetic(),
            18 => self.attempt(Op::Copy, |this| vec![this.any()]),
            _ => self.ghost(),
        }
    }

    /// Adds the operation, unless every choice of operands that is tried overflows.
    fn attempt(&mut self, op: Op, operands: impl Fn(&mut Self) -> Vec<Operand>) {
        for _ in 0..8 {
            let args: Vec<Operand> = operands(self);
            let fits = |range: &Interval| range.narrowest_type().bits <= self.target.widest_bits;
            if self.result_ranges(&op, &args).iter().all(fits) {
                self.push(op, args);
                return;
            }
        }
    }

    fn selects(&mut self) {
        let bit: Operand = self.bit();
        for _ in 0..self.dice.between(1, 4) {
            let args: Vec<Operand> = vec![bit.clone(), self.word(), self.word()];
            self.push(Op::Select, args);
        }
    }

    /// Up to three chains, with their links interleaved.
    fn carry_chains(&mut self) {
        let width: u32 = self.target.register_bits;
        let ops: [Op; 3] = [Op::AddCarry(width), Op::AddCarry(width), Op::SubBorrow(width)];
        let mut chains: Vec<(Op, Operand)> = Vec::new();
        for _ in 0..self.dice.between(1, 3) {
            let carry: Operand = if self.dice.one_in(3) { self.bit() } else { constant(0) };
            chains.push((self.dice.pick(&ops), carry));
        }
        for _ in 0..self.dice.between(1, 8) {
            let chain: usize = self.dice.below(chains.len());
            let (op, carry): (Op, Operand) = chains[chain].clone();
            let args: Vec<Operand> = vec![carry, self.word(), self.word()];
            chains[chain].1 = self.push(op, args).remove(1);
        }
    }

    /// Products by one word, with their low and high halves on a carry chain each.
    fn two_chain_row(&mut self) {
        let width: u32 = self.target.register_bits;
        let (factor, mut sum): (Operand, Operand) = (self.word(), self.word());
        let mut carries: [Operand; 2] = [constant(0), constant(0)];
        for _ in 0..self.dice.between(1, 4) {
            let (limb, next): (Operand, Operand) = (self.word(), self.word());
            let halves: Vec<Operand> = self.push(Op::MulSplit(width), vec![factor.clone(), limb]);
            for ((carry, half), addend) in carries.iter_mut().zip(halves).zip([sum.clone(), next]) {
                let results: Vec<Operand> =
                    self.push(Op::AddCarry(width), vec![carry.clone(), addend, half]);
                (sum, *carry) = (results[0].clone(), results[1].clone());
            }
        }
    }

    /// `t + a * b + carry` in the widest integer, cut into halves.
    fn multiply_accumulate(&mut self) {
        let half: u32 = self.target.widest_bits / 2;
        let mut carry: Operand = self.unsigned(half);
        for _ in 0..self.dice.between(1, 3) {
            let [t, a, b] = [(); 3].map(|()| self.unsigned(half));
            let product: Operand = self.compute(Op::Mul, [a, b]);
            let sum: Operand = self.compute(Op::Add, [t, product]);
            let sum: Operand = self.compute(Op::Add, [sum, carry]);
            self.compute(Op::And, [sum.clone(), constant(int::mask(half))]);
            carry = self.compute(Op::Shr(half), [sum]);
        }
    }

    /// `x - (x >> k << k)`, whose range is narrower than its operands' ranges show.
    fn remainder(&mut self) {
        let x: Operand = self.unsigned(self.target.widest_bits - 1);
        let shift: u32 = self.dice.between(1, self.target.widest_bits - 2);
        let high: Operand = self.compute(Op::Shr(shift), [x.clone()]);
        let high: Operand = self.compute(Op::Shl(shift), [high]);
        let (op, args): (Op, Vec<Operand>) = if self.dice.one_in(2) {
            (Op::Sub, vec![x, high])
        } else {
            (Op::Copy, vec![self.compute(Op::Sub, [x, high])])
        };
        self.push_with_ranges(op, args, vec![Interval::unsigned(shift)]);
    }

    /// A difference that may be negative, and its floor and remainder by a power of two.
    fn signed_arithmetic(&mut self) {
        let Target { register_bits, widest_bits, .. } = *self.target;
        let bits: u32 = self.dice.pick(&[7, 15, register_bits - 1, widest_bits - 1]);
        let args: [Operand; 2] = [self.unsigned(bits), self.unsigned(bits)];
        let difference: Operand = self.compute(Op::Sub, args);
        let shift: u32 = self.dice.between(1, bits);
        self.compute(Op::Shr(shift), [difference.clone()]);
        self.compute(Op::And, [difference, constant(int::mask(shift))]);
    }

    /// A true assertion about values that are too wide for any machine.
    fn ghost(&mut self) {
        const SHIFT: u32 = 200;
        let (low, high): (Operand, Operand) = (self.word(), self.word());
        let width: u32 = self.target.register_bits;
        let mut ghost = |op: Op, args: Vec<Operand>| -> Operand {
            let range: Interval = Interval::new(-int::pow2(2 * SHIFT), int::pow2(2 * SHIFT));
            Operand::Value(self.assign(op, args, vec![range])[0])
        };
        let signed: Operand = ghost(Op::Signed(width), vec![high]);
        let whole: Operand =
            ghost(Op::Weighted([0, SHIFT].into()), vec![low.clone(), signed.clone()]);
        let shifted: Operand = ghost(Op::Shl(SHIFT), vec![signed]);
        let sum: Operand = ghost(Op::Add, vec![low, shifted]);
        self.program.body.push(Stmt::Assert(whole, sum, Span::default()));
    }

    fn outputs(&mut self, contract: &Contract) {
        let mut unread: Vec<ValueId> = std::mem::take(&mut self.unread);
        unread.retain(|_| !self.dice.one_in(6));
        let mut limbs_left: usize = contract.outputs.iter().map(|param| param.limbs.len()).sum();
        for param in &contract.outputs {
            let bits: u32 = param.limbs[0].bounds.narrowest_type().bits;
            let mut limbs: Vec<Operand> = Vec::new();
            for _ in &param.limbs {
                let share: usize = unread.len() / limbs_left;
                limbs_left -= 1;
                limbs.push(self.digest(&unread.split_off(unread.len() - share), bits));
            }
            self.program.outputs.push(limbs);
        }
    }

    /// An operand of `bits` bits that depends on all the values. Without values, any operand.
    fn digest(&mut self, values: &[ValueId], bits: u32) -> Operand {
        let mut pieces: Vec<Operand> = Vec::new();
        for value in values.iter().copied().map(Operand::Value) {
            let range: Interval = self.program.range(&value);
            if range.fits_unsigned(bits) {
                pieces.push(value);
                continue;
            }
            for shift in (0..range.narrowest_type().bits).step_by(bits as usize).take(4) {
                let piece: Operand = match shift {
                    0 => value.clone(),
                    _ => self.compute(Op::Shr(shift), [value.clone()]),
                };
                pieces.push(self.compute(Op::And, [piece, constant(int::mask(bits))]));
            }
        }
        let digest: Option<Operand> =
            pieces.into_iter().reduce(|all, piece| self.compute(Op::Xor, [all, piece]));
        digest.unwrap_or_else(|| self.unsigned(bits))
    }

    /// An operand of any range.
    fn any(&mut self) -> Operand {
        if let Some(value) = self.value(|_| true) {
            return value;
        }
        let bits: u32 = self.dice.pick(&[4, 8, 31, 32, 33, 64, 128]).min(self.target.widest_bits);
        if self.dice.one_in(4) {
            constant(-self.dice.extreme(&Interval::new(1, int::pow2(bits - 1))))
        } else {
            constant(self.dice.extreme(&Interval::unsigned(bits)))
        }
    }

    fn bit(&mut self) -> Operand {
        self.unsigned(1)
    }

    fn word(&mut self) -> Operand {
        self.unsigned(self.target.register_bits)
    }

    fn unsigned(&mut self, bits: u32) -> Operand {
        // Without a lean to wide values, few sums would carry.
        let is_full =
            |range: &Interval| range.fits_unsigned(bits) && int::bit_len(&range.hi) == bits;
        let full: Option<Operand> = if self.dice.one_in(2) { self.value(is_full) } else { None };
        if let Some(value) = full.or_else(|| self.value(|range| range.fits_unsigned(bits))) {
            return value;
        }
        if !self.pool.is_empty() && self.dice.one_in(3) {
            let value: Operand = Operand::Value(self.dice.pick(&self.pool));
            return self.compute(Op::And, [value, constant(int::mask(bits))]);
        }
        let bits: u32 = self.dice.pick(&[0, 32, bits, bits, bits]).min(bits);
        constant(self.dice.extreme(&Interval::unsigned(bits)))
    }

    /// A value whose range suits, often a recent one. Now and then none, to make way for constants.
    fn value(&mut self, suits: impl Fn(&Interval) -> bool) -> Option<Operand> {
        if self.pool.is_empty() || self.dice.one_in(6) {
            return None;
        }
        (0..12).find_map(|_| {
            let reach: usize = self.dice.pick(&[4, usize::MAX]).min(self.pool.len());
            let id: ValueId = self.pool[self.pool.len() - 1 - self.dice.below(reach)];
            suits(&self.program.ranges[id.index()]).then_some(Operand::Value(id))
        })
    }

    fn result_ranges(&self, op: &Op, args: &[Operand]) -> Vec<Interval> {
        let args: Vec<Interval> = args.iter().map(|arg| self.program.range(arg)).collect();
        ranges::of_results(op, &args)
    }

    fn compute<const N: usize>(&mut self, op: Op, args: [Operand; N]) -> Operand {
        self.push(op, args.into()).remove(0)
    }

    fn push(&mut self, op: Op, args: Vec<Operand>) -> Vec<Operand> {
        let ranges: Vec<Interval> = self.result_ranges(&op, &args);
        self.push_with_ranges(op, args, ranges)
    }

    /// Adds a statement whose results later code may read.
    fn push_with_ranges(
        &mut self,
        op: Op,
        args: Vec<Operand>,
        ranges: Vec<Interval>,
    ) -> Vec<Operand> {
        self.unread.retain(|&id| !args.contains(&Operand::Value(id)));
        let results: Vec<ValueId> = self.assign(op, args, ranges);
        self.pool.extend(&results);
        self.unread.extend(&results);
        results.into_iter().map(Operand::Value).collect()
    }

    fn assign(&mut self, op: Op, args: Vec<Operand>, ranges: Vec<Interval>) -> Vec<ValueId> {
        let results: Vec<ValueId> =
            ranges.into_iter().map(|range| self.program.new_value(range)).collect();
        let assign: Assign =
            Assign { op, args, results: results[..].into(), span: Span::default() };
        self.program.body.push(Stmt::Assign(assign));
        results
    }
}

fn constant(x: impl Into<Int>) -> Operand {
    Operand::Const(x.into())
}

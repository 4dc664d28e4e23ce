//! Carries and opaque values, in the forms that LLVM compiles well and without branches.

use std::num::NonZeroU32;

use fiatgen_ir::{Int, int};
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::types::{BasicMetadataTypeEnum, FunctionType, IntType, StructType};
use inkwell::values::{BasicMetadataValueEnum, FunctionValue, IntValue, PointerValue, StructValue};

use crate::machine::{Carries, Machine};

pub type Built<T> = Result<T, BuilderError>;

/// The direction of a carry chain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Chain {
    Add,
    Sub,
}

/// Appends instructions to a function.
pub struct Words<'c, 'm> {
    pub context: &'c Context,
    pub module: &'m Module<'c>,
    pub machine: &'m Machine,
    pub builder: Builder<'c>,
}

fn width(value: IntValue) -> u32 {
    value.get_type().get_bit_width()
}

impl<'c> Words<'c, '_> {
    pub fn integer(&self, bits: u32) -> IntType<'c> {
        let integer = NonZeroU32::new(bits).map(|bits| self.context.custom_width_int_type(bits));
        integer.and_then(Result::ok).expect("a width is from 1 to 128 bits")
    }

    /// The low bits of `x` in two's complement.
    pub fn constant(&self, x: &Int, bits: u32) -> IntValue<'c> {
        let x: Int = int::low_bits(x, bits);
        let words: [u64; 2] = [int::low_u64(&x), int::low_u64(&(x >> 64))];
        self.integer(bits).const_int_arbitrary_precision(&words)
    }

    /// Truncates or extends.
    pub fn resize(&self, value: IntValue<'c>, bits: u32, signed: bool) -> Built<IntValue<'c>> {
        self.builder.build_int_cast_sign_flag(value, self.integer(bits), signed, "")
    }

    pub fn shift_left(&self, value: IntValue<'c>, count: u32) -> Built<IntValue<'c>> {
        if count >= width(value) {
            return Ok(value.get_type().const_zero());
        }
        self.builder.build_left_shift(value, value.get_type().const_int(count.into(), false), "")
    }

    /// LLVM's own shifts give poison for a count that reaches the width.
    pub fn shift_right(
        &self,
        value: IntValue<'c>,
        count: u32,
        signed: bool,
    ) -> Built<IntValue<'c>> {
        if count >= width(value) && !signed {
            return Ok(value.get_type().const_zero());
        }
        let count: IntValue = value.get_type().const_int(count.min(width(value) - 1).into(), false);
        self.builder.build_right_shift(value, count, signed, "")
    }

    /// The same value, of which LLVM knows nothing: each register of it goes through empty assembly.
    pub fn hide(&self, value: IntValue<'c>) -> Built<IntValue<'c>> {
        let bits: u32 = width(value);
        let step: u32 = self.machine.register_bits.min(bits);
        let register: IntType = self.integer(step);
        let signature: FunctionType = register.fn_type(&[register.into()], false);
        let (text, constraints) = (String::new(), "=r,0".to_owned());
        let nothing: PointerValue =
            self.context.create_inline_asm(signature, text, constraints, false, false, None, false);
        let mut whole: IntValue = value.get_type().const_zero();
        for at in (0..bits).step_by(step as usize) {
            let piece: IntValue = self.resize(self.shift_right(value, at, false)?, step, false)?;
            let call = self.builder.build_indirect_call(signature, nothing, &[piece.into()], "")?;
            let piece: IntValue = call.try_as_basic_value().unwrap_basic().into_int_value();
            let piece: IntValue = self.shift_left(self.resize(piece, bits, false)?, at)?;
            whole = self.builder.build_or(whole, piece, "")?;
        }
        Ok(whole)
    }

    /// `a + b + carry` or `a - b - carry`, and the carry out. Carries may have any width.
    pub fn link(
        &self,
        chain: Chain,
        carry: IntValue<'c>,
        a: IntValue<'c>,
        b: IntValue<'c>,
    ) -> Built<[IntValue<'c>; 2]> {
        match self.machine.carries {
            _ if width(a) > self.machine.register_bits => self.link_by_halves(chain, carry, a, b),
            Carries::X86 => self.link_on_x86(chain, carry, a, b),
            Carries::Overflows => self.link_by_overflows(chain, carry, a, b),
            Carries::Bitwise => self.link_by_bits(chain, carry, a, b),
        }
    }

    /// Left to itself, LLVM would compare the wide words, which takes a branch on some machines.
    fn link_by_halves(
        &self,
        chain: Chain,
        carry: IntValue<'c>,
        a: IntValue<'c>,
        b: IntValue<'c>,
    ) -> Built<[IntValue<'c>; 2]> {
        let (bits, half): (u32, u32) = (width(a), width(a) / 2);
        let at = |word, at: u32| self.resize(self.shift_right(word, at, false)?, half, false);
        let [low, carry] = self.link(chain, carry, at(a, 0)?, at(b, 0)?)?;
        let [high, carry] = self.link(chain, carry, at(a, half)?, at(b, half)?)?;
        let high: IntValue = self.shift_left(self.resize(high, bits, false)?, half)?;
        Ok([self.builder.build_or(high, self.resize(low, bits, false)?, "")?, carry])
    }

    /// The intrinsics behind `_addcarry_u64` and `_subborrow_u64`, which are `adc` and `sbb`.
    fn link_on_x86(
        &self,
        chain: Chain,
        carry: IntValue<'c>,
        a: IntValue<'c>,
        b: IntValue<'c>,
    ) -> Built<[IntValue<'c>; 2]> {
        let stem: &str = if chain == Chain::Add { "addcarry" } else { "subborrow" };
        let carry: IntValue = self.resize(carry, 8, false)?;
        let name: String = format!("llvm.x86.{stem}.{}", width(a));
        let [carry, word] = self.pair(&name, [8, width(a)], &[carry, a, b])?;
        Ok([word, carry])
    }

    /// Two steps, of which at most one overflows. Instruction selection joins them into one.
    fn link_by_overflows(
        &self,
        chain: Chain,
        carry: IntValue<'c>,
        a: IntValue<'c>,
        b: IntValue<'c>,
    ) -> Built<[IntValue<'c>; 2]> {
        let bits: u32 = width(a);
        let stem: &str = if chain == Chain::Add { "uadd" } else { "usub" };
        let name: String = format!("llvm.{stem}.with.overflow.i{bits}");
        // The subtraction of a constant would become an addition and a comparison.
        let b: IntValue = if chain == Chain::Sub && b.is_const() { self.hide(b)? } else { b };
        let [partial, first] = self.pair(&name, [bits, 1], &[a, b])?;
        let [word, second] =
            self.pair(&name, [bits, 1], &[partial, self.resize(carry, bits, false)?])?;
        Ok([word, self.builder.build_or(first, second, "")?])
    }

    /// The carry out of a sum is the top bit of `a & b | (a | b) & !sum`. A difference is the
    /// complement of the sum that has `!a` for `a`, and its borrow is that sum's carry.
    fn link_by_bits(
        &self,
        chain: Chain,
        carry: IntValue<'c>,
        a: IntValue<'c>,
        b: IntValue<'c>,
    ) -> Built<[IntValue<'c>; 2]> {
        let builder: &Builder = &self.builder;
        let flip =
            |x: IntValue<'c>| if chain == Chain::Sub { builder.build_not(x, "") } else { Ok(x) };
        let (a, carry) = (flip(a)?, self.resize(carry, width(a), false)?);
        let sum: IntValue = builder.build_int_add(builder.build_int_add(a, b, "")?, carry, "")?;
        let (both, either) = (builder.build_and(a, b, "")?, builder.build_or(a, b, "")?);
        let lost: IntValue = builder.build_and(either, builder.build_not(sum, "")?, "")?;
        // In plain sight, the top bit can become a comparison again.
        let carries: IntValue = self.hide(builder.build_or(both, lost, "")?)?;
        Ok([flip(sum)?, self.shift_right(carries, width(a) - 1, false)?])
    }

    /// Calls an intrinsic that gives two integers of these widths.
    fn pair(
        &self,
        name: &str,
        widths: [u32; 2],
        args: &[IntValue<'c>],
    ) -> Built<[IntValue<'c>; 2]> {
        let intrinsic: FunctionValue = self.module.get_function(name).unwrap_or_else(|| {
            let results: StructType =
                self.context.struct_type(&widths.map(|bits| self.integer(bits).into()), false);
            let params: Vec<BasicMetadataTypeEnum> =
                args.iter().map(|arg| arg.get_type().into()).collect();
            self.module.add_function(name, results.fn_type(&params, false), None)
        });
        let args: Vec<BasicMetadataValueEnum> = args.iter().map(|&arg| arg.into()).collect();
        let call = self.builder.build_call(intrinsic, &args, "")?;
        let both: StructValue = call.try_as_basic_value().unwrap_basic().into_struct_value();
        let part = |index: u32| self.builder.build_extract_value(both, index, "");
        Ok([part(0)?.into_int_value(), part(1)?.into_int_value()])
    }
}

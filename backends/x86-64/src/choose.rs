//! Chooses the instructions for each step, given where its operands are.

mod carry;

use iced_x86::{Code, Instruction, Register};

use crate::convention::{Convention, Frame};
use crate::frame::Body;
use crate::instruction::{self, AND, Binary, OR, SBB, Source, XOR, built};
use crate::lookahead;
use crate::machine::{Flag, Machine};
use crate::step::{Bitwise, Listing, Shift, Step, Value};

/// The instructions for all steps, with registers allocated.
pub fn choose(listing: &Listing, convention: &Convention) -> Body {
    let second_chain_ahead: Vec<bool> = lookahead::second_chain_ahead(&listing.steps);
    let attempt = |reserved: Register, may_spill: bool| {
        let mut machine: Machine = Machine::new(listing, convention, reserved);
        for (at, step) in listing.steps.iter().enumerate() {
            machine.begin(at);
            choose_step(&mut machine, *step, second_chain_ahead[at]);
            machine.end();
            if machine.has_spilled() && !may_spill {
                return None;
            }
        }
        Some(machine.finish())
    };
    let body: Option<Body> = match convention.frame {
        Frame::Stack { .. } => attempt(Register::None, true),
        // A body that can do without the array has one more register.
        Frame::Array(base) => (listing.argument_count <= convention.arguments.len())
            .then(|| attempt(Register::None, false))
            .flatten()
            .or_else(|| attempt(base, true)),
    };
    body.expect("an attempt that may spill succeeds")
}

fn choose_step(machine: &mut Machine, step: Step, second_chain_ahead: bool) {
    match step {
        Step::Sum { terms, sum, carry } => {
            carry::add(machine, terms, sum, carry, second_chain_ahead)
        }
        Step::Difference { terms, difference, borrow } => {
            carry::subtract(machine, terms, difference, borrow);
        }
        Step::WideProduct { factors, low, high } => wide_product(machine, factors, low, Some(high)),
        Step::LowProduct { factors, low } => low_product(machine, factors, low),
        Step::Bitwise { op, operands, result } => {
            let op: Binary = match op {
                Bitwise::And => AND,
                Bitwise::Or => OR,
                Bitwise::Xor => XOR,
            };
            clobbering(machine, op, operands, Some(result));
        }
        Step::Truncate { operand, bytes, result } => {
            let from: Register = machine.in_register(operand);
            write_result(machine, result, |to| {
                instruction::load(to, Source::Register(from), bytes)
            });
        }
        Step::Shift { op, operand, count, result } => shift(machine, op, operand, count, result),
        Step::ShiftDouble { low, high, count, result } => {
            shift_double(machine, low, high, count, result);
        }
        Step::Select { bit, choices, result } => select(machine, bit, choices, result),
        Step::Store { value, to, in_array } => machine.store(value, to, in_array),
    }
}

/// Whether it takes fewer instructions to overwrite `b` and read `a` than the other way round.
fn better_swapped(machine: &Machine, [a, b]: [Value; 2], takes_immediate: bool) -> bool {
    let cost = |overwritten: Value, read: Value| {
        let register: Option<Register> = machine.dying_register(overwritten);
        let fetches: u8 =
            u8::from(register.is_none()) + u8::from(!machine.is_at_hand(read, takes_immediate));
        // A result in `rdx` would have to make way for the next multiplier.
        (fetches, register == Some(Register::RDX))
    };
    cost(b, a) < cost(a, b)
}

/// The instruction for `result = a op b`, which the caller must emit next.
fn two_address(
    machine: &mut Machine,
    op: Binary,
    [a, b]: [Value; 2],
    result: Option<Value>,
) -> Instruction {
    let source: Option<Source> = (a != b).then(|| machine.source(b, op.takes_immediate()));
    let register: Register = machine.overwritable(a, result);
    if let Some(result) = result {
        machine.define(result, register);
    }
    op.of(register, source.unwrap_or(Source::Register(register)))
}

/// As [`two_address`], with the operands in the better order.
fn commutative(
    machine: &mut Machine,
    op: Binary,
    [a, b]: [Value; 2],
    result: Option<Value>,
) -> Instruction {
    let swap: bool = better_swapped(machine, [a, b], op.takes_immediate());
    two_address(machine, op, if swap { [b, a] } else { [a, b] }, result)
}

/// Emits a commutative operation that overwrites both flags.
fn clobbering(machine: &mut Machine, op: Binary, operands: [Value; 2], result: Option<Value>) {
    machine.save_flags();
    let instruction: Instruction = commutative(machine, op, operands, result);
    machine.emit_clobbering(instruction);
}

/// Emits an instruction that does not read its destination, once its operands are fetched.
fn write_result(machine: &mut Machine, result: Value, build: impl FnOnce(Register) -> Instruction) {
    machine.release_operands();
    let register: Register = machine.take_for(Some(result));
    machine.emit(build(register));
    machine.define(result, register);
}

fn wide_product(
    machine: &mut Machine,
    factors: [Value; 2],
    low: Option<Value>,
    high: Option<Value>,
) {
    let multiplicand: Source = machine.multiplicand(factors);
    machine.release_operands();
    let low_register: Option<Register> = low.map(|_| machine.take_for(low));
    let high_register: Register = machine.take_for(high);
    let low_register: Register = low_register.unwrap_or(high_register);
    machine.emit(instruction::mulx(high_register, low_register, multiplicand));
    for (value, register) in [(low, low_register), (high, high_register)] {
        if let Some(value) = value {
            machine.define(value, register);
        }
    }
}

fn low_product(machine: &mut Machine, [a, b]: [Value; 2], low: Value) {
    if machine.in_chain() {
        return wide_product(machine, [a, b], Some(low), None);
    }
    let by_immediate = |(x, y): (Value, Value)| Some((x, machine.immediate(y)?));
    let Some((operand, factor)) = [(a, b), (b, a)].into_iter().find_map(by_immediate) else {
        let imul: Binary = Binary::without_immediate(Code::Imul_r64_rm64);
        return clobbering(machine, imul, [a, b], Some(low));
    };
    machine.save_flags();
    let from: Source = machine.source(operand, false);
    write_result(machine, low, |to| instruction::imul_immediate(to, from, factor));
    machine.forget_flags();
}

fn shift(machine: &mut Machine, op: Shift, operand: Value, count: Value, result: Value) {
    let bits: i32 = machine.immediate(count).expect("a shift count is a small constant");
    let (plain, flagless): (Code, Code) = match op {
        Shift::Left => (Code::Shl_rm64_imm8, Code::VEX_Shlx_r64_rm64_r64),
        Shift::Right => (Code::Shr_rm64_imm8, Code::VEX_Shrx_r64_rm64_r64),
        Shift::SignedRight => (Code::Sar_rm64_imm8, Code::VEX_Sarx_r64_rm64_r64),
    };
    if op == Shift::Left && bits == 1 {
        let from: Register = machine.in_register(operand);
        write_result(machine, result, |to| instruction::lea_sum(to, from, Source::Register(from)));
    } else if machine.in_chain() {
        let (from, count) = (machine.in_register(operand), machine.in_register(count));
        write_result(machine, result, |to| built(Instruction::with3(flagless, to, from, count)));
    } else {
        machine.save_flags();
        let register: Register = machine.overwritable(operand, Some(result));
        machine.emit_clobbering(built(Instruction::with2(plain, register, bits)));
        machine.define(result, register);
    }
}

fn shift_double(machine: &mut Machine, low: Value, high: Value, count: u32, result: Value) {
    machine.save_flags();
    let (code, overwritten, read, count) =
        if machine.dying_register(low).is_none() && machine.dying_register(high).is_some() {
            (Code::Shld_rm64_r64_imm8, high, low, 64 - count)
        } else {
            (Code::Shrd_rm64_r64_imm8, low, high, count)
        };
    let read: Register = machine.in_register(read);
    let register: Register = machine.overwritable(overwritten, Some(result));
    machine.emit_clobbering(built(Instruction::with3(code, register, read, count)));
    machine.define(result, register);
}

fn select(machine: &mut Machine, bit: Value, [if_zero, if_one]: [Value; 2], result: Value) {
    let flag: Flag = machine.flag_of(bit).unwrap_or_else(|| {
        machine.keep_out_of_flag(if_zero);
        machine.keep_out_of_flag(if_one);
        machine.inject(bit);
        Flag::Carry
    });
    let is_mask: bool = if_zero == Value::ZERO && machine.constant(if_one) == Some(u64::MAX);
    if is_mask && flag == Flag::Carry && machine.reader(Flag::Overflow).is_none() {
        // `sbb r, r` borrows exactly when CF was set, so CF stays as it is.
        machine.save_flag(Flag::Overflow);
        write_result(machine, result, |to| SBB.of(to, Source::Register(to)));
        return machine.set_flag(Flag::Overflow, None);
    }
    let instruction: Instruction = if better_swapped(machine, [if_zero, if_one], false) {
        two_address(machine, flag.move_if(false), [if_one, if_zero], Some(result))
    } else {
        two_address(machine, flag.move_if(true), [if_zero, if_one], Some(result))
    };
    machine.emit(instruction);
}

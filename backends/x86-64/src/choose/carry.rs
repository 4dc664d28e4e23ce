//! Additions and subtractions, and the flag that each one's carry travels in.

use iced_x86::{Instruction, Register};

use super::{clobbering, commutative, two_address, write_result};
use crate::instruction::{self, ADC, ADD, Binary, CMP, SBB, SUB, Source};
use crate::machine::{Flag, Machine};
use crate::step::Value;

pub fn add(
    machine: &mut Machine,
    mut terms: [Value; 3],
    sum: Option<Value>,
    carry: Option<Value>,
    second_chain_ahead: bool,
) {
    // Whichever term is in a flag comes in as the carry; failing that, a zero does.
    let in_flag: Option<usize> = terms.iter().position(|&term| machine.flag_of(term).is_some());
    let zero = || terms.iter().position(|&term| term == Value::ZERO);
    let first: usize = in_flag.or_else(zero).unwrap_or(0);
    terms.swap(0, first);
    let [carry_in, a, b] = terms;

    let flag: Flag = if let Some(flag) = machine.flag_of(carry_in) {
        flag
    } else if carry_in != Value::ZERO {
        inject(machine, carry_in)
    } else if let (Some(sum), None) = (sum, carry) {
        return add_without_carries(machine, [a, b], sum);
    } else if machine.in_chain() {
        let flag: Flag = less_needed_flag(machine);
        machine.clear_flag(flag);
        flag
    } else if second_chain_ahead {
        machine.clear_flags();
        Flag::Carry
    } else {
        clobbering(machine, ADD, [a, b], sum);
        return machine.set_flag(Flag::Carry, carry);
    };

    let keeps_overflow: bool = machine.reader(Flag::Overflow).is_some()
        || (second_chain_ahead && machine.is_clear(Flag::Overflow));
    if flag == Flag::Carry && !keeps_overflow {
        clobbering(machine, ADC, [a, b], sum);
    } else {
        machine.save_flag(flag);
        let instruction: Instruction = commutative(machine, flag.addition(), [a, b], sum);
        machine.emit(instruction);
    }
    machine.set_flag(flag, carry);
}

/// Moves a carry from a register to a flag, sparing a chain that is under way.
fn inject(machine: &mut Machine, carry: Value) -> Flag {
    if !machine.in_chain() {
        machine.inject(carry);
        return Flag::Carry;
    }
    let flag: Flag = less_needed_flag(machine);
    machine.inject_beside(flag, carry);
    flag
}

fn less_needed_flag(machine: &Machine) -> Flag {
    let next_read = |flag: Flag| machine.reader(flag).unwrap_or(usize::MAX);
    if next_read(Flag::Carry) >= next_read(Flag::Overflow) { Flag::Carry } else { Flag::Overflow }
}

fn add_without_carries(machine: &mut Machine, [a, b]: [Value; 2], sum: Value) {
    let (a, b) = if machine.immediate(a).is_some() { (b, a) } else { (a, b) };
    let is_kept =
        |value: Value| machine.register_of(value).is_some() && machine.is_read_later(value);
    let lea_saves_a_move: bool = is_kept(a) && (is_kept(b) || machine.immediate(b).is_some());
    if !lea_saves_a_move && !machine.in_chain() {
        return clobbering(machine, ADD, [a, b], Some(sum));
    }
    let base: Register = machine.in_register(a);
    let addend: Source = match machine.immediate(b) {
        Some(immediate) => Source::Immediate(immediate),
        None => Source::Register(machine.in_register(b)),
    };
    write_result(machine, sum, |to| instruction::lea_sum(to, base, addend));
}

pub fn subtract(
    machine: &mut Machine,
    [mut borrow_in, minuend, mut subtrahend]: [Value; 3],
    difference: Option<Value>,
    borrow: Option<Value>,
) {
    // The two that are taken away may change places, if that spares moving a bit to or from CF.
    let in_carry = |value: Value| machine.flag_of(value) == Some(Flag::Carry);
    if !in_carry(borrow_in) && (in_carry(subtrahend) || subtrahend == Value::ZERO) {
        std::mem::swap(&mut borrow_in, &mut subtrahend);
    }
    if borrow_in != Value::ZERO && !in_carry(borrow_in) {
        machine.keep_out_of_flag(minuend);
        machine.keep_out_of_flag(subtrahend);
        machine.inject(borrow_in);
    }
    machine.save_flags();
    let instruction: Instruction = if borrow_in == Value::ZERO && difference.is_none() {
        CMP.of(machine.in_register(minuend), machine.source(subtrahend, true))
    } else {
        let op: Binary = if borrow_in == Value::ZERO { SUB } else { SBB };
        two_address(machine, op, [minuend, subtrahend], difference)
    };
    machine.emit_clobbering(instruction);
    machine.set_flag(Flag::Carry, borrow);
}

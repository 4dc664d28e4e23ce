//! The registers of each form of output, the addresses of spills, and a function's entry and exit.

use fiatgen_api::assembly::Format;
use fiatgen_ir::{Contract, Param};

use crate::allocate::Body;
use crate::instruction::Register::{self, Stack, X};
use crate::instruction::{Access, Instruction, Op, Sign};

/// The registers of a whole function. It saves those from [`FIRST_PRESERVED`] on.
pub const FUNCTION_POOL: &[u8] = &[
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 19, 20, 21, 22, 23, 24, 25, 26,
    27, 28,
];
pub const INLINE_POOL: &[u8] =
    &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 20, 21, 22, 23, 24, 25, 26, 27, 28];

/// Argument `n` is in `xn` when a body starts, in either form.
pub const MAX_ARGUMENTS: usize = 17;
/// Points to the array that inline code spills to.
pub const ARRAY_BASE: u8 = 17;
const FIRST_PRESERVED: u8 = 19;
const FAR_ADDRESS: Register = X(30);
pub const ARGUMENT_REGISTERS: usize = 8;

/// A function, which ends in a `ret` after these three parts.
pub struct Whole {
    pub entry: Vec<Instruction>,
    pub body: Vec<Instruction>,
    pub exit: Vec<Instruction>,
}

pub fn inline(body: &Body) -> Vec<Instruction> {
    resolve(body, X(ARRAY_BASE), |offset| offset)
}

pub fn whole_function(body: &Body, contract: &Contract, format: Format) -> Whole {
    let slot_bytes: u32 = (8 * body.slot_count).next_multiple_of(16);
    // Slots are first written in order. Going downwards, they skip no guard page.
    let body: Vec<Instruction> = resolve(body, Stack, |offset| slot_bytes - 8 - offset);

    // Windows can describe a pair only if its registers are consecutive.
    let written: Vec<u8> = written(&body);
    let is_written = |first: &u8| written.contains(first) || written.contains(&(first + 1));
    let pairs = (FIRST_PRESERVED..29).step_by(2).filter(is_written);
    let mut saved: Vec<Vec<Register>> = pairs.map(|first| vec![X(first), X(first + 1)]).collect();
    saved.extend(written.contains(&30).then(|| vec![FAR_ADDRESS]));
    let saved_bytes: u32 = 16 * saved.len() as u32;
    let saves = (0..).step_by(16).zip(&saved).map(|(offset, registers)| {
        (Access { offset, bytes: 8 * registers.len() as u32 }, registers)
    });

    let mut entry: Vec<Instruction> = load_stack_arguments(contract, format);
    entry.extend(move_stack(Sign::Minus, saved_bytes));
    entry.extend(saves.clone().map(|(access, registers)| {
        Instruction::new(Op::Store(access), &[], &[&[Stack], &registers[..]].concat())
    }));
    entry.extend(move_stack(Sign::Minus, slot_bytes));
    let restores = saves.map(|(access, to)| Instruction::new(Op::Load(access), to, &[Stack]));
    let exit = move_stack(Sign::Plus, slot_bytes).chain(restores);
    Whole { entry, body, exit: exit.chain(move_stack(Sign::Plus, saved_bytes)).collect() }
}

/// The numbers of the registers that the code writes, in order.
pub fn written(code: &[Instruction]) -> Vec<u8> {
    let mut is_written: [bool; 31] = [false; 31];
    for register in code.iter().flat_map(|instruction| instruction.to) {
        if let X(number) = register {
            is_written[usize::from(number)] = true;
        }
    }
    (0..31).filter(|&number| is_written[usize::from(number)]).collect()
}

/// Puts each argument that arrives on the stack in the register of its position.
pub fn load_stack_arguments(contract: &Contract, format: Format) -> Vec<Instruction> {
    let load = |(number, access)| Instruction::new(Op::Load(access), &[X(number)], &[Stack]);
    (ARGUMENT_REGISTERS as u8..).zip(stack_arguments(contract, format)).map(load).collect()
}

/// Apple gives an argument on the stack its own size, and the others give it 8 bytes.
pub fn stack_arguments(contract: &Contract, format: Format) -> Vec<Access> {
    let size = |input: &Param| match format {
        Format::MachO if !input.is_array => contract.storage_bits(input) / 8,
        _ => 8,
    };
    let sizes = contract.outputs.iter().map(|_| 8).chain(contract.inputs.iter().map(size));
    let mut end: u32 = 0;
    let place = |bytes: u32| {
        let offset: u32 = end.next_multiple_of(bytes);
        end = offset + bytes;
        Access { offset, bytes }
    };
    sizes.skip(ARGUMENT_REGISTERS).map(place).collect()
}

pub fn move_stack(sign: Sign, bytes: u32) -> impl Iterator<Item = Instruction> {
    let parts = [bytes & !0xfff, bytes & 0xfff].into_iter().filter(|&part| part > 0);
    parts.map(move |part| Instruction::new(Op::offset(sign, part), &[Stack], &[Stack]))
}

/// Puts the slots at `base`, and splits each offset that is too large for its instruction.
fn resolve(body: &Body, base: Register, slot_at: impl Fn(u32) -> u32) -> Vec<Instruction> {
    let mut code: Vec<Instruction> = Vec::with_capacity(body.code.len());
    for mut instruction in body.code.iter().copied() {
        if let Instruction {
            op: Op::Load(access) | Op::Store(access), from: [pointer, ..], ..
        } = &mut instruction
        {
            if *pointer == Stack {
                (*pointer, access.offset) = (base, slot_at(access.offset));
            }
            if !access.is_near() {
                let pages: Op = Op::offset(Sign::Plus, access.offset & !0xfff);
                code.push(Instruction::new(pages, &[FAR_ADDRESS], &[*pointer]));
                (*pointer, access.offset) = (FAR_ADDRESS, access.offset & 0xfff);
            }
        }
        code.push(instruction);
    }
    code
}

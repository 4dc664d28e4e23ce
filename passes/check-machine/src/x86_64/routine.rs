//! Decodes the code of a routine.

use fiatgen_ir::Routine;
use iced_x86::{Code, Decoder, DecoderOptions, OpKind, Register};

use super::{Convention, Frame, operands, place};
use crate::routine::{self, Abi, Instruction, Sum};
use crate::{Linked, Refusal, refuse};

/// Proves that the code makes the routine's calls and no others, and keeps to the convention.
pub fn check_routine(
    routine: &Routine,
    linked: Linked,
    convention: &Convention,
) -> Result<(), Refusal> {
    let Frame::Function { arguments_at } = convention.frame else {
        return refuse("a routine must be a whole function");
    };
    let numbers = |registers: &[Register]| -> Result<Vec<usize>, Refusal> {
        registers.iter().map(|&register| operands::number(register)).collect()
    };
    let abi: Abi = Abi {
        arguments: numbers(convention.arguments)?,
        clobbered: numbers(convention.clobbered)?,
        stack_pointer: operands::RSP,
        link: None,
        shadow_bytes: arguments_at - 8,
        packs_arguments: false,
    };
    let mut code: Vec<(u64, Instruction)> = Vec::new();
    for decoded in Decoder::with_ip(64, linked.code, linked.address, DecoderOptions::NONE) {
        let start: usize = (decoded.ip() - linked.address) as usize;
        let Some(instruction) = translate(&decoded, &linked.code[start..][..decoded.len()]) else {
            return refuse(format!("{}: a routine has no such instruction", place(&decoded)));
        };
        code.push((decoded.ip(), instruction));
    }
    routine::check(routine, linked, &code, &abi)
}

fn translate(decoded: &iced_x86::Instruction, bytes: &[u8]) -> Option<Instruction> {
    // One REX is the only prefix allowed. Others change segments, sizes, or differ between makers.
    let opcode: u8 = *bytes.get(usize::from(bytes.first()? & 0xf0 == 0x40))?;
    if matches!(opcode, 0x26 | 0x2e | 0x36 | 0x3e | 0x40..=0x4f | 0x64..=0x67 | 0xf0..=0xf3) {
        return None;
    }
    let register = |operand: u32, first: Register| -> Option<usize> {
        let is_register: bool = decoded.op_kind(operand) == OpKind::Register;
        number(decoded.op_register(operand), first).filter(|_| is_register)
    };
    let address = |operand: u32| -> Option<Sum> {
        let index: Option<(usize, u64)> = match decoded.memory_index() {
            Register::None => None,
            index => Some((number(index, Register::RAX)?, decoded.memory_index_scale().into())),
        };
        let base: Option<usize> = Some(number(decoded.memory_base(), Register::RAX)?);
        let offset: u64 = decoded.memory_displacement64();
        (decoded.op_kind(operand) == OpKind::Memory).then_some(Sum { base, index, offset })
    };
    let (whole, half) = (|| register(0, Register::RAX), || register(0, Register::EAX));
    let add =
        |amount: u64| Some(Instruction::Set { to: whole()?, value: Sum::of(whole()?, amount) });
    let load = |to: usize, bytes: u64| Some(Instruction::Load { to, address: address(1)?, bytes });
    match decoded.code() {
        Code::Add_rm64_imm8 | Code::Add_rm64_imm32 => add(decoded.immediate(1)),
        Code::Sub_rm64_imm8 | Code::Sub_rm64_imm32 => add(decoded.immediate(1).wrapping_neg()),
        Code::Lea_r64_m => Some(Instruction::Set { to: whole()?, value: address(1)? }),
        Code::Mov_r32_imm32 => Some(Instruction::Set {
            to: half()?,
            value: Sum::constant(decoded.immediate32().into()),
        }),
        Code::Mov_r64_rm64 => load(whole()?, 8),
        Code::Mov_r32_rm32 => load(half()?, 4),
        Code::Movzx_r32_rm8 => load(half()?, 1),
        Code::Mov_rm64_r64 => {
            let from: Option<usize> = Some(register(1, Register::RAX)?);
            Some(Instruction::Store { from, address: address(0)?, bytes: 8 })
        }
        Code::Cmp_rm64_imm8 | Code::Cmp_rm64_imm32 => {
            Some(Instruction::Compare(whole()?, Sum::constant(decoded.immediate(1))))
        }
        Code::Jb_rel8_64 | Code::Jb_rel32_64 => {
            Some(Instruction::BranchIfBelow(decoded.near_branch64()))
        }
        Code::Call_rel32_64 => Some(Instruction::Call(decoded.near_branch64())),
        Code::Retnq => Some(Instruction::Return),
        _ => None,
    }
}

/// The number of a register among the 16 that start at `first`.
fn number(register: Register, first: Register) -> Option<usize> {
    (register as usize).checked_sub(first as usize).filter(|&number| number < 16)
}

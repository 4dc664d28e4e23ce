//! Builds `iced_x86` instructions from operands of any kind, in Intel order.

use iced_x86::{Code, IcedError, Instruction, MemoryOperand, Register};

/// What an instruction reads.
#[derive(Clone, Copy)]
pub enum Source {
    Register(Register),
    Memory(MemoryOperand),
    Immediate(i32),
}

/// The encodings of an operation `destination = destination op source`.
#[derive(Clone, Copy)]
pub struct Binary {
    register_or_memory: Code,
    /// With an immediate of 8 bits, and of 32.
    immediate: Option<[Code; 2]>,
}

pub const ADD: Binary = Binary::new(Code::Add_r64_rm64, Code::Add_rm64_imm8, Code::Add_rm64_imm32);
pub const ADC: Binary = Binary::new(Code::Adc_r64_rm64, Code::Adc_rm64_imm8, Code::Adc_rm64_imm32);
pub const SUB: Binary = Binary::new(Code::Sub_r64_rm64, Code::Sub_rm64_imm8, Code::Sub_rm64_imm32);
pub const SBB: Binary = Binary::new(Code::Sbb_r64_rm64, Code::Sbb_rm64_imm8, Code::Sbb_rm64_imm32);
pub const CMP: Binary = Binary::new(Code::Cmp_r64_rm64, Code::Cmp_rm64_imm8, Code::Cmp_rm64_imm32);
pub const AND: Binary = Binary::new(Code::And_r64_rm64, Code::And_rm64_imm8, Code::And_rm64_imm32);
pub const OR: Binary = Binary::new(Code::Or_r64_rm64, Code::Or_rm64_imm8, Code::Or_rm64_imm32);
pub const XOR: Binary = Binary::new(Code::Xor_r64_rm64, Code::Xor_rm64_imm8, Code::Xor_rm64_imm32);

impl Binary {
    const fn new(register_or_memory: Code, short: Code, long: Code) -> Self {
        Self { register_or_memory, immediate: Some([short, long]) }
    }

    pub const fn without_immediate(register_or_memory: Code) -> Self {
        Self { register_or_memory, immediate: None }
    }

    pub fn takes_immediate(self) -> bool {
        self.immediate.is_some()
    }

    pub fn of(self, destination: Register, source: Source) -> Instruction {
        built(match source {
            Source::Register(from) => {
                Instruction::with2(self.register_or_memory, destination, from)
            }
            Source::Memory(from) => Instruction::with2(self.register_or_memory, destination, from),
            Source::Immediate(x) => {
                let [short, long] = self.immediate.expect("the operation takes an immediate");
                Instruction::with2(
                    if i8::try_from(x).is_ok() { short } else { long },
                    destination,
                    x,
                )
            }
        })
    }
}

/// Building fails only where this crate pairs a code with operands that it does not take.
pub fn built(instruction: Result<Instruction, IcedError>) -> Instruction {
    instruction.expect("the operands suit the instruction")
}

/// The constant as an immediate, which the machine sign-extends.
pub fn immediate(constant: u64) -> Option<i32> {
    i32::try_from(constant as i64).ok()
}

/// The number of a 64-bit register, from 0 to 15.
pub fn number(register: Register) -> usize {
    register as usize - Register::RAX as usize
}

/// The low `bytes` of a 64-bit register.
pub fn low_part(register: Register, bytes: u8) -> Register {
    let number: u32 = number(register) as u32;
    match bytes {
        1 if number < 4 => Register::AL + number,
        1 => Register::SPL + (number - 4),
        2 => Register::AX + number,
        4 => Register::EAX + number,
        _ => register,
    }
}

/// The address `offset` bytes above `base`.
pub fn address(base: Register, offset: i32) -> MemoryOperand {
    MemoryOperand::with_base_displ_size(base, offset.into(), u32::from(offset != 0))
}

/// Zero-extends the low `bytes` of `from`. Like every move here, it leaves the flags alone.
pub fn load(to: Register, from: Source, bytes: u8) -> Instruction {
    let code: Code = match bytes {
        1 => Code::Movzx_r32_rm8,
        2 => Code::Movzx_r32_rm16,
        4 => Code::Mov_r32_rm32,
        _ => Code::Mov_r64_rm64,
    };
    let from: Source = match from {
        Source::Register(register) => Source::Register(low_part(register, bytes)),
        other => other,
    };
    Binary::without_immediate(code).of(low_part(to, bytes.max(4)), from)
}

pub fn copy(to: Register, from: Register) -> Instruction {
    load(to, Source::Register(from), 8)
}

pub fn load_constant(to: Register, constant: u64) -> Instruction {
    built(match (u32::try_from(constant), immediate(constant)) {
        (Ok(x), _) => Instruction::with2(Code::Mov_r32_imm32, low_part(to, 4), x),
        (_, Some(x)) => Instruction::with2(Code::Mov_rm64_imm32, to, x),
        _ => Instruction::with2(Code::Mov_r64_imm64, to, constant),
    })
}

pub fn store(to: MemoryOperand, from: Register, bytes: u8) -> Instruction {
    let code: Code = match bytes {
        1 => Code::Mov_rm8_r8,
        2 => Code::Mov_rm16_r16,
        4 => Code::Mov_rm32_r32,
        _ => Code::Mov_rm64_r64,
    };
    built(Instruction::with2(code, to, low_part(from, bytes)))
}

/// `high:low = rdx * factor`. If the two are one register, it gets the high word.
pub fn mulx(high: Register, low: Register, factor: Source) -> Instruction {
    const MULX: Code = Code::VEX_Mulx_r64_r64_rm64;
    built(match factor {
        Source::Register(factor) => Instruction::with3(MULX, high, low, factor),
        Source::Memory(factor) => Instruction::with3(MULX, high, low, factor),
        Source::Immediate(_) => unreachable!("mulx takes no immediate"),
    })
}

pub fn imul_immediate(to: Register, from: Source, factor: i32) -> Instruction {
    let short: bool = i8::try_from(factor).is_ok();
    let code: Code = if short { Code::Imul_r64_rm64_imm8 } else { Code::Imul_r64_rm64_imm32 };
    built(match from {
        Source::Register(from) => Instruction::with3(code, to, from, factor),
        Source::Memory(from) => Instruction::with3(code, to, from, factor),
        Source::Immediate(_) => unreachable!("imul takes one immediate"),
    })
}

/// `to = a + b`, leaving the flags alone.
pub fn lea_sum(to: Register, a: Register, b: Source) -> Instruction {
    let sum: MemoryOperand = match b {
        Source::Register(b) => MemoryOperand::with_base_index(a, b),
        Source::Immediate(b) => address(a, b),
        Source::Memory(_) => unreachable!("lea reads no memory"),
    };
    built(Instruction::with2(Code::Lea_r64_m, to, sum))
}

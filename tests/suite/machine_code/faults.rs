//! Ways to damage x86-64 code.

use iced_x86::{
    Code, Decoder, Encoder, Instruction, MemoryOperand, Mnemonic as M, OpKind, Register,
};
use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;

use self::Fault::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    DroppedCarry,
    MaskOrShiftOffByOne,
    WrongConstant,
    SwappedOperands,
    Deleted,
    Reordered,
    SkippedFinalSubtraction,
    ClobberedRegister,
    WrongDisplacement,
    StoreBeforeLoad,
    EarlyStore,
    Branch,
    Division,
    DataDependentAddress,
    FlippedBit,
}

pub const ALL: [Fault; 15] = [
    DroppedCarry,
    MaskOrShiftOffByOne,
    WrongConstant,
    SwappedOperands,
    Deleted,
    Reordered,
    SkippedFinalSubtraction,
    ClobberedRegister,
    WrongDisplacement,
    StoreBeforeLoad,
    EarlyStore,
    Branch,
    Division,
    DataDependentAddress,
    FlippedBit,
];

pub fn decode(bytes: &[u8]) -> Vec<Instruction> {
    Decoder::new(64, bytes, 0).into_iter().collect()
}

pub fn encode(instructions: &[Instruction]) -> Option<Vec<u8>> {
    let mut encoder = Encoder::new(64);
    instructions.iter().try_for_each(|i| encoder.encode(i, 0).map(drop)).ok()?;
    Some(encoder.take_buffer())
}

/// The instruction without the carry or borrow that it takes in.
pub fn drop_carry(mut i: Instruction) -> Option<Instruction> {
    i.set_code(match i.code() {
        Code::Adc_r64_rm64 | Code::Adcx_r64_rm64 | Code::Adox_r64_rm64 => Code::Add_r64_rm64,
        Code::Adc_rm64_imm8 => Code::Add_rm64_imm8,
        Code::Sbb_r64_rm64 => Code::Sub_r64_rm64,
        Code::Sbb_rm64_imm8 => Code::Sub_rm64_imm8,
        _ => return None,
    });
    Some(i)
}

fn is_store(i: &Instruction) -> bool {
    i.op0_kind() == OpKind::Memory && i.memory_base() != Register::RSP
}

fn is_load(i: &Instruction) -> bool {
    i.op1_kind() == OpKind::Memory && i.memory_base() != Register::RSP && i.mnemonic() != M::Lea
}

fn with_immediate(mut i: Instruction, change: impl FnOnce(u64) -> u64) -> Option<Instruction> {
    let last = i.op_count().checked_sub(1)?;
    i.set_immediate_u64(last, change(i.try_immediate(last).ok()?));
    Some(i)
}

impl Fault {
    /// Whether accepting it is wrong even if the results stay right.
    pub fn is_never_harmless(self) -> bool {
        matches!(self, ClobberedRegister | Branch | Division)
    }

    pub fn only_changes_arithmetic(self) -> bool {
        matches!(self, DroppedCarry | MaskOrShiftOffByOne | SkippedFinalSubtraction)
    }

    /// The code with this fault at a random place, if there is a place for it.
    pub fn plant(self, original: &[u8], rng: &mut ChaCha8Rng) -> Option<Vec<u8>> {
        let mut code = decode(original);
        let ret = code.len() - 1;
        let at = rng.random_range(0..ret.max(1));
        let register = Register::RAX + rng.random_range(0..16u32);
        let (up, bit) = (rng.random::<bool>(), rng.random_range(0..32));
        let mut replace = |change: &dyn Fn(Instruction) -> Option<Instruction>| {
            let places = code.iter().enumerate().filter_map(|(at, &i)| Some((at, change(i)?)));
            let (at, changed) = places.choose(rng)?;
            code[at] = changed;
            Some(())
        };
        match self {
            DroppedCarry => replace(&drop_carry)?,
            MaskOrShiftOffByOne => replace(&|i| match i.mnemonic() {
                M::And => with_immediate(i, |mask| if up { mask << 1 | 1 } else { mask >> 1 }),
                M::Shl | M::Shr | M::Sar | M::Shld | M::Shrd | M::Bt => {
                    with_immediate(i, |count| if up || count == 0 { count + 1 } else { count - 1 })
                }
                // A wide mask comes in a register.
                M::Mov
                    if i.try_immediate(1).is_ok_and(|x| x > 64 && x & x.wrapping_add(1) == 0) =>
                {
                    with_immediate(i, |mask| mask >> 1)
                }
                _ => None,
            })?,
            WrongConstant => replace(&|i| with_immediate(i, |constant| constant ^ 1 << bit))?,
            SwappedOperands => replace(&|mut i| {
                let (a, b) = (i.op0_register(), i.op1_register());
                (a != b && a.is_gpr64() && b.is_gpr64()).then(|| {
                    i.set_op0_register(b);
                    i.set_op1_register(a);
                    i
                })
            })?,
            WrongDisplacement => replace(&|mut i| {
                let step = [8, -8, 1, 16][bit % 4];
                i.set_memory_displacement64(i.memory_displacement64().wrapping_add_signed(step));
                i.set_memory_displ_size(1);
                (i.memory_base() != Register::None).then_some(i)
            })?,
            DataDependentAddress => replace(&|mut i| {
                i.set_memory_index(register);
                (is_load(&i) || is_store(&i)).then_some(i)
            })?,
            Deleted => drop(code.remove(at)),
            Reordered => code.swap(at, (at + 1).min(ret)),
            SkippedFinalSubtraction => {
                let is_select = |i: &Instruction| matches!(i.mnemonic(), M::Cmovb | M::Cmovae);
                let last_borrow = code.iter().rposition(|i| i.mnemonic() == M::Sbb)?;
                let tail = code.split_off(last_borrow);
                code.extend(tail.into_iter().filter(|i| !is_select(i)));
            }
            ClobberedRegister => {
                use Register::*;
                let saved = *[RBX, RBP, R12, R13, R14, R15].choose(rng)?;
                code.insert(ret, Instruction::with2(Code::Mov_r64_rm64, saved, RDI).ok()?);
            }
            StoreBeforeLoad => {
                let load = code.iter().rposition(is_load)?;
                let store = (load..ret).filter(|&at| is_store(&code[at])).choose(rng)?;
                code[load..=store].rotate_right(1);
            }
            // The output is put right later, so this shows only where it overlays an input.
            EarlyStore => {
                let limb = MemoryOperand::with_base_displ(Register::RDI, 8 * (bit as i64 % 4));
                code.insert(0, Instruction::with2(Code::Mov_rm64_r64, limb, Register::RAX).ok()?);
            }
            Branch => {
                const JUMP_TO_NEXT_IF_CARRY: [u8; 2] = [0x72, 0];
                let (before, after) = original.split_at(code[at].ip() as usize);
                return Some([before, &JUMP_TO_NEXT_IF_CARRY, after].concat());
            }
            // At the end, where it spoils no result.
            Division => code.insert(ret, Instruction::with1(Code::Div_rm64, register).ok()?),
            FlippedBit => {
                let mut bytes = original.to_vec();
                bytes[rng.random_range(0..original.len())] ^= 1 << (bit % 8);
                return Some(bytes);
            }
        }
        encode(&code)
    }
}

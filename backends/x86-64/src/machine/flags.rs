//! CF and OF as two registers of one bit.

use iced_x86::{Code, Instruction, Register};

use super::{Home, Machine};
use crate::instruction::{self, Binary, Source, built, low_part};
use crate::schedule::FLAG_REACH;
use crate::step::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flag {
    Carry,
    Overflow,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FlagState {
    Unknown,
    /// An instruction has cleared it whatever the data. A carry that is merely known to be 0 does
    /// not count, so that the machine code can be checked without the program's proof.
    Clear,
    Holds(Value),
}

impl Flag {
    const BOTH: [Flag; 2] = [Flag::Carry, Flag::Overflow];

    /// The addition that reads and writes this flag alone.
    pub fn addition(self) -> Binary {
        Binary::without_immediate(match self {
            Flag::Carry => Code::Adcx_r64_rm64,
            Flag::Overflow => Code::Adox_r64_rm64,
        })
    }

    /// The move that happens if the flag is as given.
    pub fn move_if(self, set: bool) -> Binary {
        Binary::without_immediate(match (self, set) {
            (Flag::Carry, true) => Code::Cmovb_r64_rm64,
            (Flag::Carry, false) => Code::Cmovae_r64_rm64,
            (Flag::Overflow, true) => Code::Cmovo_r64_rm64,
            (Flag::Overflow, false) => Code::Cmovno_r64_rm64,
        })
    }
}

impl Machine<'_> {
    pub fn flag_of(&self, value: Value) -> Option<Flag> {
        Flag::BOTH.into_iter().find(|&flag| self.flags[flag as usize] == FlagState::Holds(value))
    }

    pub fn is_clear(&self, flag: Flag) -> bool {
        self.flags[flag as usize] == FlagState::Clear
    }

    /// The step, soon after this one, that will read the flag.
    pub fn reader(&self, flag: Flag) -> Option<usize> {
        let FlagState::Holds(value) = self.flags[flag as usize] else { return None };
        let reads = self.reads.of(value).iter().map(|&at| at as usize);
        reads
            .take_while(|&at| at <= self.now + FLAG_REACH)
            .find(|&at| self.listing.steps[at].reads_from_flag(value))
    }

    /// Whether a carry chain is under way, so that the flags are better left alone.
    pub fn in_chain(&self) -> bool {
        Flag::BOTH.into_iter().any(|flag| self.reader(flag).is_some())
    }

    /// Records what an instruction has left in a flag.
    pub fn set_flag(&mut self, flag: Flag, value: Option<Value>) {
        self.flags[flag as usize] = value.map_or(FlagState::Unknown, FlagState::Holds);
    }

    /// Emits an instruction that overwrites both flags, after [`Self::save_flags`].
    pub fn emit_clobbering(&mut self, instruction: Instruction) {
        self.emit(instruction);
        self.forget_flags();
    }

    pub fn forget_flags(&mut self) {
        self.flags = [FlagState::Unknown; 2];
    }

    /// Copies to a register each flag whose bit is read later and is nowhere else.
    pub fn save_flags(&mut self) {
        Flag::BOTH.into_iter().for_each(|flag| self.save_flag(flag));
    }

    pub fn save_flag(&mut self, flag: Flag) {
        if let FlagState::Holds(value) = self.flags[flag as usize]
            && self.is_read_later(value)
        {
            self.keep_out_of_flag(value);
        }
    }

    /// Makes sure that the value outlives the flags.
    pub fn keep_out_of_flag(&mut self, value: Value) {
        if self.flag_of(value).is_some() && self.homes[value.index()] == Home::Nowhere {
            self.in_register(value);
        }
    }

    pub(super) fn fetch_flag(&mut self, to: Register, value: Value) {
        let code: Code = match self.flag_of(value).expect("a value that is read is somewhere") {
            Flag::Carry => Code::Setb_rm8,
            Flag::Overflow => Code::Seto_rm8,
        };
        self.emit(instruction::load_constant(to, 0));
        self.emit(built(Instruction::with1(code, low_part(to, 1))));
    }

    /// Clears both flags, which also cuts the new chains loose from the old ones.
    pub fn clear_flags(&mut self) {
        self.save_flags();
        if self.register_of(Value::ZERO).is_none()
            && let Some(register) = self.take_if_free()
        {
            self.define(Value::ZERO, register);
        }
        // The ends of the chains have use for a zero, but it is not worth a spill.
        self.emit(built(match self.register_of(Value::ZERO).map(|zero| low_part(zero, 4)) {
            Some(zero) => Instruction::with2(Code::Xor_r32_rm32, zero, zero),
            None => Instruction::with2(Code::Test_rm32_r32, Register::ESP, Register::ESP),
        }));
        self.flags = [FlagState::Clear; 2];
    }

    /// Clears one flag and keeps the other.
    pub fn clear_flag(&mut self, flag: Flag) {
        if self.is_clear(flag) {
            return;
        }
        self.save_flag(flag);
        match flag {
            Flag::Carry => self.emit(Instruction::with(Code::Clc)),
            Flag::Overflow => self.add_to_constant(flag, 0, None),
        }
        self.flags[flag as usize] = FlagState::Clear;
    }

    /// Puts a bit in CF, at the cost of both flags.
    pub fn inject(&mut self, bit: Value) {
        self.save_flags();
        let register: Register = self.in_register(bit);
        self.emit_clobbering(built(Instruction::with2(Code::Bt_rm64_imm8, register, 0)));
        self.set_flag(Flag::Carry, Some(bit));
    }

    /// Puts a bit in one flag and keeps the other.
    pub fn inject_beside(&mut self, flag: Flag, bit: Value) {
        let register: Register = self.in_register(bit);
        self.clear_flag(flag);
        self.add_to_constant(flag, u64::MAX, Some(register));
        self.set_flag(flag, Some(bit));
    }

    /// Adds `addend`, or else the constant itself, to a constant, only for the carry.
    fn add_to_constant(&mut self, flag: Flag, constant: u64, addend: Option<Register>) {
        let locked: u16 = self.locked;
        let scratch: Register = self.take();
        self.emit(instruction::load_constant(scratch, constant));
        self.emit(flag.addition().of(scratch, Source::Register(addend.unwrap_or(scratch))));
        self.locked = locked;
    }
}

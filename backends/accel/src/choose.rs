//! Turns patterns into instructions, and keeps track of what the flags hold.

use fiatgen_ir::{Assign, Int, Operand, Program, ValueId};

use crate::constants::Constants;
use crate::instruction::{Flag, Half, Instruction, Opcode, Register, Routine};
use crate::pattern::{Definitions, Pattern};

/// Where a value is.
#[derive(Clone, Copy)]
enum Place {
    Register(Register),
    /// Only in the carry flag, as the instruction with this index left it.
    CarryOf(usize),
}

struct Chooser<'c> {
    width: u32,
    constants: &'c mut Constants,
    places: Vec<Option<Place>>,
    registers: usize,
    /// Each instruction, and after it the select that saves its carry, if that is needed.
    body: Vec<(Instruction, Option<Instruction>)>,
    /// The value in the flag C.
    carry: Option<ValueId>,
    /// The register that the flags M and L describe.
    tested: Option<Register>,
}

/// The instructions of a program, with a register for each value.
pub(crate) fn routine(
    program: &Program,
    width: u32,
    constants: &mut Constants,
) -> Result<Routine, String> {
    let definitions: Definitions<'_> = Definitions::new(program, width);
    let patterns: Vec<(&Assign, Pattern)> = needed_patterns(program, &definitions, width)?;
    let mut chooser: Chooser<'_> = Chooser {
        width,
        constants,
        places: vec![None; program.ranges.len()],
        registers: 0,
        body: Vec::new(),
        carry: None,
        tested: None,
    };
    let inputs: Vec<Vec<Register>> = (program.inputs.iter())
        .map(|limbs| limbs.iter().map(|&id| chooser.input(id)).collect())
        .collect();
    for (assign, pattern) in patterns {
        let result: Register = chooser.compute(&pattern, assign.results.get(1).copied());
        chooser.places[assign.results[0].index()] = Some(Place::Register(result));
    }
    let outputs: Vec<Vec<Register>> = (program.outputs.iter())
        .map(|limbs| limbs.iter().map(|x| chooser.register(&definitions.original(x))).collect())
        .collect();
    let body = chooser.body.into_iter().flat_map(|(first, save)| [Some(first), save]).flatten();
    Ok(Routine { inputs, body: body.collect(), outputs })
}

/// The patterns that the outputs depend on, in the program's order.
fn needed_patterns<'p>(
    program: &'p Program,
    definitions: &Definitions<'p>,
    width: u32,
) -> Result<Vec<(&'p Assign, Pattern)>, String> {
    let mut needed: Vec<bool> = vec![false; program.ranges.len()];
    let need = |needed: &mut [bool], x: &Operand| {
        definitions.original(x).value().into_iter().for_each(|id| needed[id.index()] = true);
    };
    program.outputs.iter().flatten().for_each(|x| need(&mut needed, x));
    let mut patterns: Vec<(&Assign, Pattern)> = Vec::new();
    for assign in program.executed().into_iter().rev() {
        let results = assign.results.iter().map(|&id| Operand::Value(id));
        if !results.chain(assign.args.clone()).all(|x| program.range(&x).fits_unsigned(width)) {
            return Err(format!(
                "`{}` has a value that may be negative; use sub_borrow",
                assign.op
            ));
        }
        if assign.is_live(&needed) {
            let pattern: Pattern = definitions.pattern(assign).ok_or_else(|| {
                format!("it has no `{}`; use sums, products, shifts and low masks", assign.op)
            })?;
            pattern.operands().into_iter().for_each(|x| need(&mut needed, x));
            patterns.push((assign, pattern));
        }
    }
    patterns.reverse();
    Ok(patterns)
}

impl Chooser<'_> {
    fn input(&mut self, id: ValueId) -> Register {
        let register: Register = self.new_register();
        self.places[id.index()] = Some(Place::Register(register));
        register
    }

    /// Gives the register of the pattern's first result. Only a sum has a second, `carry_out`.
    fn compute(&mut self, pattern: &Pattern, carry_out: Option<ValueId>) -> Register {
        match pattern {
            &Pattern::Sum { subtracts, ref carry, ref a, ref b, shift } => {
                let with_carry: bool = *carry != Operand::Const(Int::ZERO);
                if with_carry && !self.is_in_carry_flag(carry) {
                    // 0 - bit borrows exactly if the bit is set.
                    let operands: Vec<Register> = vec![Register::Zero, self.register(carry)];
                    self.push(
                        Opcode::Sum { subtracts: true, with_carry: false, shift: 0 },
                        operands,
                    );
                }
                let sum: Register =
                    self.apply(Opcode::Sum { subtracts, with_carry, shift }, [a, b]);
                self.carry = carry_out;
                if let Some(id) = carry_out {
                    self.places[id.index()] = Some(Place::CarryOf(self.body.len() - 1));
                }
                sum
            }
            Pattern::Product(factors) => {
                let [(a, a_half), (b, b_half)] = factors.each_ref().map(|x| self.factor(x));
                self.push(Opcode::Product(a_half, b_half), vec![a, b])
            }
            Pattern::JoinedShift { high, low, shift } => {
                self.apply(Opcode::JoinedShift(*shift), [high, low])
            }
            Pattern::LowBits(_, 0) => Register::Zero,
            Pattern::LowBits(word, bits) => {
                let operands: Vec<Register> = vec![self.register(word), Register::Zero];
                let at_top: Register = self.push(Opcode::JoinedShift(*bits), operands);
                self.push(Opcode::JoinedShift(self.width - bits), vec![Register::Zero, at_top])
            }
            Pattern::ModularSum(operands) => self.apply(Opcode::ModularSum, operands.each_ref()),
            Pattern::Select { flag, tested, if_set, if_clear } => {
                let flag: Flag = self.test(*flag, tested);
                self.apply(Opcode::Select(flag), [if_set, if_clear])
            }
        }
    }

    fn is_in_carry_flag(&self, x: &Operand) -> bool {
        self.carry.is_some() && self.carry == x.value()
    }

    /// Brings the top or the low bit of `x` into a flag, and says which.
    fn test(&mut self, flag: Flag, x: &Operand) -> Flag {
        if flag == Flag::LowBit && self.is_in_carry_flag(x) {
            return Flag::Carry;
        }
        let register: Register = self.register(x);
        if self.tested != Some(register) {
            // A shift by nothing sets M and L, and leaves C alone.
            self.push(Opcode::JoinedShift(0), vec![Register::Zero, register]);
            self.tested = Some(register);
        }
        flag
    }

    fn factor(&mut self, (x, half): &(Operand, Half)) -> (Register, Half) {
        match x {
            Operand::Const(x) => self.constants.half(x),
            Operand::Value(_) => (self.register(x), *half),
        }
    }

    fn register(&mut self, x: &Operand) -> Register {
        let id: ValueId = match x {
            Operand::Const(x) => return self.constants.whole(x),
            Operand::Value(id) => *id,
        };
        match self.places[id.index()].expect("a value is made before it is read") {
            Place::Register(register) => register,
            // A select writes no flag, so one can go in behind an earlier instruction.
            Place::CarryOf(index) => {
                let result: Register = self.new_register();
                let operands: Vec<Register> = vec![self.constants.whole(&Int::ONE), Register::Zero];
                let opcode: Opcode = Opcode::Select(Flag::Carry);
                self.body[index].1 = Some(Instruction { opcode, result, operands });
                self.places[id.index()] = Some(Place::Register(result));
                result
            }
        }
    }

    fn apply<const N: usize>(&mut self, opcode: Opcode, operands: [&Operand; N]) -> Register {
        let operands: Vec<Register> = operands.iter().map(|x| self.register(x)).collect();
        self.push(opcode, operands)
    }

    fn push(&mut self, opcode: Opcode, operands: Vec<Register>) -> Register {
        let result: Register = self.new_register();
        self.body.push((Instruction { opcode, result, operands }, None));
        if !matches!(opcode, Opcode::Select(_)) {
            self.tested = Some(result);
        }
        result
    }

    fn new_register(&mut self) -> Register {
        self.registers += 1;
        Register::General(self.registers - 1)
    }
}

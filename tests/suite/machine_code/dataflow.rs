//! A second argument that a mutant keeps its meaning, which shares no code with the checker.
//!
//! Each result is named by a hash of its instruction and of all that the instruction reads. If two
//! functions leave the same names behind, they apply the same instructions to the same inputs. It
//! knows that some operands commute, that `add` is `adc` without a carry, and no other arithmetic.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use iced_x86::{Instruction, Mnemonic as M, OpKind, Register};

fn name(of: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    of.hash(&mut hasher);
    hasher.finish()
}

/// The number of the register that this is the low part of, and the bytes in the part.
fn part(register: Register) -> (usize, usize) {
    use Register::*;
    let firsts = [(RAX, 0, 8), (EAX, 0, 4), (AX, 0, 2), (SPL, 4, 1), (AL, 0, 1)];
    let (first, number, size) = firsts.into_iter().find(|(first, ..)| register >= *first).unwrap();
    (number + register as usize - first as usize, size)
}

#[derive(Default)]
struct Flow {
    registers: [u64; 16],
    /// The offset of `rsp` from its start.
    rsp: u64,
    /// By offset from that start.
    stack: BTreeMap<u64, u64>,
    /// By pointer and offset.
    outputs: BTreeMap<(u64, u64), u64>,
    /// The offsets at which any input may have been overwritten.
    overlaid: BTreeSet<u64>,
}

/// The name of the outputs, the stack pointer and the preserved registers on return.
pub fn results(code: &[u8]) -> u64 {
    let mut flow = Flow { registers: std::array::from_fn(name), ..Flow::default() };
    let constant = |x: u64| name(("constant", x));
    let (mut carry, mut overflow) = (name("CF"), name("OF"));
    for i in &super::faults::decode(code) {
        let op = i.mnemonic();
        let all =
            |flow: &Flow, from: u32| Vec::from_iter((from..i.op_count()).map(|n| flow.read(i, n)));
        let sorted = |mut names: Vec<u64>| {
            names.sort_unstable();
            names
        };
        let result = match op {
            M::Ret => break,
            M::Push => {
                flow.rsp = flow.rsp.wrapping_sub(8);
                flow.stack.insert(flow.rsp, flow.read(i, 0));
                continue;
            }
            M::Pop => {
                flow.rsp = flow.rsp.wrapping_add(8);
                flow.stack.remove(&flow.rsp.wrapping_sub(8)).unwrap_or(name("lost"))
            }
            M::Add | M::Sub if i.op0_register() == Register::RSP && i.try_immediate(1).is_ok() => {
                let bytes =
                    if op == M::Add { i.immediate(1) } else { i.immediate(1).wrapping_neg() };
                flow.rsp = flow.rsp.wrapping_add(bytes);
                (carry, overflow) = (name(("CF", flow.rsp)), name(("OF", flow.rsp)));
                continue;
            }
            M::Mov | M::Movzx => flow.read(i, 1),
            M::Lea => {
                let parts = [i.memory_base(), i.memory_index()].map(|r| flow.register(r));
                name((op, parts, i.memory_index_scale(), i.memory_displacement64()))
            }
            M::Add | M::Adc | M::Adcx | M::Adox => {
                let carry_in = match op {
                    M::Add => constant(0),
                    M::Adox => overflow,
                    _ => carry,
                };
                let sum = name((M::Adc, sorted(all(&flow, 0)), carry_in));
                match op {
                    M::Adcx => carry = name(("carry", sum)),
                    M::Adox => overflow = name(("carry", sum)),
                    _ => (carry, overflow) = (name(("carry", sum)), name(("OF", sum))),
                }
                sum
            }
            M::Xor if i.op0_register() == i.op1_register() && i.op1_kind() == OpKind::Register => {
                (carry, overflow) = (constant(0), constant(0));
                constant(0)
            }
            M::And | M::Or | M::Xor | M::Test => {
                (carry, overflow) = (constant(0), constant(0));
                name((op, sorted(all(&flow, 0))))
            }
            M::Clc => {
                carry = constant(0);
                continue;
            }
            M::Mulx => {
                let product = name((op, sorted(vec![flow.registers[2], flow.read(i, 2)])));
                flow.write(i, 1, name(("low", product)));
                product
            }
            M::Shlx | M::Shrx | M::Sarx | M::Rorx => name((op, all(&flow, 1))),
            M::Cmovb | M::Cmovae | M::Setb | M::Setae => name((op, all(&flow, 0), carry)),
            M::Cmovo | M::Cmovno | M::Seto | M::Setno => name((op, all(&flow, 0), overflow)),
            M::Sub | M::Sbb | M::Cmp | M::Neg | M::Bt | M::Imul => {
                let result = match op {
                    M::Imul => name((op, sorted(all(&flow, i.op_count() - 2)))),
                    _ => name((op, all(&flow, 0), (op == M::Sbb).then_some(carry))),
                };
                (carry, overflow) = (name(("CF", result)), name(("OF", result)));
                result
            }
            M::Shl | M::Shr | M::Sar | M::Shld | M::Shrd => {
                let result = name((op, all(&flow, 0)));
                // A shift by 0 keeps the flags.
                (carry, overflow) = (name((carry, result)), name((overflow, result)));
                result
            }
            _ => return name(code),
        };
        if !matches!(op, M::Cmp | M::Test | M::Bt) {
            flow.write(i, 0, result);
        }
    }
    name((flow.outputs, flow.rsp, [3, 4, 5, 12, 13, 14, 15].map(|n| flow.registers[n])))
}

impl Flow {
    fn register(&self, register: Register) -> u64 {
        match register {
            Register::None => 0,
            _ => self.registers[part(register).0],
        }
    }

    fn read(&self, i: &Instruction, n: u32) -> u64 {
        let (offset, base) = (i.memory_displacement64(), i.memory_base());
        let (whole, size) = match i.op_kind(n) {
            OpKind::Register => (self.register(i.op_register(n)), part(i.op_register(n)).1),
            OpKind::Memory if base == Register::RSP && i.memory_index() == Register::None => {
                let at = self.rsp.wrapping_add(offset);
                (
                    self.stack.get(&at).copied().unwrap_or(name(("stack", at))),
                    i.memory_size().size(),
                )
            }
            OpKind::Memory => {
                let size = i.memory_size().size();
                let is_overlaid =
                    (0..size as u64).any(|k| self.overlaid.contains(&offset.wrapping_add(k)));
                (name((self.pointer(i), offset, is_overlaid)), size)
            }
            _ => return name(("constant", i.immediate(n))),
        };
        if size == 8 { whole } else { name((whole, size)) }
    }

    fn write(&mut self, i: &Instruction, n: u32, value: u64) {
        let (offset, size) = (i.memory_displacement64(), i.memory_size().size() as u64);
        if i.op_kind(n) == OpKind::Register {
            let register = i.op_register(n);
            let old = &mut self.registers[part(register).0];
            *old = if part(register).1 < 4 { name((*old, value, part(register).1)) } else { value };
        } else if i.memory_base() == Register::RSP && i.memory_index() == Register::None {
            self.stack.insert(self.rsp.wrapping_add(offset), value);
        } else {
            self.outputs.insert((self.pointer(i), offset), name((value, size)));
            self.overlaid.extend((0..size).map(|k| offset.wrapping_add(k)));
        }
    }

    fn pointer(&self, i: &Instruction) -> u64 {
        name([i.memory_base(), i.memory_index()].map(|register| self.register(register)))
    }
}

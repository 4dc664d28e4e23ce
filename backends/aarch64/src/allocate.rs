//! Gives values registers in one pass. When none is free, the value that is needed last gives way.
//!
//! Constants and limbs stay in registers for as long as there is room, and are never spilled: they
//! are built or loaded again. Nothing that is added here touches the flags.

use crate::immediate;
use crate::instruction::{Access, Instruction, Op, Register};
use crate::listing::{Listing, Origin, Value};

/// Instructions with registers. Spills are at `sp` plus 8 times their slot, for `frame` to resolve.
pub struct Body {
    pub code: Vec<Instruction>,
    pub slot_count: u32,
}

/// `pool` has the numbers of the registers to use, the best first, with those of the arguments.
pub fn allocate(listing: &Listing, pool: &[u8]) -> Body {
    let mut uses: Vec<Vec<u32>> = vec![Vec::new(); listing.origins.len()];
    for (at, instruction) in listing.code.iter().enumerate().rev() {
        for &value in &instruction.from {
            uses[value.index()].push(at as u32);
            if let Origin::Limb(pointer, _) = listing.origin(value) {
                uses[pointer.index()].push(at as u32);
            }
        }
    }
    let mut allocator: Allocator = Allocator {
        listing,
        pool,
        now: 0,
        uses,
        held: [None; 32],
        registers: vec![None; listing.origins.len()],
        slots: vec![None; listing.origins.len()],
        free_slots: Vec::new(),
        body: Body { code: Vec::with_capacity(listing.code.len()), slot_count: 0 },
    };
    for (value, origin) in (0..).map(Value).zip(&listing.origins) {
        if let Origin::Scalar(number) | Origin::Pointer(number) = *origin
            && allocator.next_use(value).is_some()
        {
            allocator.hold(number, value);
        }
    }
    for instruction in &listing.code {
        allocator.place(instruction);
        allocator.now += 1;
    }
    allocator.body
}

struct Allocator<'l> {
    listing: &'l Listing,
    pool: &'l [u8],
    /// The index of the instruction at hand.
    now: u32,
    /// By value: the instructions that are still to read it, the next one last.
    uses: Vec<Vec<u32>>,
    /// By register.
    held: [Option<Value>; 32],
    /// By value.
    registers: Vec<Option<u8>>,
    slots: Vec<Option<u32>>,
    free_slots: Vec<u32>,
    body: Body,
}

impl Allocator<'_> {
    fn place(&mut self, &Instruction { op, to: [result, _], from }: &Instruction<Value>) {
        let operands: [Register; 3] = from.map(|value| self.fetch(value));
        for value in from {
            self.finish_use(value);
            if let Origin::Limb(pointer, _) = self.listing.origin(value) {
                self.finish_use(pointer);
            }
        }
        let to: Register = if result == Value::ZERO { Register::Zero } else { self.claim(result) };
        self.emit(op, &[to], &operands);
    }

    fn fetch(&mut self, value: Value) -> Register {
        if value == Value::ZERO {
            return Register::Zero;
        } else if let Some(number) = self.registers[value.index()] {
            return Register::X(number);
        }
        let register: Register = self.claim(value);
        match self.listing.origin(value) {
            Origin::Constant(x) => {
                immediate::build(x).into_iter().for_each(|op| self.emit(op, &[register], &[]));
            }
            Origin::Limb(pointer, access) => {
                let base: Register = self.fetch(pointer);
                if let Some(next) = self.partner(value, pointer, access) {
                    let pair: [Register; 2] = [register, self.claim(next)];
                    self.emit(Op::Load(Access { bytes: Access::PAIR, ..access }), &pair, &[base]);
                } else {
                    self.emit(Op::Load(access), &[register], &[base]);
                }
            }
            _ => {
                let slot: u32 = self.slots[value.index()].expect("a value that left was spilled");
                self.emit(Op::Load(slot_access(slot)), &[register], &[Register::Stack]);
            }
        }
        register
    }

    /// The next limb, if it is still to be read and `ldp` can bring it along to a free register.
    fn partner(
        &self,
        limb: Value,
        pointer: Value,
        Access { offset, bytes }: Access,
    ) -> Option<Value> {
        let next: Value = Value(limb.0 + 1);
        let neighbour: Origin = Origin::Limb(pointer, Access { offset: offset + 8, bytes: 8 });
        let is_wanted: bool = bytes == 8
            && Access { offset, bytes: Access::PAIR }.is_near()
            && self.listing.origins.get(next.index()) == Some(&neighbour)
            && self.registers[next.index()].is_none()
            && self.next_use(next).is_some();
        (is_wanted && self.free_register().is_some()).then_some(next)
    }

    fn finish_use(&mut self, value: Value) {
        let uses: &mut Vec<u32> = &mut self.uses[value.index()];
        uses.pop();
        if uses.is_empty() {
            self.release(value);
            self.free_slots.extend(self.slots[value.index()].take());
        }
    }

    fn claim(&mut self, value: Value) -> Register {
        let number: u8 = self.free_register().unwrap_or_else(|| self.evict());
        self.hold(number, value);
        Register::X(number)
    }

    fn free_register(&self) -> Option<u8> {
        self.pool.iter().copied().find(|&number| self.held[usize::from(number)].is_none())
    }

    fn evict(&mut self) -> u8 {
        let held = self.pool.iter().filter_map(|&n| Some((n, self.held[usize::from(n)]?)));
        let (number, value): (u8, Value) =
            held.max_by_key(|&(_, value)| self.ease_of_eviction(value)).expect("a full pool");
        if self.needs_spill(value) {
            let slot: u32 = self.free_slots.pop().unwrap_or(self.body.slot_count);
            self.body.slot_count = self.body.slot_count.max(slot + 1);
            self.slots[value.index()] = Some(slot);
            self.emit(Op::Store(slot_access(slot)), &[], &[Register::Stack, Register::X(number)]);
        }
        self.release(value);
        number
    }

    /// The distance to the next use, over the instructions that an eviction would cost. It is 0 for
    /// what must stay: a pointer, or an operand of the instruction at hand.
    fn ease_of_eviction(&self, value: Value) -> u64 {
        let distance: u64 = self.next_use(value).map_or(0, |at| (at - self.now).into());
        let cost: u64 = match self.listing.origin(value) {
            Origin::Pointer(_) => return 0,
            Origin::Constant(x) => immediate::build(x).len() as u64,
            _ => 1 + u64::from(self.needs_spill(value)),
        };
        12 * distance / cost
    }

    fn needs_spill(&self, value: Value) -> bool {
        matches!(self.listing.origin(value), Origin::Computed(_) | Origin::Scalar(_))
            && self.slots[value.index()].is_none()
    }

    fn next_use(&self, value: Value) -> Option<u32> {
        self.uses[value.index()].last().copied()
    }

    fn hold(&mut self, number: u8, value: Value) {
        self.held[usize::from(number)] = Some(value);
        self.registers[value.index()] = Some(number);
    }

    fn release(&mut self, value: Value) {
        if let Some(number) = self.registers[value.index()].take() {
            self.held[usize::from(number)] = None;
        }
    }

    fn emit(&mut self, op: Op, to: &[Register], from: &[Register]) {
        self.body.code.push(Instruction::new(op, to, from));
    }
}

fn slot_access(slot: u32) -> Access {
    Access { offset: 8 * slot, bytes: 8 }
}

//! Drops what nothing reads, and stores each output as early as an overlaid input allows.

use crate::instruction::{Access, Instruction, Op};
use crate::listing::{Listing, Origin, Output, Value};

pub fn tidy(listing: &mut Listing) {
    drop_dead_code(listing);
    place_stores(listing);
}

fn drop_dead_code(listing: &mut Listing) {
    let mut is_read: Vec<bool> = vec![false; listing.origins.len()];
    for limb in listing.outputs.iter().flat_map(|output| &output.limbs) {
        is_read[limb.index()] = true;
    }
    let mut is_flag_read: bool = false;
    listing.code.reverse();
    listing.code.retain_mut(|Instruction { op, to: [result, _], from }| {
        if !is_read[result.index()] {
            *result = Value::ZERO;
        }
        let mut is_needed: bool = *result != Value::ZERO;
        if let Op::Arithmetic { sets_flags, .. } | Op::WithCarry { sets_flags, .. } = op {
            *sets_flags = *sets_flags && std::mem::take(&mut is_flag_read);
            is_needed |= *sets_flags;
        }
        if is_needed {
            is_flag_read |=
                matches!(op, Op::WithCarry { .. } | Op::Select(_) | Op::Bit(_) | Op::Mask(_));
            from.iter().for_each(|value| is_read[value.index()] = true);
        }
        is_needed
    });
    listing.code.reverse();
}

fn place_stores(listing: &mut Listing) {
    // Both count the instructions that must have run: to make a value, and to be done with a byte
    // offset in every input.
    let mut made: Vec<usize> = vec![0; listing.origins.len()];
    let mut last_read: Vec<usize> = Vec::new();
    for (count, Instruction { to: [result, _], from, .. }) in (1..).zip(&listing.code) {
        if *result != Value::ZERO {
            made[result.index()] = count;
        }
        for &value in from {
            if let Origin::Limb(_, Access { offset, bytes }) = listing.origin(value) {
                let end: usize = (offset + bytes) as usize;
                last_read.resize(last_read.len().max(end), 0);
                last_read[offset as usize..end].fill(count);
            }
        }
    }

    let mut merged: Vec<(usize, Instruction<Value>)> = (1..).zip(listing.code.drain(..)).collect();
    for output in &listing.outputs {
        for (access, limbs) in accesses(output) {
            let (skipped, taken): (usize, usize) = match output.is_array {
                true => (access.offset as usize, access.bytes as usize),
                false => (0, last_read.len()),
            };
            let overlaid = last_read.iter().copied().skip(skipped).take(taken);
            let after: usize =
                limbs.iter().map(|limb| made[limb.index()]).chain(overlaid).max().unwrap_or(0);
            let from: Vec<Value> = [&[output.pointer], limbs].concat();
            merged.push((after, Instruction::new(Op::Store(access), &[], &from)));
        }
    }
    merged.sort_by_key(|&(count, _)| count);
    listing.code = merged.into_iter().map(|(_, instruction)| instruction).collect();
}

/// The limbs of an output, in pairs where `stp` can store them.
fn accesses(output: &Output) -> Vec<(Access, &[Value])> {
    let mut accesses: Vec<(Access, &[Value])> = Vec::new();
    let (mut rest, mut offset): (&[Value], u32) = (&output.limbs, 0);
    while !rest.is_empty() {
        let is_pair: bool = output.limb_bytes == 8
            && rest.len() > 1
            && Access { offset, bytes: Access::PAIR }.is_near();
        let (limbs, others) = rest.split_at(1 + usize::from(is_pair));
        let bytes: u32 = output.limb_bytes * limbs.len() as u32;
        accesses.push((Access { offset, bytes }, limbs));
        (rest, offset) = (others, offset + bytes);
    }
    accesses
}

//! Register allocation. The machine has no memory, so nothing can be spilled.

use std::collections::{BTreeMap, BTreeSet};

use crate::instruction::{GENERAL_REGISTERS, Register, Routine};

/// Gives each value the lowest free register, and leaves alone those that hold the constants.
pub(crate) fn registers(routine: &mut Routine, constants: usize) -> Result<(), String> {
    let too_few = || {
        format!(
            "its values and {constants} constants need more than {GENERAL_REGISTERS} registers; \
             split it into smaller functions"
        )
    };
    let mut last_reads: BTreeMap<usize, usize> = BTreeMap::new();
    for (step, instruction) in routine.body.iter().enumerate() {
        last_reads.extend(instruction.operands.iter().filter_map(value).map(|v| (v, step)));
    }
    last_reads.extend(routine.outputs.iter().flatten().filter_map(value).map(|v| (v, usize::MAX)));

    let available: usize = GENERAL_REGISTERS.checked_sub(constants).ok_or_else(too_few)?;
    let mut free: BTreeSet<usize> = (0..available).collect();
    let mut homes: BTreeMap<usize, usize> = BTreeMap::new();
    let rename = |homes: &BTreeMap<usize, usize>, register: &mut Register| {
        if let Register::General(v) = register {
            *v = homes[v];
        }
    };
    for register in routine.inputs.iter_mut().flatten() {
        homes.extend(value(register).zip(Some(free.pop_first().ok_or_else(too_few)?)));
        rename(&homes, register);
    }
    free.extend(homes.iter().filter(|(v, _)| !last_reads.contains_key(v)).map(|(_, home)| home));
    for (step, instruction) in routine.body.iter_mut().enumerate() {
        // Operands are read before the result is written, so it may take the place of one.
        let values = instruction.operands.iter().filter_map(value);
        free.extend(values.filter(|v| last_reads[v] == step).map(|v| homes[&v]));
        let result: usize = value(&instruction.result).expect("a result has a register of its own");
        let home: usize = *free.first().ok_or_else(too_few)?;
        if last_reads.contains_key(&result) {
            free.remove(&home);
        }
        homes.insert(result, home);
        for register in instruction.operands.iter_mut().chain([&mut instruction.result]) {
            rename(&homes, register);
        }
    }
    routine.outputs.iter_mut().flatten().for_each(|register| rename(&homes, register));
    Ok(())
}

fn value(register: &Register) -> Option<usize> {
    match *register {
        Register::General(value) => Some(value),
        _ => None,
    }
}

//! The order of the steps: that of the source, but for what would break a carry chain.
//!
//! Only speed depends on this. Instructions are chosen correctly for any order that computes
//! each value before it is read.

use smallvec::SmallVec;

use crate::step::{Listing, Origin, Step, Value};

/// A bit is worth keeping in a flag if it is read from there within this many steps.
pub const FLAG_REACH: usize = 8;

/// How far a step may move, which bounds both the registers it ties up and our running time.
const MAX_MOVE: usize = 256;

/// Takes steps out of the carry chains that they would break, and stores each output early.
pub fn schedule(listing: &mut Listing) {
    let first_store: usize =
        listing.steps.partition_point(|step| !matches!(step, Step::Store { .. }));
    let stores: Vec<Step> = listing.steps.split_off(first_store);
    listing.steps = untangle(listing);
    listing.steps = with_stores(listing, stores);
}

/// For each step, the later one that reads from a flag the bit which it leaves there.
pub fn flag_readers(steps: &[Step]) -> Vec<Option<usize>> {
    let reader = |(at, step): (usize, &Step)| {
        let bit: Value = step.leaves_in_flag()?;
        (at + 1..steps.len()).take(FLAG_REACH).find(|&later| steps[later].reads_from_flag(bit))
    };
    steps.iter().enumerate().map(reader).collect()
}

/// A *stretch* is a run of steps during which some flag is always awaited. A step that would
/// overwrite such a flag goes before the stretch if its operands are there, and else after it.
fn untangle(listing: &Listing) -> Vec<Step> {
    const NOT_YET: usize = usize::MAX;
    let steps: &[Step] = &listing.steps;
    let readers: Vec<Option<usize>> = flag_readers(steps);
    // The number of the first stretch before which each value is known.
    let mut known_before: Vec<usize> = (listing.origins.iter())
        .map(|origin| if *origin == Origin::Computed { NOT_YET } else { 0 })
        .collect();
    let mut stretch_number: usize = 0;
    let mut done: Vec<Step> = Vec::with_capacity(steps.len());
    let mut stretch: Vec<Step> = Vec::new();
    let mut awaited: SmallVec<[usize; 4]> = SmallVec::new();
    let mut is_placed: Vec<bool> = vec![false; steps.len()];
    let mut put_off: Vec<usize> = Vec::new();
    let mut to_do: Vec<usize> = (0..steps.len()).rev().collect();

    while let Some(at) = to_do.pop() {
        let step: Step = steps[at];
        let ready: usize =
            step.operands().iter().map(|value| known_before[value.index()]).max().unwrap_or(0);
        let continues: bool = awaited.contains(&at);
        let fits: bool = ready != NOT_YET && (continues || !disturbs(&step, &awaited, steps));
        if fits {
            step.results().for_each(|value| known_before[value.index()] = stretch_number + 1);
            stretch.push(step);
            awaited.retain(|reader| *reader != at);
            is_placed[at] = true;
            // Two selects on one bit do not depend on each other, so the later may have gone first.
            awaited.extend(readers[at].filter(|&reader| !is_placed[reader]));
        } else if ready <= stretch_number
            && step.leaves_in_flag().is_none()
            && stretch.len() < MAX_MOVE
        {
            step.results().for_each(|value| known_before[value.index()] = stretch_number);
            done.push(step);
            is_placed[at] = true;
        } else {
            put_off.push(at);
            if continues || put_off.len() > MAX_MOVE {
                // The chain needs what was put off, so its carry must wait in a register.
                awaited.clear();
            }
        }
        if awaited.is_empty() {
            done.append(&mut stretch);
            stretch_number += 1;
            to_do.extend(put_off.drain(..).rev());
        }
    }
    assert_eq!(done.len(), steps.len(), "every awaited step comes");
    done
}

/// Whether `step` would overwrite a flag that one of the `awaited` steps is to read.
fn disturbs(step: &Step, awaited: &[usize], steps: &[Step]) -> bool {
    match step {
        Step::Sum { carry: Some(_), .. } => match *awaited {
            [] => false,
            // `sbb` writes both flags, so no second chain can run beside it.
            [reader] => matches!(steps[reader], Step::Difference { .. }),
            _ => true,
        },
        Step::Difference { .. }
        | Step::LowProduct { .. }
        | Step::Bitwise { .. }
        | Step::ShiftDouble { .. }
        | Step::Select { .. } => !awaited.is_empty(),
        Step::Sum { carry: None, .. }
        | Step::WideProduct { .. }
        | Step::Truncate { .. }
        | Step::Shift { .. }
        | Step::Store { .. } => false,
    }
}

/// Puts each store after its value is made and the limbs that it may overwrite are last read.
fn with_stores(listing: &Listing, stores: Vec<Step>) -> Vec<Step> {
    let mut made: Vec<usize> = vec![0; listing.origins.len()];
    let mut last_read: Vec<usize> = made.clone();
    for (count, step) in (1..).zip(&listing.steps) {
        step.results().for_each(|value| made[value.index()] = count);
        step.operands().iter().for_each(|value| last_read[value.index()] = count);
    }
    let steps_before = |store: &Step| match *store {
        Step::Store { value, to, in_array } => (listing.overlaid(to, in_array))
            .map(|limb| last_read[limb.index()])
            .fold(made[value.index()], usize::max),
        _ => unreachable!("only stores are placed"),
    };
    let mut stores: Vec<(usize, Step)> =
        stores.into_iter().map(|store| (steps_before(&store), store)).collect();
    stores.sort_by_key(|&(count, _)| count);

    let mut merged: Vec<Step> = Vec::with_capacity(listing.steps.len() + stores.len());
    let mut copied: usize = 0;
    for (count, store) in stores {
        merged.extend(&listing.steps[copied..count]);
        merged.push(store);
        copied = count;
    }
    merged.extend(&listing.steps[copied..]);
    merged
}

//! What lies ahead of each step: reads, multipliers and second carry chains.

use crate::schedule::flag_readers;
use crate::step::{Listing, Origin, Step, Value};

/// For each value, the steps that have yet to read it. Reading a limb reads its pointer too.
pub struct Reads {
    /// The readers of all values, grouped by value, each group in order.
    steps: Vec<u32>,
    /// By value, the part of `steps` that is still to come.
    remaining: Vec<(u32, u32)>,
}

impl Reads {
    pub fn new(listing: &Listing) -> Self {
        let mut remaining: Vec<(u32, u32)> = vec![(0, 0); listing.origins.len()];
        for step in &listing.steps {
            for_each_read(listing, step, |value| remaining[value.index()].1 += 1);
        }
        let mut total: u32 = 0;
        for range in &mut remaining {
            let count: u32 = range.1;
            *range = (total, total);
            total += count;
        }
        let mut steps: Vec<u32> = vec![0; total as usize];
        for (at, step) in (0..).zip(&listing.steps) {
            for_each_read(listing, step, |value| {
                let end: &mut u32 = &mut remaining[value.index()].1;
                steps[*end as usize] = at;
                *end += 1;
            });
        }
        Self { steps, remaining }
    }

    pub fn of(&self, value: Value) -> &[u32] {
        let (start, end) = self.remaining[value.index()];
        &self.steps[start as usize..end as usize]
    }

    /// Strikes off the next read of `value`.
    pub fn advance(&mut self, value: Value) {
        self.remaining[value.index()].0 += 1;
    }
}

pub fn for_each_read(listing: &Listing, step: &Step, mut visit: impl FnMut(Value)) {
    for value in step.operands() {
        visit(value);
        if let Origin::Limb(element) = listing.origins[value.index()] {
            visit(element.pointer);
        }
    }
}

/// The factor that a run of wide products keeps in `rdx`.
#[derive(Clone, Copy)]
pub struct Multiplier {
    pub value: Value,
    /// The last step of the run.
    pub until: usize,
}

/// For each step, and for the end, the multiplier of the first wide product from there on.
pub fn multipliers(listing: &Listing) -> Vec<Option<Multiplier>> {
    let products: Vec<(usize, [Value; 2])> = (listing.steps.iter().enumerate())
        .filter_map(|(at, step)| match *step {
            Step::WideProduct { factors, .. } => Some((at, factors)),
            _ => None,
        })
        .collect();
    let mut multipliers: Vec<Option<Multiplier>> = Vec::with_capacity(listing.steps.len() + 1);
    let mut rest: &[(usize, [Value; 2])] = &products;
    while let Some(&(_, [a, b])) = rest.first() {
        // On a tie, take the factor that would have to be loaded anyway.
        let merit = |factor: Value| {
            let run: usize = rest.iter().take_while(|(_, pair)| pair.contains(&factor)).count();
            let origin: Origin = listing.origins[factor.index()];
            (run, matches!(origin, Origin::Constant(_)), matches!(origin, Origin::Limb(_)))
        };
        let value: Value = if merit(b) > merit(a) { b } else { a };
        let run: usize = merit(value).0;
        let until: usize = rest[run - 1].0;
        multipliers.resize(until + 1, Some(Multiplier { value, until }));
        rest = &rest[run..];
    }
    multipliers.resize(listing.steps.len() + 1, None);
    multipliers
}

/// For each step, whether another chain of additions starts before its own chain ends.
pub fn second_chain_ahead(steps: &[Step]) -> Vec<bool> {
    let readers: Vec<Option<usize>> = flag_readers(steps);
    let mut continues: Vec<bool> = vec![false; steps.len()];
    readers.iter().flatten().for_each(|&reader| continues[reader] = true);

    let mut chain_end: Vec<usize> = vec![0; steps.len()];
    let mut ahead: Vec<bool> = vec![false; steps.len()];
    let mut next_start: usize = usize::MAX;
    for (at, step) in steps.iter().enumerate().rev() {
        chain_end[at] = match readers[at] {
            Some(reader) if matches!(steps[reader], Step::Sum { .. }) => chain_end[reader],
            _ => at,
        };
        ahead[at] = next_start < chain_end[at];
        if matches!(step, Step::Sum { carry: Some(_), .. }) && !continues[at] {
            next_start = at;
        }
    }
    ahead
}

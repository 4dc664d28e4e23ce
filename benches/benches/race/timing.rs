//! Calls both sides of each heat the same way, in short rounds that take turns.

use std::time::{Duration, Instant};

use fiatgen_api::Loaded;

use crate::{Outcome, build};

const ROUNDS: usize = 300;
const ROUND_TIME: Duration = Duration::from_micros(40);

/// How many independent chains of calls the throughput is measured on.
const CHAINS: usize = 4;

/// Room for any argument.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Buffer(pub [u64; 24]);

/// What a function is given.
#[derive(Clone, Copy)]
pub enum Argument {
    /// Where the result goes.
    Result,
    /// The result of the call before, so that each call waits for it.
    Previous,
    /// An array that stays as it is, or an output that nothing reads.
    Array(Buffer),
    Word(u64),
}

/// One side of a heat.
pub struct Runner {
    pub code: std::rc::Rc<Loaded>,
    pub index: usize,
    pub arguments: Vec<Argument>,
}

/// One operation, ours first.
pub struct Heat {
    pub name: String,
    pub runners: [Runner; 2],
    pub start: Buffer,
    /// The multiply instructions in ours, or 0 if a compiler chooses them.
    pub multiplications: usize,
}

/// Nanoseconds per call.
#[derive(Clone, Copy)]
pub struct Times {
    pub latency: f64,
    pub throughput: f64,
}

impl Runner {
    /// Makes `2 * pairs` calls on each of `N` chains. Gives the time, and the first chain's result.
    pub fn run<const N: usize>(&self, start: Buffer, pairs: u32) -> (Duration, Buffer) {
        let mut fixed: Vec<Argument> = self.arguments.clone();
        let mut buffers: [[Buffer; 2]; N] = [[start; 2]; N];
        let mut words = |result: *mut Buffer, previous: *mut Buffer| -> [usize; 10] {
            std::array::from_fn(|i| match fixed.get_mut(i) {
                Some(Argument::Result) => result.expose_provenance(),
                Some(Argument::Previous) => previous.expose_provenance(),
                Some(Argument::Array(array)) => std::ptr::from_mut(array).expose_provenance(),
                Some(Argument::Word(word)) => *word as usize,
                None => 0,
            })
        };
        let calls: [[[usize; 10]; 2]; N] = buffers.each_mut().map(|[x, y]| {
            let (x, y): (*mut Buffer, *mut Buffer) = (x, y);
            [words(y, x), words(x, y)]
        });
        let (entry, begun): (*const u8, Instant) = (self.code.entry(self.index), Instant::now());
        macro_rules! call_with {
            ($($name:ident)*) => {
                for _ in 0..pairs {
                    for turn in 0..2 {
                        for chain in &calls {
                            let [$($name,)* ..] = chain[turn];
                            // SAFETY: the arguments follow the function's signature, and in the
                            // System V convention a function ignores any beyond its own.
                            unsafe { std::mem::transmute::<*const u8, extern "C" fn($($name: usize),*)>(entry)($($name),*) }
                        }
                    }
                }
            };
        }
        if self.arguments.len() <= 5 {
            call_with!(a b c d e)
        } else {
            call_with!(a b c d e f g h i j)
        }
        (begun.elapsed(), std::hint::black_box(&buffers)[0][0])
    }
}

/// The best round of each side of each heat: the one that nothing else on the machine disturbed.
pub fn run(heats: &[Heat]) -> Vec<[Times; 2]> {
    let pairs_per_round = |heat: &Heat| {
        let time = |pairs: u32| (0..3).map(|_| heat.runners[0].run::<1>(heat.start, pairs).0).min();
        (0..)
            .map(|doublings| 1u32 << doublings)
            .find(|&pairs| time(pairs) >= Some(ROUND_TIME))
            .unwrap_or(1)
    };
    let pairs: Vec<u32> = heats.iter().map(pairs_per_round).collect();
    let mut best: Vec<[Times; 2]> =
        vec![[Times { latency: f64::MAX, throughput: f64::MAX }; 2]; heats.len()];
    for _ in 0..ROUNDS {
        for ((heat, &pairs), best) in heats.iter().zip(&pairs).zip(&mut best) {
            for (runner, best) in heat.runners.iter().zip(best) {
                let each = |time: Duration, chains: usize| {
                    time.as_secs_f64() * 1e9 / f64::from(2 * pairs) / chains as f64
                };
                best.throughput =
                    best.throughput.min(each(runner.run::<CHAINS>(heat.start, pairs).0, CHAINS));
                best.latency = best.latency.min(each(runner.run::<1>(heat.start, pairs).0, 1));
            }
        }
    }
    best
}

/// The time that one `mulx` takes when nothing holds it up.
pub fn multiply_ns() -> Outcome<f64> {
    const COUNT: u32 = 240;
    let body: String = "mulx %rsi, %rax, %rcx; mulx %rdi, %r8, %r9; mulx %rsi, %r10, %r11\n"
        .repeat(COUNT as usize / 3);
    let source: String = format!(".globl products\nproducts:\n{body}ret\n");
    let runner: Runner = Runner {
        code: build::library("gcc", &[], "S", &source, &["products"])?,
        index: 0,
        arguments: Vec::new(),
    };
    let best =
        (0..ROUNDS).map(|_| runner.run::<1>(Buffer([0; 24]), 500).0).min().unwrap_or_default();
    Ok(best.as_secs_f64() * 1e9 / f64::from(1000 * COUNT))
}

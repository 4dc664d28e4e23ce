//! Short addition chains for exponents.
//!
//! An exponent is cut into *pieces* from a dictionary: short odd windows, and runs of ones, which
//! the exponents of special primes are full of. A few dictionaries are tried, and the best is kept.

use std::collections::BTreeMap;

use dashu_int::ops::BitTest;
use fiatgen_ir::{Int, int};

const WIDEST_WINDOW: u32 = 7;

/// Steps from x to x^`exponent`, which is at least 1. Value 0 is x, and step i makes value i + 1 as
/// the product of the two that it names.
pub(crate) fn addition_chain(exponent: &Int) -> Vec<(usize, usize)> {
    let bits: Vec<bool> = (0..exponent.bit_len()).rev().map(|i| exponent.bit(i)).collect();
    let leading_ones: usize = bits.iter().take_while(|&&bit| bit).count();
    let longest_run: usize = bits.split(|&bit| !bit).map(<[bool]>::len).max().unwrap_or(0);
    // The squarings that make the leading run are needed anyway. Any other run costs its length.
    let runs = [leading_ones, 8, 12, 16, 24, 32].into_iter().filter(|&run| run <= longest_run);
    let candidates = runs.flat_map(|run| {
        let (bits, lengths): (&[bool], Vec<usize>) = (&bits, run_lengths(run));
        (1..=WIDEST_WINDOW).map(move |window| chain_with(bits, &lengths, window))
    });
    candidates.min_by_key(Vec::len).unwrap_or_default()
}

/// A chain from 1 to `run` in which each length is the one before plus an earlier one, from
/// Knuth's power tree.
fn run_lengths(run: usize) -> Vec<usize> {
    let mut paths: Vec<Vec<usize>> = vec![vec![1]];
    let mut seen: Vec<bool> = vec![false; run + 1];
    let mut next: usize = 0;
    loop {
        let path: Vec<usize> = paths[next].clone();
        let end: usize = path[path.len() - 1];
        if end == run {
            return path;
        }
        for sum in path.iter().map(|earlier| end + earlier).filter(|&sum| sum <= run) {
            if !std::mem::replace(&mut seen[sum], true) {
                paths.push([&path[..], &[sum]].concat());
            }
        }
        next += 1;
    }
}

/// The fewest pieces that cover the ones of `bits`, each as its start and its length.
fn cut(bits: &[bool], run_lengths: &[usize], window: u32) -> Vec<(usize, usize)> {
    // For each start, the cost of covering the rest and the length of the piece there.
    let mut best: Vec<(usize, usize)> = vec![(0, 0); bits.len() + 1];
    let mut ones: usize = 0;
    for start in (0..bits.len()).rev() {
        ones = if bits[start] { ones + 1 } else { 0 };
        let windows =
            (1..=window as usize).filter(|&length| bits.get(start + length - 1) == Some(&true));
        let lengths = windows.chain(run_lengths.iter().copied().filter(|&length| length <= ones));
        // The first piece also spares a squaring for each of its bits.
        let cost = |length: usize| {
            best[start + length].0 + 1 + if start == 0 { bits.len() - length } else { 0 }
        };
        best[start] = match lengths.map(|length| (cost(length), length)).min() {
            Some(choice) if bits[start] => choice,
            _ => (best[start + 1].0, 0),
        };
    }
    let (mut pieces, mut start): (Vec<(usize, usize)>, usize) = (Vec::new(), 0);
    while start < bits.len() {
        let length: usize = best[start].1;
        pieces.extend((length > 0).then_some((start, length)));
        start += length.max(1);
    }
    pieces
}

fn chain_with(bits: &[bool], run_lengths: &[usize], window: u32) -> Vec<(usize, usize)> {
    let mut chain: Chain<'_> =
        Chain { steps: Vec::new(), pieces: BTreeMap::from([(Int::ONE, 0)]), run_lengths };
    let (mut power, mut end): (Option<usize>, usize) = (None, 0);
    let pieces: Vec<(usize, usize)> = cut(bits, run_lengths, window);
    // The dictionary comes first, so that the squarings after it stand in long runs.
    let value = |&(start, length): &(usize, usize)| {
        bits[start..start + length].iter().fold(Int::ZERO, |high, &bit| high * 2u8 + u8::from(bit))
    };
    let values: Vec<usize> = pieces.iter().map(|piece| chain.piece(&value(piece))).collect();
    for ((start, length), piece) in pieces.into_iter().zip(values) {
        power = Some(match power {
            Some(power) => chain.shift_and_add(power, start + length - end, piece),
            None => piece,
        });
        end = start + length;
    }
    chain.squarings(power.unwrap_or(0), bits.len() - end);
    chain.steps
}

struct Chain<'l> {
    steps: Vec<(usize, usize)>,
    /// The value that holds each piece made so far.
    pieces: BTreeMap<Int, usize>,
    run_lengths: &'l [usize],
}

impl Chain<'_> {
    fn step(&mut self, a: usize, b: usize) -> usize {
        self.steps.push((a, b));
        self.steps.len()
    }

    fn squarings(&mut self, value: usize, count: usize) -> usize {
        (0..count).fold(value, |value, _| self.step(value, value))
    }

    fn shift_and_add(&mut self, high: usize, shift: usize, low: usize) -> usize {
        let shifted: usize = self.squarings(high, shift);
        self.step(shifted, low)
    }

    /// The value for an odd piece, or for 2.
    fn piece(&mut self, exponent: &Int) -> usize {
        if let Some(&value) = self.pieces.get(exponent) {
            return value;
        }
        let run = int::mask_width(exponent)
            .and_then(|ones| self.run_lengths.iter().position(|&length| length == ones as usize));
        let value: usize = match run {
            _ if *exponent == Int::from(2) => self.step(0, 0),
            Some(index @ 2..) => {
                let (high, low) = (
                    self.run_lengths[index - 1],
                    self.run_lengths[index] - self.run_lengths[index - 1],
                );
                let [high_value, low_value] =
                    [high, low].map(|ones| self.piece(&int::mask(ones as u32)));
                self.shift_and_add(high_value, low, low_value)
            }
            _ => {
                let [below, two] = [exponent - 2, Int::from(2)].map(|part| self.piece(&part));
                self.step(below, two)
            }
        };
        self.pieces.insert(exponent.clone(), value);
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Modulus, NAMED_FIELDS};

    /// The length of the chain, once it is seen to end in its exponent.
    fn length(exponent: &Int) -> usize {
        let steps = addition_chain(exponent);
        let mut values = vec![Int::ONE];
        for &(a, b) in &steps {
            values.push(&values[a] + &values[b]);
        }
        assert_eq!(values.last(), Some(exponent));
        steps.len()
    }

    #[test]
    fn chains_end_in_their_exponent_and_beat_square_and_multiply() {
        let fields =
            NAMED_FIELDS.iter().map(|field| Modulus::parse(field.name).unwrap().value() - 2);
        for exponent in (1..3000).map(Int::from).chain(fields) {
            let ones = (0..exponent.bit_len()).filter(|&i| exponent.bit(i)).count();
            assert!(length(&exponent) <= exponent.bit_len() + ones - 2, "{exponent}");
        }
    }

    #[test]
    fn chains_are_within_three_percent_of_the_best_known() {
        for (field, less, best) in [("curve25519", 2, 265), ("p256", 3, 266), ("secp256k1", 3, 269)]
        {
            let ours = length(&(Modulus::parse(field).unwrap().value() - less));
            println!("{field}: {ours} against {best}");
            assert!(100 * ours <= 103 * best, "{field}: {ours}");
        }
    }
}

//! Ranges for the values of random programs. The interpreter checks them on every run.

use fiatgen_ir::int::{self, Int};
use fiatgen_ir::{Interval, Op};

/// A range for each result of an operation that is not of a ghost kind.
pub(super) fn of_results(op: &Op, args: &[Interval]) -> Vec<Interval> {
    match (op, args) {
        (Op::Add, [a, b]) => vec![sum(a, b)],
        (Op::Sub, [a, b]) => vec![difference(a, b)],
        (Op::Mul, [a, b]) => vec![product(a, b)],
        (Op::And, [a, b]) => {
            let ceiling = [a, b].into_iter().filter(|x| !int::is_negative(&x.lo)).map(|x| &x.hi);
            vec![ceiling.min().map_or_else(|| same_type(a, b), |hi| Interval::new(0, hi.clone()))]
        }
        (Op::Or | Op::Xor, [a, b]) => vec![same_type(a, b)],
        (&Op::Shl(k), [a]) => vec![product(a, &Interval::point(int::pow2(k)))],
        (&Op::Shr(k), [a]) => vec![shifted_right(a, k)],
        (Op::Copy, [a]) => vec![a.clone()],
        (Op::Select, [_, a, b]) => vec![hull(a, b)],
        (&Op::AddCarry(w), [carry, a, b]) => split(&sum(&sum(a, b), carry), w).into(),
        (&Op::SubBorrow(w), [borrow, a, b]) => {
            let [low, high] = split(&difference(&difference(a, b), borrow), w);
            vec![low, Interval::new(-high.hi, -high.lo)]
        }
        (&Op::MulSplit(w), [a, b]) => split(&product(a, b), w).into(),
        (&Op::MulLow(w), [a, b]) => split(&product(a, b), w)[..1].into(),
        (&Op::MulHigh(w), [a, b]) => split(&product(a, b), w)[1..].into(),
        (&Op::ShrDouble { width, .. }, [_, _]) => vec![Interval::unsigned(width)],
        _ => panic!("no range for {op} on {} operands", args.len()),
    }
}

fn sum(a: &Interval, b: &Interval) -> Interval {
    Interval::new(&a.lo + &b.lo, &a.hi + &b.hi)
}

fn difference(a: &Interval, b: &Interval) -> Interval {
    Interval::new(&a.lo - &b.hi, &a.hi - &b.lo)
}

fn product(a: &Interval, b: &Interval) -> Interval {
    let mut corners: [Int; 4] = [&a.lo * &b.lo, &a.lo * &b.hi, &a.hi * &b.lo, &a.hi * &b.hi];
    corners.sort();
    let [lo, _, _, hi] = corners;
    Interval { lo, hi }
}

fn shifted_right(a: &Interval, k: u32) -> Interval {
    let floor = |x: &Int| int::div_mod_floor(x, &int::pow2(k)).0;
    Interval::new(floor(&a.lo), floor(&a.hi))
}

fn hull(a: &Interval, b: &Interval) -> Interval {
    Interval::new((&a.lo).min(&b.lo).clone(), (&a.hi).max(&b.hi).clone())
}

/// All of the narrowest type that holds both.
fn same_type(a: &Interval, b: &Interval) -> Interval {
    match hull(a, b).narrowest_type() {
        both if both.signed => Interval::new(-int::pow2(both.bits - 1), int::mask(both.bits - 1)),
        both => Interval::unsigned(both.bits),
    }
}

fn split(whole: &Interval, bits: u32) -> [Interval; 2] {
    let low: Interval =
        if whole.fits_unsigned(bits) { whole.clone() } else { Interval::unsigned(bits) };
    [low, shifted_right(whole, bits)]
}

//! Interval arithmetic, kept apart from that of the passes.

use fiatgen_ir::{Int, Interval, int};

pub(crate) fn product(a: &Interval, b: &Interval) -> Interval {
    if !int::is_negative(&a.lo) && !int::is_negative(&b.lo) {
        return Interval::new(&a.lo * &b.lo, &a.hi * &b.hi);
    }
    let span = |x: &Int| hull(&Interval::point(x * &b.lo), &Interval::point(x * &b.hi));
    hull(&span(&a.lo), &span(&a.hi))
}

/// Adds `factor * a` to `sum`.
pub(crate) fn add_multiple(sum: &mut Interval, factor: &Int, a: &Interval) {
    let (lo, hi): (&Int, &Int) =
        if int::is_negative(factor) { (&a.hi, &a.lo) } else { (&a.lo, &a.hi) };
    sum.lo += factor * lo;
    sum.hi += factor * hi;
}

/// The least interval that holds both.
pub(crate) fn hull(a: &Interval, b: &Interval) -> Interval {
    Interval::new((&a.lo).min(&b.lo).clone(), (&a.hi).max(&b.hi).clone())
}

/// The range of `a / 2^k`, rounded down.
pub(crate) fn quotient(a: &Interval, k: u32) -> Interval {
    Interval::new(&a.lo >> k as usize, &a.hi >> k as usize)
}

/// The least `k` for which every member lies strictly between -2^k and 2^k.
pub(crate) fn magnitude_bits(a: &Interval) -> u32 {
    int::bit_len(&a.lo).max(int::bit_len(&a.hi))
}

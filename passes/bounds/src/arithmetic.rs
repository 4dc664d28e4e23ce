//! Arithmetic on intervals.

use fiatgen_ir::{Int, Interval, Prim, int};

pub(crate) fn add(a: &Interval, b: &Interval) -> Interval {
    Interval::new(&a.lo + &b.lo, &a.hi + &b.hi)
}

pub(crate) fn sub(a: &Interval, b: &Interval) -> Interval {
    Interval::new(&a.lo - &b.hi, &a.hi - &b.lo)
}

pub(crate) fn neg(a: &Interval) -> Interval {
    Interval::new(-&a.hi, -&a.lo)
}

pub(crate) fn mul(a: &Interval, b: &Interval) -> Interval {
    if !int::is_negative(&a.lo) && !int::is_negative(&b.lo) {
        return Interval::new(&a.lo * &b.lo, &a.hi * &b.hi);
    }
    let mut corners: [Int; 4] = [&a.lo * &b.lo, &a.lo * &b.hi, &a.hi * &b.lo, &a.hi * &b.hi];
    corners.sort();
    let [lo, _, _, hi] = corners;
    Interval { lo, hi }
}

pub(crate) fn shl(a: &Interval, k: u32) -> Interval {
    Interval::new(&a.lo << k as usize, &a.hi << k as usize)
}

pub(crate) fn shr(a: &Interval, k: u32) -> Interval {
    Interval::new(&a.lo >> k as usize, &a.hi >> k as usize)
}

pub(crate) fn hull(a: Interval, b: Interval) -> Interval {
    Interval::new(a.lo.min(b.lo), a.hi.max(b.hi))
}

/// `a` modulo 2^`k`. It keeps its shape if it does not cross a multiple of 2^`k`.
pub(crate) fn low_bits(a: Option<&Interval>, k: u32) -> Interval {
    match a {
        Some(a) if shr(a, k).as_point().is_some() => {
            Interval::new(int::low_bits(&a.lo, k), int::low_bits(&a.hi, k))
        }
        _ => Interval::unsigned(k),
    }
}

/// `&`, `|` or `^`. A side that is never negative bounds `&` whatever the other side is.
pub(crate) fn bitwise(prim: Prim, a: Option<Interval>, b: Option<Interval>) -> Option<Interval> {
    let natural_max = |x: &Option<Interval>| {
        x.as_ref().filter(|x| !int::is_negative(&x.lo)).map(|x| x.hi.clone())
    };
    match (prim, natural_max(&a), natural_max(&b)) {
        (Prim::And, Some(a), Some(b)) => Some(Interval::new(0, a.min(b))),
        (Prim::And, Some(max), None) | (Prim::And, None, Some(max)) => Some(Interval::new(0, max)),
        (_, Some(a), Some(b)) => {
            Some(Interval::new(0, int::mask(int::bit_len(&a).max(int::bit_len(&b))).min(a + b)))
        }
        _ => {
            let either: Interval = hull(a?, b?);
            let magnitude: u32 = either.narrowest_type().bits - 1;
            Some(Interval::new(-int::pow2(magnitude), int::mask(magnitude)))
        }
    }
}

use self::constants::Word;
use self::constants::{BITS, LIMBS, LIMBS_ARE_UNIQUE, MODULUS};

/// Only zeros and the results of proved functions go in, so every function admits them.
type Limbs = [Word; LIMBS];

/// An element of a prime field.
///
/// No branch and no address depends on an element, unless a method says so. That includes `==`.
#[derive(Clone, Copy)]
pub struct Element(Limbs);

impl Element {
    /// 0.
    pub const ZERO: Self = Self([0; LIMBS]);
    /// 1.
    pub const ONE: Self = Self::from_u64(1);

    /// `if_true` or `if_false`, without a branch on `choice`.
    #[inline]
    #[must_use]
    pub const fn select(choice: bool, if_true: &Self, if_false: &Self) -> Self {
        let mut out: Self = Self::ZERO;
        portable::selectznz(&mut out.0, choice as u8, &if_false.0, &if_true.0);
        out
    }

    /// `self * self`, faster.
    #[inline]
    #[must_use]
    pub fn square(&self) -> Self {
        let mut out: Self = Self::ZERO;
        native::square(&mut out.0, &self.0);
        out
    }

    /// `1 / self`, or 0 for 0.
    #[must_use]
    pub fn invert(&self) -> Self {
        let mut out: Self = Self::ZERO;
        native::inv(&mut out.0, &self.0);
        out
    }

    /// Either square root and `true`, or 0 and `false` if there is none.
    #[must_use]
    pub fn sqrt(&self) -> (Self, bool) {
        let (mut root, mut is_square): (Self, u8) = (Self::ZERO, 0);
        native::sqrt(&mut root.0, &mut is_square, &self.0);
        (root, is_square != 0)
    }

    /// `self` to a power, given in words with the least significant first. 0 to the 0 is 1.
    ///
    /// The time depends only on the number of words.
    #[must_use]
    pub fn pow(&self, exponent: impl AsRef<[u64]>) -> Self {
        let mut power: Self = Self::ONE;
        for word in exponent.as_ref().iter().rev() {
            for bit in (0..u64::BITS).rev() {
                power = power.square();
                power = Self::select((word >> bit) & 1 == 1, &(power * self), &power);
            }
        }
        power
    }

    /// Inverts every element, at the cost of one inversion for each `scratch.len()` of them.
    /// Zeros stay zero. `scratch` is left with values that depend on the elements.
    ///
    /// # Panics
    ///
    /// If there are elements and `scratch` is empty.
    pub fn batch_invert(elements: &mut [Self], scratch: &mut [Self]) {
        let has_room: bool = elements.is_empty() || !scratch.is_empty();
        assert!(has_room, "the scratch space is empty");
        for batch in elements.chunks_mut(scratch.len().max(1)) {
            // A zero counts as 1, or it would wipe out the product.
            let mut product: Self = Self::ONE;
            for (element, before) in batch.iter().zip(scratch.iter_mut()) {
                *before = product;
                product *= Self::select(*element == Self::ZERO, &Self::ONE, element);
            }
            let mut inverse: Self = product.invert();
            for (element, before) in batch.iter_mut().zip(scratch.iter()).rev() {
                let is_zero: bool = *element == Self::ZERO;
                let own: Self = inverse * before;
                inverse *= Self::select(is_zero, &Self::ONE, element);
                *element = Self::select(is_zero, &Self::ZERO, &own);
            }
        }
    }
}

impl Default for Element {
    fn default() -> Self {
        Self::ZERO
    }
}

impl PartialEq for Element {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let differences: Word = if LIMBS_ARE_UNIQUE {
            self.0
                .iter()
                .zip(&other.0)
                .fold(0, |all, (a, b)| all | (a ^ b))
        } else {
            let bytes: Bytes = (self - other).to_le_bytes();
            bytes.iter().fold(0, |all, byte| all | byte).into()
        };
        // An optimiser that saw the comparison could stop at the first difference.
        core::hint::black_box(differences) == 0
    }
}

impl Eq for Element {}

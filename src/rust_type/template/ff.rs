impl ::ff::Field for Element {
    const ZERO: Self = Element::ZERO;
    const ONE: Self = Element::ONE;

    fn try_random<R: ::rand_core::TryRng + ?Sized>(rng: &mut R) -> Result<Self, R::Error> {
        // Twice the length, and enough for a bias below 2^-128.
        const LENGTH: usize = if BYTES < 16 { BYTES + 16 } else { 2 * BYTES };
        let mut bytes: [u8; LENGTH] = [0; LENGTH];
        rng.try_fill_bytes(&mut bytes)?;
        Ok(Self::from_le_bytes_wide(&bytes))
    }

    #[inline]
    fn square(&self) -> Self {
        Element::square(self)
    }

    #[inline]
    fn double(&self) -> Self {
        self + self
    }

    fn invert(&self) -> ::subtle::CtOption<Self> {
        ::subtle::CtOption::new(Element::invert(self), !self.is_zero())
    }

    fn sqrt(&self) -> ::subtle::CtOption<Self> {
        let (root, is_square) = Element::sqrt(self);
        ::subtle::CtOption::new(root, choice(is_square))
    }

    fn sqrt_ratio(num: &Self, div: &Self) -> (::subtle::Choice, Self) {
        let non_square: Self = <Self as ::ff::PrimeField>::ROOT_OF_UNITY;
        let ratio: Self = num * Element::invert(div);
        let (root, is_square) = Element::sqrt(&ratio);
        let (other_root, _) = Element::sqrt(&(ratio * non_square));
        let is_defined: ::subtle::Choice = num.is_zero() | !div.is_zero();
        let root: Self = Self::select(is_square, &root, &other_root);
        (choice(is_square) & is_defined, root)
    }
}

impl ::ff::PrimeField for Element {
    type Repr = Repr;

    const MODULUS: &'static str = MODULUS;
    const NUM_BITS: u32 = BITS;
    const CAPACITY: u32 = BITS - 1;
    const TWO_INV: Self = Self::from_hex(constants::TWO_INV);
    const MULTIPLICATIVE_GENERATOR: Self = Self::from_hex(constants::GENERATOR);
    const S: u32 = constants::S;
    const ROOT_OF_UNITY: Self = Self::from_hex(constants::ROOT_OF_UNITY);
    const ROOT_OF_UNITY_INV: Self = Self::from_hex(constants::ROOT_OF_UNITY_INV);
    const DELTA: Self = Self::from_hex(constants::DELTA);

    fn from_repr(repr: Repr) -> ::subtle::CtOption<Self> {
        let mut bytes: Bytes = [0; BYTES];
        bytes.copy_from_slice(repr.as_ref());
        let (element, is_valid) = Self::decode(&bytes);
        ::subtle::CtOption::new(element, choice(is_valid))
    }

    fn to_repr(&self) -> Repr {
        let mut repr: Repr = Repr::default();
        repr.as_mut().copy_from_slice(&self.to_le_bytes());
        repr
    }

    fn is_odd(&self) -> ::subtle::Choice {
        (self.to_le_bytes()[0] & 1).into()
    }
}

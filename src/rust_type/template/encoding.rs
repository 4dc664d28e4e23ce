const BYTES: usize = BITS.div_ceil(8) as usize;
/// Any number of this many bytes is below p.
const PIECE: usize = (BITS as usize - 1) / 8;
const MODULUS_BYTES: Bytes = parse_hex(MODULUS);

/// Little-endian, unless a name says otherwise.
type Bytes = [u8; BYTES];

impl Element {
    /// The length of an encoded element.
    pub const BYTES: usize = BYTES;

    /// A constant from hexadecimal digits, with an optional `0x` and any `_`.
    ///
    /// It branches on the digits, so it is not for secrets.
    ///
    /// # Panics
    ///
    /// If the text is no number below p. In a `const`, that is a compile error.
    #[must_use]
    pub const fn from_hex(text: &str) -> Self {
        let (element, is_valid) = Self::decode(&parse_hex(text));
        assert!(is_valid, "the number is not below the modulus");
        element
    }

    /// `value` modulo p.
    #[must_use]
    pub const fn from_u64(value: u64) -> Self {
        Self::from_le_bytes_wide(&value.to_le_bytes())
    }

    /// Decodes a little-endian number below p. Only whether it is below p is not kept secret.
    #[must_use]
    pub const fn from_le_bytes(bytes: &[u8; BYTES]) -> Option<Self> {
        match Self::decode(bytes) {
            (element, true) => Some(element),
            (_, false) => None,
        }
    }

    /// Decodes a big-endian number below p. Only whether it is below p is not kept secret.
    #[must_use]
    pub const fn from_be_bytes(bytes: &[u8; BYTES]) -> Option<Self> {
        Self::from_le_bytes(&reversed(bytes))
    }

    /// A little-endian number of any length, modulo p.
    ///
    /// To hash to the field, give at least 16 bytes more than [`Self::BYTES`].
    #[must_use]
    pub const fn from_le_bytes_wide(bytes: &[u8]) -> Self {
        Self::reduce(bytes, false)
    }

    /// A big-endian number of any length, modulo p.
    ///
    /// To hash to the field, give at least 16 bytes more than [`Self::BYTES`].
    #[must_use]
    pub const fn from_be_bytes_wide(bytes: &[u8]) -> Self {
        Self::reduce(bytes, true)
    }

    /// The value below p, little-endian.
    #[must_use]
    pub const fn to_le_bytes(self) -> [u8; BYTES] {
        let (mut plain, mut bytes): (Limbs, Bytes) = ([0; LIMBS], [0; BYTES]);
        portable::from_montgomery(&mut plain, &self.0);
        portable::to_bytes(&mut bytes, &plain);
        bytes
    }

    /// The value below p, big-endian.
    #[must_use]
    pub const fn to_be_bytes(self) -> [u8; BYTES] {
        reversed(&self.to_le_bytes())
    }

    /// The element and `true`, or 0 and `false` for a number that is not below p.
    const fn decode(bytes: &Bytes) -> (Self, bool) {
        let mut borrow: u32 = 0;
        let mut i: usize = 0;
        while i < BYTES {
            let difference: u32 = (bytes[i] as u32).wrapping_sub(MODULUS_BYTES[i] as u32);
            borrow = difference.wrapping_sub(borrow) >> 31;
            i += 1;
        }
        // The proved functions must not see a number that is too large.
        let mask: u8 = core::hint::black_box((borrow as u8).wrapping_neg());
        let mut admitted: Bytes = *bytes;
        while i > 0 {
            i -= 1;
            admitted[i] &= mask;
        }
        (Self::from_reduced(&admitted), mask != 0)
    }

    const fn from_reduced(bytes: &Bytes) -> Self {
        let (mut plain, mut out): (Limbs, Self) = ([0; LIMBS], Self::ZERO);
        portable::from_bytes(&mut plain, bytes);
        portable::to_montgomery(&mut out.0, &plain);
        out
    }

    /// Horner's rule on pieces, from the most significant.
    #[allow(clippy::modulo_one)] // A piece is one byte if p is small.
    const fn reduce(bytes: &[u8], is_big_endian: bool) -> Self {
        const RADIX: Element = {
            let mut bytes: Bytes = [0; BYTES];
            bytes[PIECE] = 1;
            Element::from_reduced(&bytes)
        };
        let (mut sum, mut piece): (Self, Bytes) = (Self::ZERO, [0; BYTES]);
        let mut left: usize = bytes.len();
        while left > 0 {
            let read: usize = bytes.len() - left;
            left -= 1;
            let place: usize = left % PIECE;
            piece[place] = bytes[if is_big_endian { read } else { left }];
            if place == 0 {
                let mut shifted: Limbs = [0; LIMBS];
                if read >= PIECE {
                    portable::mul(&mut shifted, &sum.0, &RADIX.0);
                }
                portable::add(&mut sum.0, &shifted, &Self::from_reduced(&piece).0);
            }
        }
        sum
    }
}

impl From<u64> for Element {
    fn from(value: u64) -> Self {
        Self::from_u64(value)
    }
}

/// Prints the value in hexadecimal, which is not constant-time.
impl core::fmt::Debug for Element {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("0x")?;
        self.to_be_bytes()
            .iter()
            .try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

const fn reversed(bytes: &Bytes) -> Bytes {
    let mut out: Bytes = [0; BYTES];
    let mut i: usize = 0;
    while i < BYTES {
        out[i] = bytes[BYTES - 1 - i];
        i += 1;
    }
    out
}

const fn parse_hex(text: &str) -> Bytes {
    let mut rest: &[u8] = match text.as_bytes() {
        [b'0', b'x', digits @ ..] | digits => digits,
    };
    let (mut bytes, mut count): (Bytes, usize) = ([0; BYTES], 0);
    while let [before @ .., last] = rest {
        rest = before;
        let digit: u8 = match *last {
            b'_' => continue,
            b'0'..=b'9' => *last - b'0',
            b'a'..=b'f' => *last - b'a' + 10,
            b'A'..=b'F' => *last - b'A' + 10,
            _ => panic!("a character is no hexadecimal digit"),
        };
        if digit != 0 {
            assert!(count < 2 * BYTES, "the number is not below the modulus");
            bytes[count / 2] |= digit << (count % 2 * 4);
        }
        count += 1;
    }
    assert!(count > 0, "the number has no digits");
    bytes
}

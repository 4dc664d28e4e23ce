//! Every method and constant of `ff::PrimeField`, against the `bls12_381` crate.

use std::convert::Infallible;

use bls12_381::Scalar as Theirs;
use bls12_381_scalar::Scalar as Ours;
use ff::PrimeField;
use subtle::{Choice, CtOption};
use zeroize::Zeroize;

type Bytes = [u8; 32];

trait Scalar: PrimeField<Repr = Bytes> {}
impl<F: PrimeField<Repr = Bytes>> Scalar for F {}

/// Marsaglia's xorshift, so that both fields draw the same bytes.
struct Seeded(u64);

impl rand_core::TryRng for Seeded {
    type Error = Infallible;

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        Ok(self.0)
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| word as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.iter_mut().try_for_each(|byte| self.try_next_u64().map(|word| *byte = word as u8))
    }
}

fn samples<F: Scalar>() -> Vec<F> {
    let mut rng = Seeded(0x9e37_79b9_7f4a_7c15);
    let mut all = vec![F::ZERO, F::ONE, -F::ONE, F::TWO_INV, F::from(u64::MAX), F::ROOT_OF_UNITY];
    all.extend((0..4).map(|_| F::random(&mut rng)));
    all.extend((0..4).map(|_| F::try_random(&mut rng).unwrap()));
    all
}

fn bytes<F: Scalar>(x: CtOption<F>) -> Option<Bytes> {
    x.into_option().map(|x| x.to_repr())
}

fn up_to_sign<F: Scalar>(root: F) -> Bytes {
    root.to_repr().min((-root).to_repr())
}

/// Runs the body for each of the two fields as `F`.
macro_rules! agree {
    ($name:ident, $body:expr) => {
        #[test]
        fn $name() {
            fn results<F: Scalar>() -> String {
                format!("{:x?}", $body)
            }
            assert_eq!(results::<Ours>(), results::<Theirs>());
        }
    };
}

fn each<F: Scalar, T>(result: impl Fn(F) -> T) -> Vec<T> {
    samples().into_iter().map(result).collect()
}

agree!(sizes, (F::MODULUS, F::NUM_BITS, F::CAPACITY, F::S));

agree!(constants, {
    let roots = [F::MULTIPLICATIVE_GENERATOR, F::ROOT_OF_UNITY, F::ROOT_OF_UNITY_INV, F::DELTA];
    [[F::ZERO, F::ONE, F::TWO_INV, F::default()], roots].map(|row| row.map(|x| x.to_repr()))
});

agree!(predicates, {
    each(|x: F| ([x.is_zero(), x.is_odd(), x.is_even()].map(bool::from), x.is_zero_vartime()))
});

agree!(unary_operations, {
    each(|x: F| ([x, -x, x.square(), x.cube(), x.double()].map(|y| y.to_repr()), bytes(x.invert())))
});

agree!(binary_operations, {
    each(|x: F| {
        each(|y: F| {
            let [first, second] =
                [0, 1].map(|bit| F::conditional_select(&x, &y, Choice::from(bit)));
            let results = [x + y, x - y, x * y, first, second].map(|z| z.to_repr());
            (results, x == y, bool::from(x.ct_eq(&y)))
        })
    })
});

agree!(sums_and_products, {
    let all = &samples::<F>()[1..];
    [all.iter().sum::<F>(), all.iter().product()].map(|x| x.to_repr())
});

agree!(powers, {
    let exponents: [&[u64]; 3] = [&[], &[5], &[u64::MAX, 0, 1 << 63]];
    each(|x: F| exponents.map(|e| [x.pow(e).to_repr(), x.pow_vartime(e).to_repr()]))
});

agree!(square_roots, {
    each(|x: F| {
        let ratios = [F::ZERO, F::ONE, F::from(7), x].map(|div| F::sqrt_ratio(&x, &div));
        let flagged = |(is_square, root): (Choice, F)| (bool::from(is_square), up_to_sign(root));
        (x.sqrt().into_option().map(up_to_sign), flagged(x.sqrt_alt()), ratios.map(flagged))
    })
});

agree!(decoding, {
    let greatest = (-F::ONE).to_repr();
    let mut modulus = greatest;
    modulus[0] += 1;
    [[0; 32], [0x55; 32], greatest, modulus, [0xff; 32]]
        .map(|repr| (bytes(F::from_repr(repr)), F::from_repr_vartime(repr).map(|x| x.to_repr())))
});

agree!(numbers, {
    let texts = ["", "0", "01", "12", "1x", &"9".repeat(90)];
    let parsed = texts.map(|text| F::from_str_vartime(text).map(|x| x.to_repr()));
    (parsed, [0, 1 << 64, u128::MAX].map(|x| F::from_u128(x).to_repr()))
});

#[test]
fn zeroize_leaves_zero() {
    let mut secret = Ours::from_hex("0x1234");
    secret.zeroize();
    assert_eq!(secret, Ours::ZERO);
}

//! Each named prime against the published facts that define it.

use fiatgen_fields::{Modulus, NAMED_FIELDS};
use num_bigint::BigInt;

/// Name, a, b and the base point of y² = x³ + ax + b, in hexadecimal, from SEC 2, GB/T 32918,
/// RFC 5639, EIP-196 and the Pasta curves' definition.
const WEIERSTRASS: &[[&str; 5]] = &[
    [
        "p192",
        "-3",
        "64210519e59c80e70fa7e9ab72243049feb8deecc146b9b1",
        "188da80eb03090f67cbf20eb43a18800f4ff0afd82ff1012",
        "7192b95ffc8da78631011ed6b24cdd573f977a11e794811",
    ],
    [
        "p224",
        "-3",
        "b4050a850c04b3abf54132565044b0b7d7bfd8ba270b39432355ffb4",
        "b70e0cbd6bb4bf7f321390b94a03c1d356c21122343280d6115c1d21",
        "bd376388b5f723fb4c22dfe6cd4375a05a07476444d5819985007e34",
    ],
    [
        "p256",
        "-3",
        "5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604b",
        "6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296",
        "4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5",
    ],
    [
        "p384",
        "-3",
        "b3312fa7e23ee7e4988e056be3f82d19181d9c6efe8141120314088f5013875ac656398d8a2ed19d\
         2a85c8edd3ec2aef",
        "aa87ca22be8b05378eb1c71ef320ad746e1d3b628ba79b9859f741e082542a385502f25dbf55296c\
         3a545e3872760ab7",
        "3617de4a96262c6f5d9e98bf9292dc29f8f41dbd289a147ce9da3113b5f0b8c00a60b1ce1d7e819d\
         7a431d7c90ea0e5f",
    ],
    [
        "p521",
        "-3",
        "51953eb9618e1c9a1f929a21a0b68540eea2da725b99b315f3b8b489918ef109e156193951ec7e93\
         7b1652c0bd3bb1bf073573df883d2c34f1ef451fd46b503f00",
        "c6858e06b70404e9cd9e3ecb662395b4429c648139053fb521f828af606b4d3dbaa14b5e77efe759\
         28fe1dc127a2ffa8de3348b3c1856a429bf97e7e31c2e5bd66",
        "11839296a789a3bc0045c8a5fb42c7d1bd998f54449579b446817afbd17273e662c97ee72995ef42\
         640c550b9013fad0761353c7086a272c24088be94769fd16650",
    ],
    [
        "secp256k1",
        "0",
        "7",
        "79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798",
        "483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8",
    ],
    [
        "sm2",
        "-3",
        "28e9fa9e9d9f5e344d5a9e4bcf6509a7f39789f515ab8f92ddbcbd414d940e93",
        "32c4ae2c1f1981195f9904466a39c9948fe30bbff2660be1715a4589334c74c7",
        "bc3736a2f4f6779c59bdcee36b692153d0a9877cc62a474002df32e52139f0a0",
    ],
    [
        "brainpoolp160r1",
        "340e7be2a280eb74e2be61bada745d97e8f7c300",
        "1e589a8595423412134faa2dbdec95c8d8675e58",
        "bed5af16ea3f6a4f62938c4631eb5af7bdbcdbc3",
        "1667cb477a1a8ec338f94741669c976316da6321",
    ],
    [
        "brainpoolp192r1",
        "6a91174076b1e0e19c39c031fe8685c1cae040e5c69a28ef",
        "469a28ef7c28cca3dc721d044f4496bcca7ef4146fbf25c9",
        "c0a0647eaab6a48753b033c56cb0f0900a2f5c4853375fd6",
        "14b690866abd5bb88b5f4828c1490002e6773fa2fa299b8f",
    ],
    [
        "brainpoolp224r1",
        "68a5e62ca9ce6c1c299803a6c1530b514e182ad8b0042a59cad29f43",
        "2580f63ccfe44138870713b1a92369e33e2135d266dbb372386c400b",
        "d9029ad2c7e5cf4340823b2a87dc68c9e4ce3174c1e6efdee12c07d",
        "58aa56f772c0726f24c6b89e4ecdac24354b9e99caa3f6d3761402cd",
    ],
    [
        "brainpoolp256r1",
        "7d5a0975fc2c3057eef67530417affe7fb8055c126dc5c6ce94a4b44f330b5d9",
        "26dc5c6ce94a4b44f330b5d9bbd77cbf958416295cf7e1ce6bccdc18ff8c07b6",
        "8bd2aeb9cb7e57cb2c4b482ffc81b7afb9de27e1e3bd23c23a4453bd9ace3262",
        "547ef835c3dac4fd97f8461a14611dc9c27745132ded8e545c1d54c72f046997",
    ],
    [
        "brainpoolp320r1",
        "3ee30b568fbab0f883ccebd46d3f3bb8a2a73513f5eb79da66190eb085ffa9f492f375a97d860eb4",
        "520883949dfdbc42d3ad198640688a6fe13f41349554b49acc31dccd884539816f5eb4ac8fb1f1a6",
        "43bd7e9afb53d8b85289bcc48ee5bfe6f20137d10a087eb6e7871e2a10a599c710af8d0d39e20611",
        "14fdd05545ec1cc8ab4093247f77275e0743ffed117182eaa9c77877aaac6ac7d35245d1692e8ee1",
    ],
    [
        "brainpoolp384r1",
        "7bc382c63d8c150c3c72080ace05afa0c2bea28e4fb22787139165efba91f90f8aa5814a503ad4eb\
         04a8c7dd22ce2826",
        "4a8c7dd22ce28268b39b55416f0447c2fb77de107dcd2a62e880ea53eeb62d57cb4390295dbc9943\
         ab78696fa504c11",
        "1d1c64f068cf45ffa2a63a81b7c13f6b8847a3e77ef14fe3db7fcafe0cbd10e8e826e03436d646aa\
         ef87b2e247d4af1e",
        "8abe1d7520f9c2a45cb1eb8e95cfd55262b70b29feec5864e19c054ff99129280e46462177918111\
         42820341263c5315",
    ],
    [
        "brainpoolp512r1",
        "7830a3318b603b89e2327145ac234cc594cbdd8d3df91610a83441caea9863bc2ded5d5aa8253aa1\
         0a2ef1c98b9ac8b57f1117a72bf2c7b9e7c1ac4d77fc94ca",
        "3df91610a83441caea9863bc2ded5d5aa8253aa10a2ef1c98b9ac8b57f1117a72bf2c7b9e7c1ac4d\
         77fc94cadc083e67984050b75ebae5dd2809bd638016f723",
        "81aee4bdd82ed9645a21322e9c4c6a9385ed9f70b5d916c1b43b62eef4d0098eff3b1f78e2d0d48d\
         50d1687b93b97d5f7c6d5047406a5e688b352209bcb9f822",
        "7dde385d566332ecc0eabfa9cf7822fdf209f70024a57b1aa000c55b881f8111b2dcde494a5f485e\
         5bca4bd88a2763aed1ca2b2fa8f0540678cd1e0f3ad80892",
    ],
    ["bn254", "0", "3", "1", "2"],
    ["pallas", "0", "5", "-1", "2"],
    ["vesta", "0", "5", "-1", "2"],
];

fn prime(name: &str) -> BigInt {
    Modulus::parse(name).unwrap().value().to_string().parse().unwrap()
}

fn hex(digits: &str) -> BigInt {
    BigInt::parse_bytes(digits.as_bytes(), 16).unwrap()
}

/// y² = x³ + a2·x² + a4·x + a6 modulo p.
struct Curve {
    p: BigInt,
    a2: BigInt,
    a4: BigInt,
    a6: BigInt,
}

/// `None` is the point at infinity.
type Point = Option<(BigInt, BigInt)>;

impl Curve {
    fn reduce(&self, x: BigInt) -> BigInt {
        (x % &self.p + &self.p) % &self.p
    }

    fn right_side(&self, x: &BigInt) -> BigInt {
        self.reduce(((x + &self.a2) * x + &self.a4) * x + &self.a6)
    }

    fn add(&self, left: &Point, right: &Point) -> Point {
        let (Some((x1, y1)), Some((x2, y2))) = (left, right) else {
            return left.clone().or(right.clone());
        };
        let (rise, run) = if left == right {
            (3 * x1 * x1 + 2 * &self.a2 * x1 + &self.a4, 2 * y1)
        } else {
            (y2 - y1, x2 - x1)
        };
        let run = self.reduce(run);
        if run == BigInt::ZERO {
            return None;
        }
        let slope = self.reduce(rise * run.modinv(&self.p).unwrap());
        let x = self.reduce(&slope * &slope - &self.a2 - x1 - x2);
        let y = self.reduce(slope * (x1 - &x) - y1);
        Some((x, y))
    }

    fn assert_base_point(&self, name: &str, x: BigInt, y: BigInt) {
        assert_eq!(self.reduce(&y * &y), self.right_side(&x), "{name}: the point is on the curve");
        let base = Some((self.reduce(x), y));
        let order = prime(&format!("{name}-scalar"));
        let mut sum = None;
        for bit in (0..order.bits()).rev() {
            sum = self.add(&sum, &sum);
            if order.bit(bit) {
                sum = self.add(&sum, &base);
            }
        }
        assert_eq!(sum, None, "{name}: the point has the group's order");
    }
}

#[test]
fn weierstrass_base_points_have_their_order() {
    for [name, a, b, x, y] in WEIERSTRASS {
        let curve = Curve { p: prime(name), a2: BigInt::ZERO, a4: hex(a), a6: hex(b) };
        curve.assert_base_point(name, hex(x), hex(y));
    }
}

/// The curves of RFC 7748.
#[test]
fn montgomery_base_points_have_their_order() {
    let curve = |name, a: u32| Curve { p: prime(name), a2: a.into(), a4: 1.into(), a6: 0.into() };
    let y = hex("20ae19a1b8a086b4e01edd2c7748d14c923d4d7e6d7c61b229e9c5a27eced3d9");
    curve("curve25519", 486662).assert_base_point("curve25519", 9.into(), y);

    let curve448 = curve("p448", 156326);
    let y = curve448.right_side(&5.into()).modpow(&((&curve448.p + 1) / 4), &curve448.p);
    curve448.assert_base_point("p448", 5.into(), y);
}

#[test]
fn bls12_primes_come_from_their_seeds() {
    for (name, seed) in [("bls12-381", "-d201000000010000"), ("bls12-377", "8508c00000000001")] {
        let x = hex(seed);
        let order: BigInt = x.pow(4) - x.pow(2) + 1;
        assert_eq!(prime(&format!("{name}-scalar")), order);
        assert_eq!(prime(name), (&x - 1) * (&x - 1) * order / 3 + x);
    }
}

#[test]
fn fields_without_a_curve_match_their_definitions() {
    assert_eq!(prime("poly1305"), hex("3fffffffffffffffffffffffffffffffb"));
    assert_eq!(prime("goldilocks"), hex("ffffffff00000001"));
    assert_eq!(prime("p434"), (BigInt::from(3).pow(137) << 216) - 1);
}

#[test]
fn every_named_field_is_checked_above() {
    let others = ["curve25519", "p448", "bls12-381", "bls12-377", "poly1305", "goldilocks", "p434"];
    for field in NAMED_FIELDS {
        let base = field.name.trim_end_matches("-scalar");
        assert!(others.contains(&base) || WEIERSTRASS.iter().any(|row| row[0] == base), "{base}");
    }
}

#[test]
fn every_named_field_passes_the_primality_test() {
    for field in NAMED_FIELDS {
        let unnamed = Modulus::parse(field.expression).unwrap();
        assert_eq!(unnamed.name(), None);
        assert!(unnamed.is_prime(), "{}", field.name);
    }
}

#[test]
fn every_name_and_alias_finds_its_own_field() {
    for field in NAMED_FIELDS {
        for spelling in field.aliases.iter().chain([&field.name]) {
            assert_eq!(Modulus::parse(spelling).unwrap().name(), Some(field.name));
        }
    }
    assert_eq!(Modulus::parse(" P-256 ").unwrap().name(), Some("p256"));
    assert_eq!(Modulus::parse("BLS12_381_scalar").unwrap().name(), Some("bls12-381-scalar"));
}

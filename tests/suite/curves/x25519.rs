//! X25519, with the results that RFC 7748 gives in sections 5.2 and 6.1.

use fiatgen::Generator;

use super::{Field, hex, on_every_route, small};

fn x25519(field: &Field, mut scalar: [u8; 32], mut u: [u8; 32]) -> [u8; 32] {
    let [add, sub, mul] = ["add", "sub", "carry_mul"].map(|name| field.binary(name));
    let [square, relax, times_121666] =
        ["carry_square", "relax", "carry_scmul_121666"].map(|name| field.unary(name));
    let select = field.select();
    let swap_if = |bit, (x0, z0), (x1, z1)| {
        ((select(bit, x0, x1), select(bit, z0, z1)), (select(bit, x1, x0), select(bit, z1, z0)))
    };

    scalar[0] &= 0xf8;
    scalar[31] |= 0x40;
    u[31] &= 0x7f;
    let [u, zero, one] = [u, small(0), small(1)].map(|bytes| field.decode(bytes));
    // The points k·P and (k + 1)·P as (X, Z), where k is the bits read so far.
    let mut points = ((one, zero), (u, one));
    for place in (0..255).rev() {
        let bit = scalar[place / 8] >> (place % 8) & 1 == 1;
        let ((x0, z0), (x1, z1)) = swap_if(bit, points.0, points.1);
        let (plus, minus) = (add(x0, z0), sub(x0, z0));
        let (left, right) = (mul(minus, add(x1, z1)), mul(plus, sub(x1, z1)));
        let sum = (square(add(left, right)), mul(relax(u), relax(square(sub(left, right)))));
        let (plus2, minus2) = (square(plus), square(minus));
        let four_xz = sub(plus2, minus2);
        let double =
            (mul(relax(plus2), relax(minus2)), mul(four_xz, add(minus2, times_121666(four_xz))));
        points = swap_if(bit, double, sum);
    }
    let (x, z) = points.0;
    field.encode(mul(x, field.invert(z, "carry_mul", "carry_square")))
}

#[test]
fn the_ladder_gives_the_published_results() {
    let products = [
        [
            "a546e36bf0527c9d3b16154b82465edd62144c0ac1fc5a18506a2244ba449ac4",
            "e6db6867583030db3594c1a424b15f7c726624ec26b3353b10a903a6d0ab1c4c",
            "c3da55379de9c6908e94ea4df28d084f32eccf03491c71f754b4075577a28552",
        ],
        [
            "4b66e9d4d1b4673c5ad22691957d6af5c11b6421e0ea01d42ca4169e7918ba0d",
            "e5210f12786811d3f4b7959d0538ae2c31dbe7106fc03c3efc4cd549c715a493",
            "95cbde9476e8907d7aade45cb4b873f88b595a68799fa152e6f8f7647aac7957",
        ],
        [
            "77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a",
            "de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f",
            "4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742",
        ],
    ];
    let after_one = hex("422c8e7a6227d7bca1350b3e2bb7279f7897b87bb6854b783c60e80311ae3079");
    let after_1000 = hex("684cf59ba83309552800ef566f2f4d3c1c3887c49360e3875f2eb94d99532c51");
    on_every_route(Generator::new("curve25519"), |field| {
        for [scalar, u, product] in products {
            assert_eq!(x25519(field, hex(scalar), hex(u)), hex(product));
        }
        let iterate =
            |count| (0..count).fold((small(9), small(9)), |(k, u), _| (x25519(field, k, u), k)).0;
        assert_eq!(iterate(1), after_one);
        assert_eq!(iterate(1000), after_1000);
    });
}

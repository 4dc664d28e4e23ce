//! P-256 scalar multiplication, beside the `p256` crate.

use fiatgen::Generator;
use p256::elliptic_curve::PrimeField;
use p256::elliptic_curve::point::AffineCoordinates;
use p256::{ProjectivePoint, Scalar};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Element, Field, hex, on_every_route, small};

const B: &str = "5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604b";

/// Big-endian x and y.
type Affine = [[u8; 32]; 2];

fn reversed(mut bytes: [u8; 32]) -> [u8; 32] {
    bytes.reverse();
    bytes
}

fn affine(point: ProjectivePoint) -> Affine {
    [point.to_affine().x().into(), point.to_affine().y().into()]
}

fn multiply(field: &Field, scalar: [u8; 32], point: Affine) -> Affine {
    let [add, sub, mul] = ["add", "sub", "mul"].map(|name| field.binary(name));
    let [opp, enter, leave] =
        ["opp", "to_montgomery", "from_montgomery"].map(|name| field.unary(name));
    let select = field.select();
    let [zero, one, three, b, x, y] =
        [small(0), small(1), small(3), reversed(hex(B)), reversed(point[0]), reversed(point[1])]
            .map(|bytes| enter(field.decode(bytes)));
    let (a, b3) = (opp(three), mul(three, b));

    // The complete projective addition law of Bosma and Lenstra, which also doubles.
    let add_points = |p: [Element; 3], q: [Element; 3]| {
        let [xx, yy, zz] = [0, 1, 2].map(|i| mul(p[i], q[i]));
        let [xy, xz, yz] =
            [(0, 1), (0, 2), (1, 2)].map(|(i, j)| add(mul(p[i], q[j]), mul(p[j], q[i])));
        let shift = add(mul(a, xz), mul(b3, zz));
        let (below, above) = (sub(yy, shift), add(yy, shift));
        let tangent = add(mul(three, xx), mul(a, zz));
        let rest = add(mul(a, sub(xx, mul(a, zz))), mul(b3, xz));
        [
            sub(mul(xy, below), mul(yz, rest)),
            add(mul(tangent, rest), mul(above, below)),
            add(mul(yz, above), mul(xy, tangent)),
        ]
    };
    let [x, y, z] = (0..256).fold([zero, one, zero], |sum, place| {
        let bit = scalar[place / 8] << (place % 8) >= 0x80;
        let double = add_points(sum, sum);
        let next = add_points(double, [x, y, one]);
        [0, 1, 2].map(|i| select(bit, double[i], next[i]))
    });
    let inverse = field.invert(z, "mul", "square");
    [x, y].map(|coordinate| reversed(field.encode(leave(mul(coordinate, inverse)))))
}

#[test]
fn scalar_multiplication_agrees_with_the_p256_crate() {
    let mut rng = ChaCha8Rng::seed_from_u64(256);
    let mut scalars = vec![Scalar::ONE, Scalar::from(2u64), -Scalar::ONE];
    scalars.extend((0..5).map(|_| Scalar::from_repr(rng.random::<[u8; 32]>().into()).unwrap()));
    let operations =
        "add sub mul square opp to_montgomery from_montgomery selectznz to_bytes from_bytes";
    on_every_route(Generator::new("p256").operations(operations.split(' ')), |field| {
        let mut point = ProjectivePoint::GENERATOR;
        for scalar in &scalars {
            let ours = multiply(field, scalar.to_repr().into(), affine(point));
            point *= scalar;
            assert_eq!(ours, affine(point));
        }
    });
}

//! No normal form changes the meaning of a word.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

#[test]
fn a_number_means_what_its_operation_gives() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut simplified = 0;
    for _ in 0..30_000 {
        let word = |rng: &mut ChaCha8Rng| {
            let any = rng.random();
            *[0, 1, 1, 2, 3, 0xff, 1 << 63, u64::MAX - 1, u64::MAX, any].choose(rng).unwrap()
        };
        let mut values = Values::with_capacity(0);
        // What each number means, for one choice of the unknown words.
        let mut meanings = vec![0, u64::MAX];
        let mut pool = vec![ZERO, ZERO, ONES];
        for _ in 0..3 {
            pool.push(values.unknown());
            meanings.push(word(&mut rng));
        }
        for _ in 0..24 {
            let count = rng.random_range(0..3) * 31;
            let (operation, arity) = *[
                (Sum, 3),
                (Carry, 3),
                (Difference, 3),
                (Borrow, 3),
                (Select, 3),
                (LowProduct, 2),
                (HighProduct, 2),
                (And, 2),
                (Or, 2),
                (Xor, 2),
                (ShiftRight(count), 2),
                (SignedShiftRight(count), 1),
            ]
            .choose(&mut rng)
            .unwrap();
            let mut operands = [ZERO; 3];
            for operand in &mut operands[..arity] {
                *operand = match rng.random_ratio(1, 4) {
                    true => values.constant(word(&mut rng)),
                    false => *pool.choose(&mut rng).unwrap(),
                };
            }
            let result = values.apply(operation, operands);
            for node in &values.nodes[meanings.len()..] {
                meanings.push(match *node {
                    Node::Constant(constant) => constant,
                    Node::Apply(own, of) => own.evaluate(of.map(|x| meanings[x.0 as usize])),
                    Node::Unknown => unreachable!(),
                });
            }
            let words = operands.map(|x| meanings[x.0 as usize]);
            let expected = operation.evaluate(words);
            assert_eq!(meanings[result.0 as usize], expected, "{operation:?} of {words:x?}");
            simplified += usize::from(operands.contains(&result));
            pool.push(result);
            let some = *pool.choose(&mut rng).unwrap();
            if meanings[some.0 as usize] <= 1 {
                values.assume_bit(some);
            }
        }
    }
    assert!(simplified > 100_000, "the rules hardly fired: {simplified}");
}

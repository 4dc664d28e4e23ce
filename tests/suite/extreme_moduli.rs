//! Moduli made of extreme words, where the choice of a reduction and its bounds are closest.

use fiatgen::Strategy;
use fiatgen::internal::prove;
use fiatgen_fields::{Field, Modulus};
use fiatgen_ir::Int;
use fiatgen_targets::{Target, Triple};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn moduli(word: u32) -> Vec<String> {
    let mut rng = ChaCha8Rng::seed_from_u64(word.into());
    let (most, half) = (u64::MAX >> (64 - word), 1u64 << (word / 2));
    let words =
        [0, 0, 1, 2, half - 1, half, most / 2, most / 2 + 1, most - half + 2, most - 1, most, most];
    let random = (0..150).map(|_| {
        let count = rng.random_range(1..=5);
        let value = (0..count)
            .fold(Int::ZERO, |high, _| (high << word as usize) + *words.choose(&mut rng).unwrap());
        (value | Int::ONE).max(Int::from(3)).to_string()
    });
    let sparse =
        (2..7).flat_map(|n| (1..n).map(move |k| format!("2^{} - 2^{} + 1", n * word, k * word)));
    random.chain(sparse).collect()
}

#[test]
fn montgomery_products_are_proved_for_every_one() {
    for target in [Target::portable(32), Target::x86_64(Triple::host(), 64)] {
        for text in moduli(target.word_bits) {
            let field = Field::new(
                &Modulus::parse(&text).unwrap(),
                &target,
                Some(Strategy::Montgomery),
                None,
            )
            .unwrap();
            for name in ["mul", "square", "to_montgomery", "from_montgomery"] {
                if let Err(error) = prove(field.operation(name).unwrap(), &target) {
                    panic!("{text} on {}-bit words: {error}", target.word_bits);
                }
            }
        }
    }
}

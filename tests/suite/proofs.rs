//! Every operation is proved, on both word sizes, for portable code and for x86-64.
//!
//! The full set takes minutes: `cargo test --test suite proofs -- --ignored --nocapture`.

use fiatgen::{NAMED_FIELDS, Strategy};
use fiatgen_check::Widths;
use fiatgen_fields::{Field, FieldError, Modulus, Operation};
use fiatgen_ir::{Function, Int, int};
use fiatgen_targets::Target;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PRIMES: u32 = 200;
const STRATEGIES: [Strategy; 5] = [
    Strategy::Montgomery,
    Strategy::Solinas,
    Strategy::Saturated,
    Strategy::Dettman,
    Strategy::Barrett,
];

/// Prime `index` has from 29 to 1024 bits, with as many sizes in each doubling. The shapes take turns.
fn seeded_prime(index: u32) -> String {
    let doublings = (1024.0f64 / 29.0).powf(f64::from(index) / f64::from(PRIMES - 1));
    let bits = (29.0 * doublings).round() as u32;
    let mut rng = ChaCha8Rng::seed_from_u64(index.into());
    let mut candidate = |attempt: u32| {
        let (any, place) = (rng.random::<[u8; 128]>(), rng.random_range(1..bits - 1));
        let below = |bits| int::low_bits(&Int::from_le_bytes(&any), bits);
        let top = int::pow2(bits - 1);
        let p = match index % 7 {
            0 => top + below(bits - 1),
            // Just below a power of two, for Solinas.
            1 | 2 => int::pow2(bits) - Int::from(2 * attempt + 1),
            // Ends in a word of ones, so that -1/p is 1.
            3 => top + (below(bits - 1) | int::mask(64.min(bits / 2))),
            // The same with few other words, as in P-256.
            4 => top + (below(12) << (bits - 13) as usize) + int::pow2(place) - Int::ONE,
            // Near a whole number of words, as in secp256k1.
            5 => int::pow2(bits.next_multiple_of(32)) - below(place / 2 + 1) - Int::ONE,
            // Ends in the word 1, with zeros above it, as in P-224.
            _ => top + (below(12) << (bits - 13) as usize) + int::pow2(place),
        };
        format!("{:#x}", p | Int::ONE)
    };
    let suits = |text: &String| {
        Modulus::parse(text).is_ok_and(|p| (29..=1024).contains(&p.bits()) && p.is_prime())
    };
    (0..).map(&mut candidate).find(suits).unwrap()
}

fn prove(operation: Operation, target: &Target) -> Result<(), Box<dyn std::error::Error>> {
    let Operation { name, contract, entry, constants } = operation;
    let program = fiatgen_fold::specialise(entry, &constants, &contract)?;
    let program = fiatgen_lower::lower(program, target)?;
    let widths = Widths { register_bits: target.register_bits, widest_bits: target.widest_bits };
    Ok(fiatgen_check::check(&Function { name, contract, program }, widths)?)
}

fn assert_proved(fields: impl IntoIterator<Item = String>) {
    let x86_64 = |word| Target::x86_64("x86_64-unknown-linux-gnu".parse().unwrap(), word);
    let targets = [Target::portable(32), Target::portable(64), x86_64(32), x86_64(64)];
    let (mut primes, mut proved, mut failures) = (0, STRATEGIES.map(|_| 0), Vec::new());
    for text in fields {
        let modulus = Modulus::parse(&text).unwrap();
        primes += 1;
        for target in &targets {
            for (count, strategy) in proved.iter_mut().zip(STRATEGIES) {
                let field = match Field::new(&modulus, target, Some(strategy), None) {
                    Err(FieldError::Unsuitable { .. }) if strategy != Strategy::Montgomery => {
                        continue;
                    }
                    field => field.unwrap(),
                };
                let extra = (strategy == Strategy::Solinas).then_some("carry_scmul121666");
                for name in field.default_operations().into_iter().chain(extra) {
                    match prove(field.operation(name).unwrap(), target) {
                        Ok(()) => *count += 1,
                        Err(error) => failures.push(format!(
                            "{text} {strategy} {name}, {}-bit words, {:?}: {error}",
                            target.word_bits, target.features
                        )),
                    }
                }
            }
        }
    }
    println!("{primes} primes: functions proved in {STRATEGIES:?}: {proved:?}");
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
    assert!(!proved.contains(&0), "a strategy was never tried");
}

#[test]
fn common_named_fields_are_proved() {
    let names = ["curve25519", "poly1305", "p224", "p256", "secp256k1", "bn254", "goldilocks"];
    assert_proved(names.map(String::from));
}

/// Their carries end only if the checker bounds two registers as closely as one wide integer.
#[test]
fn primes_far_below_a_power_of_two_are_proved() {
    assert_proved(["0xf69a00000000001", "0x673000000021", "secp256k1"].map(String::from));
}

/// The error of the quotient is greatest where the top word is small, and needs no prime.
#[test]
fn barrett_is_proved_for_odd_moduli_beside_each_word() {
    let target = Target::portable(32);
    for bits in [2, 31, 32, 33, 63, 64, 65, 96] {
        for text in [format!("2^{bits} - 1"), format!("2^{bits} + 1")] {
            let modulus = Modulus::parse(&text).unwrap();
            let field = Field::new(&modulus, &target, Some(Strategy::Barrett), None).unwrap();
            prove(field.operation("mul").unwrap(), &target).expect(&text);
        }
    }
}

#[test]
fn some_seeded_primes_are_proved() {
    assert_proved((0..140).step_by(10).map(seeded_prime));
}

#[test]
#[ignore = "takes minutes; the command is at the top of the file"]
fn every_named_field_is_proved() {
    assert_proved(NAMED_FIELDS.iter().map(|field| field.name.to_owned()));
}

#[test]
#[ignore = "takes minutes; the command is at the top of the file"]
fn every_seeded_prime_is_proved() {
    assert_proved((0..PRIMES).map(seeded_prime));
}

//! The 80 moduli of Fiat Cryptography's benchmark.

use fiatgen::Strategy;
use fiatgen::internal::prove;
use fiatgen_fields::{Field, FieldError, Modulus, Options};
use fiatgen_targets::Target;

/// Each modulus on each word size, with the limb count that `(auto)` must give.
fn table() -> Vec<(&'static str, u32, Option<usize>)> {
    let rows = include_str!("../data/fiat-primes.tsv").lines().filter(|line| line.starts_with('2'));
    let table: Vec<_> = rows
        .map(|row| row.split('\t').collect::<Vec<_>>())
        .flat_map(|cells| {
            [(cells[0], 32, cells[1].parse().ok()), (cells[0], 64, cells[3].parse().ok())]
        })
        .collect();
    assert_eq!(table.len(), 2 * 81, "secp256k1 is spelled twice");
    table
}

fn field(
    modulus: &str,
    word: u32,
    strategy: Strategy,
    limbs: Option<usize>,
) -> Result<Field, FieldError> {
    let options =
        Options { strategy: Some(strategy), limbs, auto_as_typed: true, ..Options::default() };
    Field::with_options(&Modulus::parse(modulus).unwrap(), &Target::portable(word), &options)
}

fn assert_all_proved(modulus: &str, word: u32, field: &Field) {
    for name in field.default_operations() {
        if let Err(error) = prove(field.operation(name).unwrap(), &Target::portable(word)) {
            panic!("{modulus} on {word}-bit words: {error}");
        }
    }
}

#[test]
fn all_work_in_montgomery_form() {
    for (modulus, word, _) in table() {
        assert_all_proved(
            modulus,
            word,
            &field(modulus, word, Strategy::Montgomery, None).unwrap(),
        );
    }
}

#[test]
fn auto_gives_fiats_limb_count_and_proved_code() {
    for (modulus, word, limbs) in table() {
        let field = field(modulus, word, Strategy::Solinas, None);
        assert_eq!(field.as_ref().ok().map(Field::limbs), limbs, "{modulus} on {word}-bit words");
        field.iter().for_each(|field| assert_all_proved(modulus, word, field));
    }
}

#[test]
fn every_single_small_offset_works_saturated_and_on_dettmans_limbs() {
    for (modulus, word, _) in table().into_iter().filter(|row| row.0.matches('^').count() == 1) {
        for strategy in [Strategy::Saturated, Strategy::Dettman] {
            assert_all_proved(modulus, word, &field(modulus, word, strategy, None).unwrap());
        }
    }
}

#[test]
fn a_limb_count_that_cannot_work_names_the_overflow_and_one_that_does() {
    let message = |modulus, limbs| {
        field(modulus, 32, Strategy::Solinas, Some(limbs)).err().unwrap().to_string()
    };
    assert_eq!(
        message("2^521 - 1", 17),
        "with 17 limbs of 32 bits, limb 0 of a loose element overflows: it needs 33 bits; \
         19 limbs work, and so does the montgomery strategy"
    );
    assert!(message("2^521 - 1", 18).contains("of a product overflows 64 bits"));
}

//! `--compact`: the same results from much less code.

use std::fs;
use std::process::Command;

use fiatgen::Strategy::{Barrett, Montgomery};
use fiatgen::{ErrorKind, Generator};

use crate::primes::{prime_above, prime_below, random_prime};
use crate::routes::{EVERY_ROUTE, Route, assert_conforms};

fn compact(field: &str) -> Generator {
    Generator::new(field).strategy(Montgomery).compact(true)
}

#[test]
fn products_conform_on_every_route() {
    assert_conforms(&compact("p256"), EVERY_ROUTE);
}

#[test]
fn products_conform_for_every_shape_of_modulus() {
    for word in [32, 64] {
        let named = ["3", "goldilocks", "secp256k1", "p521"].map(String::from);
        let sized = [random_prime(3 * word), random_prime(3 * word - 1)];
        let edges = [prime_below(2 * word), prime_above(2 * word)];
        for field in named.iter().chain(&sized).chain(&edges) {
            let request = compact(field).word_bits(word);
            let all = ["mul", "square", "to_montgomery", "from_montgomery"];
            for request in [
                request.clone().operations(all),
                request.strategy(Barrett).operations(["mul", "square"]),
            ] {
                assert_conforms(&request, &[("x86-64", &[Route::Memory])]);
            }
        }
    }
}

#[test]
fn a_large_field_on_small_words_is_short() {
    for field in ["p521".to_owned(), random_prime(521)] {
        let file = String::from_utf8(compact(&field).word_bits(32).generate().unwrap()).unwrap();
        assert!(file.contains(" --compact"), "the header must reproduce the file");
        assert!(file.lines().count() <= 3000, "{} lines", file.lines().count());
    }
}

#[test]
fn its_rust_runs_on_a_small_stack_without_optimisation() {
    const MAIN: &str = r#"
        use fiat_fe_montgomery_domain_field_element as Element;
        use fiat_fe_non_montgomery_domain_field_element as Plain;
        fn work() -> [u32; 17] {
            let [mut a, mut square, mut root, mut inverse, mut sign] = [Element([0; 17]); 5];
            let (mut plain, mut is_square) = (Plain([7; 17]), 0);
            fiat_fe_to_montgomery(&mut a, &plain);
            fiat_fe_square(&mut square, &a);
            fiat_fe_sqrt(&mut root, &mut is_square, &square);
            fiat_fe_inv(&mut inverse, &a);
            fiat_fe_mul(&mut sign, &root, &inverse);
            fiat_fe_square(&mut square, &sign);
            fiat_fe_from_montgomery(&mut plain, &square);
            assert_eq!(is_square, 1);
            plain.0
        }
        fn main() {
            let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(work);
            let one = thread.unwrap().join().unwrap();
            assert_eq!((one[0], &one[1..]), (1, &[0; 16][..]));
        }
    "#;
    let folder = tempfile::tempdir().unwrap();
    let file = compact(&random_prime(521)).word_bits(32).backend("rust").generate().unwrap();
    fs::write(folder.path().join("main.rs"), [&file[..], MAIN.as_bytes()].concat()).unwrap();
    let mut rustc = Command::new("rustc");
    rustc.args(["--edition=2024", "main.rs"]);
    for mut command in [rustc, Command::new(folder.path().join("main"))] {
        let output = command.current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn what_has_no_compact_form_is_refused() {
    for (request, way_out) in [
        (Generator::new("curve25519"), "add --strategy montgomery"),
        (Generator::new("p256").backend("accel"), "leave out --compact"),
    ] {
        let error = request.compact(true).generate().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(error.to_string().contains(way_out), "{error}");
    }
}

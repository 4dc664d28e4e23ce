//! `--emit type`, compiled and run.

mod example;

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use fiatgen::internal::{Plan, to_big};
use fiatgen::{ErrorKind, Generator, Strategy};
use num_bigint::BigInt;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

const CALCULATOR: &str = include_str!("../data/rust_type/calculator.rs");
const SECRETS: &str = include_str!("../data/rust_type/secrets.rs");
const FEATURES: &str = "-Ctarget-feature=+bmi2,+adx";

fn request(field: &str) -> Generator {
    Generator::new(field).backend("rust").emit("type")
}

fn source(request: &Generator) -> String {
    String::from_utf8(request.generate().unwrap()).unwrap()
}

fn run(folder: &Path, command: &[&str]) -> Output {
    let output = Command::new(command[0]).args(&command[1..]).current_dir(folder).output();
    output.unwrap_or_else(|error| panic!("cannot run {}: {error}", command[0]))
}

fn succeeded(output: Output) -> String {
    let [out, errors] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(output.status.success(), "{out}{errors}");
    out
}

/// A folder with the type in `field.rs`, and a `main.rs` that has it as a module.
fn client(request: &Generator, main: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("field.rs"), source(request)).unwrap();
    fs::write(folder.path().join("main.rs"), format!("mod field;\n{main}")).unwrap();
    folder
}

/// What the calculator must print.
fn expected(p: &BigInt, a: &BigInt, b: &BigInt, wide: &BigInt) -> Vec<BigInt> {
    let reduce = |x: BigInt| (x % p + p) % p;
    let invert = |x: BigInt| reduce(x).modinv(p).unwrap_or_default();
    let is_square = a.modpow(&(p >> 1), p) != p - 1;
    let (word, one) = (b & BigInt::from(u64::MAX), BigInt::from(1));
    let results = [
        a + b,
        a - b,
        a * b,
        -a,
        a * a,
        invert(a.clone()),
        a * u8::from(is_square),
        is_square.into(),
        (a == b).into(),
        if b.bit(0) { a.clone() } else { b.clone() },
        a.modpow(&(&word + (&one << 64)), p),
        word,
        (0..70).fold(a.clone(), |x, _| x * 2 - b) * b,
        a + b + 1,
        a * b * a,
        wide.clone(),
        wide.clone(),
    ];
    let batch = [a.clone(), BigInt::ZERO, b.clone(), a - b, a - 1].map(invert);
    results.into_iter().chain(batch).map(reduce).collect()
}

/// Without optimisation, so that `rustc` checks for overflow.
fn assert_matches_bigint(request: Generator) {
    let p = to_big(Plan::new(&request).unwrap().modulus.value());
    let (one, length) = (BigInt::from(1), p.bits().div_ceil(8) as usize);
    let mut rng = ChaCha8Rng::seed_from_u64(p.bits());
    let mut random = |length: usize| {
        let mut bytes = vec![0; length];
        rng.fill_bytes(&mut bytes);
        BigInt::from_bytes_be(num_bigint::Sign::Plus, &bytes)
    };
    let ones = |bits: usize| -> BigInt { (&one << bits) - 1 };
    let mut values = vec![BigInt::ZERO, one.clone(), &p - 1, &p - 2, &p >> 1];
    values.extend([ones(p.bits() as usize - 1), random(length) % &p, random(length) % &p]);
    values.extend([p.clone(), ones(8 * length)]);

    let (mut input, mut wanted) = (String::new(), Vec::new());
    let pairs = values.iter().flat_map(|a| values.iter().map(move |b| (a, b)));
    for (size, (a, b)) in pairs.enumerate() {
        let wide = if size % 2 == 0 { ones(8 * size) } else { random(size) };
        let hex = |x: &BigInt, bytes: usize| {
            format!("{x:0width$x}", width = 2 * bytes)[..2 * bytes].to_owned()
        };
        input += &format!("{} {} {}\n", hex(a, length), hex(b, length), hex(&wide, size));
        wanted.push(if a.max(b) >= &p {
            "refused".to_owned()
        } else {
            let results = expected(&p, a, b, &wide);
            results.iter().map(|x| format!("0x{}", hex(x, length))).collect::<Vec<_>>().join(" ")
        });
    }

    let folder = client(&request, CALCULATOR);
    let path = |name: &str| folder.path().join(name);
    fs::write(path("input"), &input).unwrap();
    for flags in [&[][..], &[FEATURES]] {
        let mut rustc = Command::new("rustc");
        rustc.args(["--edition=2024", "-Dwarnings", "--emit=link,asm", "main.rs"]).args(flags);
        rustc.env("MINUS_ONE", format!("{:#x}", &p - 1)).current_dir(&folder);
        succeeded(rustc.output().unwrap());
        let listing = fs::read_to_string(path("main.s")).unwrap();
        assert_eq!(listing.contains("6native"), !flags.is_empty(), "the wrong code was chosen");

        let stdin = fs::File::open(path("input")).unwrap();
        let printed = succeeded(Command::new(path("main")).stdin(stdin).output().unwrap());
        assert_eq!(printed.lines().count(), wanted.len());
        for ((line, found), wanted) in input.lines().zip(printed.lines()).zip(&wanted) {
            assert_eq!(found, wanted, "{request:?} {flags:?} on {line}");
        }
    }
}

#[test]
fn montgomery_matches_bigint() {
    assert_matches_bigint(request("p256"));
    assert_matches_bigint(request("goldilocks").word_bits(32));
}

#[test]
fn solinas_matches_bigint() {
    assert_matches_bigint(request("curve25519"));
    assert_matches_bigint(request("poly1305").word_bits(32));
}

#[test]
fn other_strategies_match_bigint() {
    assert_matches_bigint(request("2^127 - 1").strategy(Strategy::Saturated));
    assert_matches_bigint(request("3329").strategy(Strategy::Barrett).word_bits(32));
}

#[test]
fn compact_code_matches_bigint() {
    assert_matches_bigint(request("p224").word_bits(32).compact(true));
}

#[test]
fn valgrind_sees_no_branch_on_a_secret() {
    for (field, flags) in [("poly1305", "-O"), ("goldilocks", "-O"), ("goldilocks", FEATURES)] {
        let folder = client(&request(field), SECRETS);
        succeeded(run(folder.path(), &["rustc", "--edition=2024", flags, "main.rs"]));
        let valgrind = ["valgrind", "-q", "--read-inline-info=no", "--error-exitcode=9", "./main"];
        succeeded(run(folder.path(), &valgrind));
        if field == "poly1305" {
            let planted = run(folder.path(), &[&valgrind[..], &["leak"]].concat());
            assert_eq!(planted.status.code(), Some(9));
        }
    }
}

#[test]
fn misuse_does_not_compile() {
    let main = r#"
        include!("field.rs");
        const MODULUS: FieldElement = FieldElement::from_hex("ffff_ffff_0000_0001");
        const TYPO: FieldElement = FieldElement::from_hex("0x1g");
        const EMPTY: FieldElement = FieldElement::from_hex("0x");
        const LONG: FieldElement = FieldElement::from_hex("1_0000_0000_0000_0000");
        fn main() { let _ = FieldElement::ONE.0; }"#;
    let folder = client(&request("goldilocks"), main);
    let output = run(folder.path(), &["rustc", "--edition=2021", "--emit=metadata", "main.rs"]);
    let errors = String::from_utf8(output.stderr).unwrap();
    for (error, count) in [
        ("panicked: the number is not below the modulus", 2),
        ("panicked: a character is no hexadecimal digit", 1),
        ("panicked: the number has no digits", 1),
        ("is private", 1),
    ] {
        assert_eq!(errors.matches(error).count(), count, "{error}:\n{errors}");
    }
}

#[test]
fn files_are_clean_without_std() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let root = "//! A client.\n#![no_std]\n#![deny(missing_docs, unsafe_code)]\n\
                /// A field.\npub mod a;\nmod b;\ninclude!(\"c.rs\");\n";
    let files = [
        ("lib.rs", root.to_owned()),
        ("a.rs", source(&request("poly1305"))),
        ("b.rs", source(&request("3329").target("thumbv7em-none-eabi"))),
        ("c.rs", source(&request("goldilocks").name("Long__".repeat(10)))),
        ("short.rs", source(&request("3329").traits(["ff", "zeroize"]))),
        ("long.rs", source(&request("2^266 - 3").traits(["ff"]).multiplicative_generator(2))),
    ];
    assert!(files[1].1.contains("asm!") && !files[2].1.contains("unsafe"));
    files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    let rustfmt = ["rustfmt", "--check", "a.rs", "b.rs", "c.rs", "short.rs", "long.rs"];
    for edition in ["--edition=2021", "--edition=2024"] {
        succeeded(run(folder, &[&rustfmt[..], &[edition]].concat()));
    }
    let clippy = ["clippy-driver", "--crate-type=lib", "--emit=metadata", "-Dwarnings", "lib.rs"];
    succeeded(run(folder, &[&clippy[..], &["--edition=2021"]].concat()));
    succeeded(run(folder, &[&clippy[..], &["--edition=2024", FEATURES]].concat()));
}

#[test]
fn the_generator_is_the_least() {
    for p in [257u64, 409, 3329, 110_881] {
        let order = |g: u64| {
            std::iter::successors(Some(g), |&x| (x != 1).then(|| x * g % p)).count() as u64
        };
        let least = (2..p).find(|&g| order(g) == p - 1).unwrap();
        let file = source(&request(&p.to_string()).traits(["ff"]));
        assert!(file.contains(&format!("GENERATOR: &str = \"{least:#x}\"")), "{p}");
        assert!(!file.contains("generator is trusted"));
    }
}

#[test]
fn bad_requests_name_the_way_out() {
    let ff = |field: &str| request(field).traits(["ff"]);
    for (request, way_out) in [
        (request("secp256k1").strategy(Strategy::Dettman), "leave out --strategy"),
        (request("p256").operations(["mul"]), "leave out --ops"),
        (request("p256").name("scalar"), "capital"),
        (request("251"), "--emit rust"),
        (request("p256").traits(["serde"]), "ff, subtle and zeroize"),
        (request("p256").multiplicative_generator(6), "--traits ff"),
        (request("p256").backend("c"), "c, header"),
        (ff("p256").emit("rust"), "--emit type"),
        (ff("3329").multiplicative_generator(4), "try 3"),
        (ff("3329").multiplicative_generator(3329), "try 3"),
        (ff("curve25519-scalar"), "--generator N"),
    ] {
        let error = request.generate().unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(way_out), "{error}");
    }
}

#[test]
fn the_header_has_the_flags_of_the_type() {
    let flags = "--name Fq --traits ff,subtle,zeroize --generator 6";
    let command = format!("3329 --backend rust --emit type --word 32 --strategy barrett {flags}");
    let mut fiatgen = Command::new(env!("CARGO_BIN_EXE_fiatgen"));
    let file = succeeded(fiatgen.args(command.split(' ')).output().unwrap());
    let words: Vec<_> = file.split_whitespace().filter(|&word| word != "//").collect();
    assert!(words.join(" ").contains(&format!("fiatgen '3329'{}", &command[4..])), "{file:.600}");
    assert!(file.contains("GENERATOR: &str = \"0x6\"") && file.contains("tested, not proved"));
}

//! Both forms of Rust: right results, and files that suit the crates they are dropped into.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use fiatgen::{Generator, Strategy};
use fiatgen_api::call::Arguments;
use fiatgen_api::{Backend, Unit, testing};
use fiatgen_ir::Interval;
use fiatgen_rust::Rust;
use fiatgen_x86_64::X86_64;

use crate::routes::{Generated, Route, Routes, assert_conforms};

const FEATURES: &str = "-Ctarget-feature=+bmi2,+adx";
/// Without optimisation, `rustc` checks for overflow.
const DEBUG: Route = Route::File("rust", "rustc", &[]);
const OPTIMISED: Route = Route::File("rust", "rustc", &["-O"]);
const ASSEMBLY: Route = Route::File("rust", "rustc", &["-O", FEATURES]);

const EVERY_BUILD: &[Routes] = &[("rust", &[DEBUG, OPTIMISED]), ("x86-64", &[ASSEMBLY])];
const QUICKEST: &[Routes] = &[("rust", &[DEBUG])];

fn source(backend: &dyn Backend, unit: &Unit) -> String {
    String::from_utf8(backend.emit(unit, "rust").unwrap()).unwrap()
}

fn generate(request: Generator, backend: &str) -> String {
    String::from_utf8(request.backend(backend).emit("rust").generate().unwrap()).unwrap()
}

/// Rust from Fiat Cryptography's command line, whose words are separated by spaces.
fn fiat(command: &str) -> String {
    let mut fiatgen = Command::new(env!("CARGO_BIN_EXE_fiatgen"));
    succeeded(fiatgen.args(command.split(' ')).args(["--lang", "Rust"]).output().unwrap())
}

fn run(folder: &Path, program: &str, args: &[&str]) -> Output {
    let output = Command::new(program).args(args).current_dir(folder).output();
    output.unwrap_or_else(|error| panic!("cannot run {program}, which the tests need: {error}"))
}

fn succeeded(output: Output) -> String {
    let [out, errors] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(output.status.success(), "{out}{errors}");
    out
}

/// The files are as `rustfmt` leaves them, and draw no warning from `clippy` in a `no_std` crate,
/// whether as public modules, as private ones or through `include!`.
fn assert_clean(files: &[String], flags: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let mut root = "//! A client.\n#![no_std]\n#![deny(missing_docs)]\n".to_owned();
    let names: Vec<String> = (0..files.len()).map(|index| format!("f{index}.rs")).collect();
    for (index, (name, text)) in names.iter().zip(files).enumerate() {
        assert!(!text.contains("rustfmt::"));
        fs::write(folder.join(name), text).unwrap();
        root += &match index % 3 {
            0 => format!("/// A field.\npub mod f{index};\n"),
            1 => format!("mod f{index} {{ include!({name:?}); }}\n"),
            _ => format!("mod f{index};\n"),
        };
    }
    fs::write(folder.join("lib.rs"), root).unwrap();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    for edition in ["--edition=2021", "--edition=2024"] {
        succeeded(run(folder, "rustfmt", &[&["--check", edition], &names[..]].concat()));
    }
    let check = ["--edition=2024", "--crate-type=lib", "--emit=metadata", "-Dwarnings", "lib.rs"];
    succeeded(run(folder, "clippy-driver", &[&check, flags].concat()));
}

/// Builds and runs a program, in which `field.rs` holds the file, and gives what it prints.
fn run_client(file: &str, main: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("field.rs"), file).unwrap();
    fs::write(folder.join("main.rs"), format!("include!(\"field.rs\");\n{main}")).unwrap();
    succeeded(run(folder, "rustc", &["--edition=2021", "-Dwarnings", "main.rs"]));
    succeeded(Command::new(folder.join("main")).output().unwrap())
}

#[test]
fn montgomery_conforms() {
    assert_conforms(&Generator::new("p256"), EVERY_BUILD);
    assert_conforms(&Generator::new("secp256k1").word_bits(32), QUICKEST);
    assert_conforms(&Generator::new("bls12-381"), QUICKEST);
}

#[test]
fn solinas_conforms() {
    assert_conforms(&Generator::new("curve25519"), EVERY_BUILD);
    assert_conforms(&Generator::new("poly1305").word_bits(32), EVERY_BUILD);
    assert_conforms(&Generator::new("p448"), QUICKEST);
}

#[test]
fn saturated_and_dettman_conform() {
    assert_conforms(&Generator::new("curve25519").strategy(Strategy::Saturated), QUICKEST);
    assert_conforms(&Generator::new("secp256k1").strategy(Strategy::Dettman), QUICKEST);
}

#[test]
fn random_programs_match_the_interpreter() {
    for word in [32, 64] {
        let forms: [(&dyn Backend, &[&str], u64); 2] =
            [(&Rust, &[], 60), (&X86_64, &[FEATURES], 20)];
        for (backend, flags, count) in forms {
            let unit = testing::random_unit(&backend.target(None, word).unwrap(), 0..count);
            let file = source(backend, &unit);
            let loaded = testing::compile(&unit, "rustc", flags, "rs", file.as_bytes());
            testing::assert_matches_interpreter(&unit, &loaded);
        }
    }
}

/// A panic cannot leave an `extern "C"` function, so it would abort the tests.
#[test]
fn input_outside_the_contract_never_panics() {
    for (field, word) in [("p224", 64), ("curve25519", 64), ("curve25519", 32)] {
        let generated = Generated::new(&Generator::new(field).word_bits(word), "rust");
        let loaded = generated.load(DEBUG);
        let mut outside = 0;
        for (index, function) in generated.unit.functions.iter().enumerate() {
            let contract = &function.contract;
            let ones = |param| Interval::unsigned(contract.storage_bits(param)).hi;
            let inputs: Vec<_> =
                contract.inputs.iter().map(|param| vec![ones(param); param.limbs.len()]).collect();
            outside += usize::from(!contract.admits(&inputs));
            let mut arguments = Arguments::new(contract, &inputs).unwrap();
            arguments.call(&loaded, index);
            arguments.outputs().unwrap();
        }
        assert!(outside >= 10, "{field}: only {outside} calls broke a contract");
    }
}

#[test]
fn portable_files_are_clean() {
    let files = [("p256", 64), ("curve25519", 64), ("poly1305", 32), ("goldilocks", 32)]
        .map(|(field, word)| generate(Generator::new(field).word_bits(word), "rust"));
    assert_clean(&files, &["-Funsafe-code"]);
}

/// Rows of 32-bit words are long chains of casts, on which `clippy` can take hours.
#[test]
fn clippy_gets_through_long_chains() {
    let file = generate(Generator::new("bls12-381").word_bits(32).operations(["mul"]), "rust");
    assert!(file.contains("    let [x"), "nothing ends the chains");
    assert_clean(&[file], &[]);
}

#[test]
fn assembly_files_are_clean() {
    let files = [("p256", 64), ("curve25519", 64), ("poly1305", 32)]
        .map(|(field, word)| generate(Generator::new(field).word_bits(word), "x86-64"));
    assert_clean(&files, &[FEATURES, "-Dclippy::undocumented-unsafe-blocks"]);
}

#[test]
fn names_of_any_length_and_case_are_clean() {
    let file = |length: usize| {
        let name: String = "aB__".chars().cycle().take(length).collect();
        let request = Generator::new("goldilocks").operations(["add", "selectznz"]).name(name);
        generate(request, "rust")
    };
    assert_clean(&(1..=64).map(file).collect::<Vec<_>>(), &[]);
}

#[test]
fn every_style_is_clean_and_shows() {
    let styles = [
        ("--inline", "#[inline]\npub const fn fiat_f_mul("),
        ("--inline-internal", "#[inline]\npub const fn fiat_f_mulx_u64("),
        ("--static", "\nconst fn fiat_f_mul("),
        ("--internal-static", "\nconst fn fiat_f_mulx_u64("),
        ("--no-field-element-typedefs", "fiat_f_opp(out1: &mut [u64; 2]"),
        ("--widen-carry", "out2: &mut u8, arg1: u8,"),
        ("--widen-carry --widen-bytes", "out2: &mut u64,\n    arg1: u64,"),
        ("--relax-primitive-carry-to-bitwidth 64", "out2: &mut u64,\n    arg1: fiat_f_u1,"),
        ("--widen-bytes", "out1: &mut [u64; 16]"),
        ("--emit-all-casts", "let x1: u64 ="),
        ("--public-function-case camelCase", "fn fiatFMul("),
        ("--public-type-case UpperCamelCase", "struct FiatFMontgomeryDomainFieldElement("),
        ("--doc-text-before-function-name See:", "/// See:fiat_f_mul"),
    ];
    let command = "word-by-word-montgomery f 64 2^127-1 mul opp selectznz to_bytes";
    let plain = fiat(command);
    let files = styles.map(|(flags, sign)| {
        let file = fiat(&format!("{command} {flags}"));
        assert!(file.contains(sign) && !plain.contains(sign), "{flags} should give {sign:?}");
        file
    });
    assert_clean(&files, &[]);
}

#[test]
fn a_client_computes_at_compile_time_and_calls_the_helpers() {
    let main = "
        const SQUARE: fiat_25519_tight_field_element = {
            let mut out = fiat_25519_tight_field_element([0; 5]);
            let mut x = fiat_25519_loose_field_element([0; 5]);
            fiat_25519_selectznz(&mut x.0, 1, &[9; 5], &[0, 0, 0, 2, 0]);
            fiat_25519_carry_square(&mut out, &x);
            out
        };
        fn main() {
            let mut copy = SQUARE;
            copy[0] = copy[1] + 1;
            println!(\"{:?}\", copy.0);
            let (mut low, mut high, mut bit): (u64, u64, fiat_25519_u1) = (0, 0, 0);
            fiat_25519_addcarryx_u51(&mut low, &mut bit, 1, (1 << 51) - 1, 5);
            println!(\"{low:x} {bit}\");
            fiat_25519_subborrowx_u51(&mut low, &mut bit, 1, 5, 5);
            println!(\"{low:x} {bit}\");
            fiat_25519_addcarryx_u64(&mut low, &mut bit, 1, u64::MAX, u64::MAX);
            println!(\"{low:x} {bit}\");
            fiat_25519_subborrowx_u64(&mut low, &mut bit, 1, 7, 5);
            println!(\"{low:x} {bit}\");
            fiat_25519_mulx_u64(&mut low, &mut high, u64::MAX, 3);
            println!(\"{low:x} {high}\");
            fiat_25519_cmovznz_u64(&mut low, 0, 3, 4);
            fiat_25519_cmovznz_u64(&mut high, 1, 3, 4);
            println!(\"{low} {high}\");
        }";
    // (2 * 2^153)^2 = 4 * 2^51 * 2^255, and 2^255 is 19.
    let expected = "[77, 76, 0, 0, 0]\n5 1\n7ffffffffffff 1\nffffffffffffffff 1\n1 0\n\
                    fffffffffffffffd 2\n3 4\n";
    let file = generate(Generator::new("curve25519").name("25519"), "rust");
    assert_eq!(run_client(&file, main), expected);
}

#[test]
fn helpers_that_the_user_supplies_are_called() {
    let file = fiat("word-by-word-montgomery --no-primitives f 64 2^127-1 selectznz");
    let main = "
        const fn fiat_f_cmovznz_u64(out: &mut u64, bit: fiat_f_u1, a: u64, b: u64) {
            *out = 100 * bit as u64 + 10 * a + b;
        }
        fn main() {
            let mut out = [0; 2];
            fiat_f_selectznz(&mut out, 1, &[2, 3], &[4, 5]);
            print!(\"{out:?}\");
        }";
    assert_eq!(run_client(&file, main), "[124, 135]");

    let helpers = fiat("word-by-word-montgomery g 64 2^127-1 msat").replace("fiat_g_", "fiat_f_");
    let file = fiat("word-by-word-montgomery --no-primitives f 64 2^127-1 mul sub");
    let main = format!(
        "mod own {{ {helpers} }}
        use own::*;
        fn main() {{
            let element = fiat_f_montgomery_domain_field_element;
            let (mut product, mut difference) = (element([0; 2]), element([0; 2]));
            fiat_f_mul(&mut product, &element([0, 1]), &element([0, 6]));
            fiat_f_sub(&mut difference, &product, &element([7, 0]));
            print!(\"{{:x?}} {{:x?}}\", product.0, difference.0);
        }}"
    );
    assert_eq!(run_client(&file, &main), "[6, 0] [fffffffffffffffe, 7fffffffffffffff]");
}

#[test]
fn a_mask_is_hidden_once_for_all_limbs() {
    let file = generate(Generator::new("p384").operations(["selectznz"]), "rust");
    let body = &file[file.find("fn fiat_p384_selectznz").unwrap()..];
    assert_eq!((body.matches("hide(").count(), body.matches("blend(").count()), (1, 6));
}

#[test]
fn assembly_does_not_build_without_the_cpu_features() {
    let folder = tempfile::tempdir().unwrap();
    let file = generate(Generator::new("p256").operations(["mul"]), "x86-64");
    fs::write(folder.path().join("lib.rs"), file).unwrap();
    let args = ["--crate-type=lib", "--emit=metadata", "-Ctarget-feature=+bmi2", "lib.rs"];
    let output = run(folder.path(), "rustc", &args);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && errors.contains("target-feature=+bmi2,+adx"), "{errors}");
}

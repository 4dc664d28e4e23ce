//! Fiat Cryptography's command line, as a build script meets it. These tests also need `rustc`.

pub mod client;
mod flags;

use std::fs;
use std::process::{Command, Output};

use fiatgen::Strategy;
use fiatgen::internal::{FiatRequest, Plan};
use fiatgen_fields::Options;

use crate::routes::Generated;
use client::{Language, USUAL, assert_runs, calls};

const FIATGEN: &str = env!("CARGO_BIN_EXE_fiatgen");
const POLY1305: &str = "unsaturated-solinas poly 64 3 '2^130 - 5'";
const P127: &str = "word-by-word-montgomery m 64 '2^127 - 1'";

/// Each published file's name and command.
fn table() -> Vec<(&'static str, &'static str)> {
    let lines = include_str!("../data/fiat-commands.tsv").lines();
    let row =
        |line: &'static str| (line.split('\t').next().unwrap(), line.rsplit('\t').next().unwrap());
    lines.filter(|line| !line.starts_with('#')).skip(1).map(row).collect()
}

fn shell(arguments: &str) -> Output {
    Command::new("sh").args(["-c", &format!("exec \"$0\" {arguments}"), FIATGEN]).output().unwrap()
}

/// The file and the warnings.
fn succeed(arguments: &str) -> (String, String) {
    let Output { status, stdout, stderr } = shell(arguments);
    let stderr = String::from_utf8(stderr).unwrap();
    assert!(status.success(), "{arguments}: {stderr}");
    (String::from_utf8(stdout).unwrap(), stderr)
}

fn generate(arguments: &str) -> String {
    let (file, warnings) = succeed(arguments);
    assert_eq!(warnings, "", "{arguments}");
    file
}

/// The same field without any flag, to get right answers from.
fn field(name: &str, word_bits: u32, modulus: &str, options: Options) -> Generated {
    let (name, modulus) = (name.to_owned(), modulus.to_owned());
    let request =
        FiatRequest { backend: "c", name, word_bits, modulus, options, ..Default::default() };
    let plan = Plan::for_fiat(request).unwrap();
    let unit = plan.unit(&plan.operations).unwrap();
    Generated { plan, unit }
}

fn layout(strategy: Strategy, limbs: Option<usize>) -> Options {
    Options { strategy: Some(strategy), limbs, ..Options::default() }
}

fn every_command_gives_its_functions(language: &str, keyword: &str) {
    assert_eq!(table().len(), 32);
    for (_, command) in table() {
        let file = generate(&format!("{command} --lang {language}"));
        assert!(file.contains("was proved to meet its contract"), "{command}");
        let name = command.split(' ').skip(1).find(|word| !word.starts_with("--")).unwrap();
        for operation in command.rsplit('\'').next().unwrap().split_whitespace() {
            let function = match operation {
                "one" => "set_one".to_owned(),
                _ => operation.replace("scmul", "scmul_"),
            };
            assert!(file.contains(&format!("{keyword} fiat_{name}_{function}(")), "{command}");
        }
    }
}

#[test]
fn every_published_command_gives_proved_c() {
    every_command_gives_its_functions("C", "static inline void");
}

#[test]
fn every_published_command_gives_proved_rust() {
    every_command_gives_its_functions("Rust", "const fn");
}

#[test]
fn a_sample_of_the_published_commands_runs_right() {
    let dettman = Options { last_limb_bits: Some(22), ..layout(Strategy::Dettman, Some(10)) };
    for (file, name, word, modulus, options) in [
        ("curve25519_64.c", "25519", 64, "curve25519", layout(Strategy::Solinas, Some(5))),
        ("p448_solinas_32.c", "p448", 32, "p448", layout(Strategy::Solinas, Some(16))),
        ("p256_64.c", "p256", 64, "p256", layout(Strategy::Montgomery, None)),
        ("secp256k1_dettman_32.c", "secp256k1_dettman", 32, "secp256k1", dettman),
        (
            "curve25519_solinas_64.c",
            "curve25519_solinas",
            64,
            "curve25519",
            layout(Strategy::Saturated, None),
        ),
    ] {
        let (_, command) = table().into_iter().find(|row| row.0 == file).unwrap();
        let mut field = field(name, word, modulus, options);
        let operations = command.rsplit('\'').next().unwrap().split_whitespace();
        field.unit = field.plan.unit(&operations.map(String::from).collect::<Vec<_>>()).unwrap();
        let (c, client) = (generate(command), calls(Language::C, &field, USUAL));
        assert_runs("gcc", &c, &client);
        assert_runs("clang", &c, &client);
        let rust = generate(&format!("{command} --lang Rust"));
        assert_runs("rustc", &rust, &calls(Language::Rust, &field, USUAL));
    }
}

#[test]
fn every_spelling_gives_the_same_file() {
    let file = generate(&format!("{POLY1305} add --static --lang C"));
    assert!(
        file.contains("fiatgen unsaturated-solinas --lang C --static poly 64 3 '2^130 - 5' add")
    );
    assert_eq!(file, generate("unsaturated_solinas poly --lang=C 64 3 --static '2^130 - 5' add"));
    assert_eq!(file, generate(&format!("--static --lang C {POLY1305} add")));

    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out.c");
    for (name, flag) in [("unsaturated_solinas", "-o"), ("unsaturated-solinas", "--output")] {
        let link = folder.path().join(name);
        std::os::unix::fs::symlink(FIATGEN, &link).unwrap();
        let args = ["--static", "--lang", "C", "poly", "64", "3", "2^130 - 5", "add", flag];
        assert!(Command::new(link).args(args).arg(&output).status().unwrap().success());
        assert_eq!(fs::read_to_string(&output).unwrap(), file);
        fs::remove_file(&output).unwrap();
    }
    assert!(generate("--name solinas_reduction --ops add").contains("fiat_solinas_reduction_add("));
}

#[test]
fn no_operation_means_all_of_fiats() {
    for (command, operations) in [
        (
            POLY1305,
            "carry_mul carry_square carry add sub opp carry_add carry_sub carry_opp relax \
             selectznz to_bytes from_bytes",
        ),
        (
            P127,
            "mul square add sub opp from_montgomery to_montgomery nonzero selectznz to_bytes \
             from_bytes set_one msat divstep divstep_precomp",
        ),
        ("solinas-reduction s 64 '2^255 - 19'", "mul square"),
        ("dettman-multiplication d 64 5 48 2 '2^256 - 4294968273'", "mul square"),
    ] {
        let file = generate(&format!("{command} --internal-static"));
        let mut found: Vec<&str> = (file.lines())
            .filter_map(|line| {
                line.strip_prefix("void fiat_")?.split_once('_')?.1.split('(').next()
            })
            .collect();
        let mut expected: Vec<&str> = operations.split_whitespace().collect();
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!(found, expected);
    }
}

#[test]
fn auto_counts_limbs() {
    for (limbs, count) in [("(auto)", 5), ("(auto0)", 5), ("(auto1)", 6), ("7", 7)] {
        let file = generate(&format!("unsaturated-solinas c 64 '{limbs}' '2^255 - 19' carry"));
        assert!(file.contains(&format!("fiat_c_tight_field_element[{count}];")), "{limbs}");
    }
}

#[test]
fn wide_integers_come_to_32_bit_words_only_where_needed() {
    let has_them = |layout: &str| {
        generate(&format!("unsaturated-solinas f 32 {layout} carry_mul")).contains("__int128")
    };
    assert!(has_them("18 '2^521 - 1'"));
    assert!(!has_them("10 '2^255 - 19'"));

    let mut field = field("f", 32, "p521", layout(Strategy::Solinas, Some(18)));
    field.unit.functions.retain(|function| function.name == "carry_mul");
    for (language, compiler) in [(Language::C, "gcc"), (Language::Rust, "rustc")] {
        let command = format!("unsaturated-solinas f 32 18 p521 carry_mul --lang {language:?}");
        assert_runs(compiler, &generate(&command), &calls(language, &field, USUAL));
    }
}

#[test]
fn a_composite_modulus_gets_a_warning_and_right_code() {
    let (file, warning) = succeed("word-by-word-montgomery m 64 '2^128 - 1'");
    assert!(warning.starts_with("warning: ") && warning.contains("not prime"), "{warning}");
    let field = field("m", 64, "2^128 - 1", layout(Strategy::Montgomery, None));
    assert_runs("gcc", &file, &calls(Language::C, &field, USUAL));
}

#[test]
fn bad_requests_are_refused() {
    let with = |rest: &str| format!("{POLY1305} {rest}");
    let mut cases: Vec<(String, &str)> = vec![
        (with("msat"), "no operation \"msat\""),
        (with("--hints-file x.asm"), "--hints-file"),
        (with("--public-function-case kebab-case"), "snake_case"),
        (with("--tight-bounds-mul-by 1/0"), "positive fraction"),
        (with("--relax-primitive-carry-to-bitwidth 32,x"), "invalid value 'x'"),
        ("unsaturated-solinas poly 64 '2^130 - 5'".into(), "NAME WORD LIMBS PRIME"),
        ("unsaturated-solinas poly 64 auto '2^130 - 5'".into(), "LIMBS"),
        ("unsaturated-solinas poly 64 '(auto99)' '2^130 - 5'".into(), "limb"),
        ("unsaturated-solinas poly 64 0 '2^130 - 5'".into(), "limbs"),
        ("unsaturated-solinas p 32 17 '2^521 - 1'".into(), "18 limbs work"),
        ("word-by-word-montgomery m 16 7".into(), "32 or 64"),
        ("word-by-word-montgomery m 64 '2^64'".into(), "even"),
        ("word-by-word-montgomery 'a*/' 64 7".into(), "identifiers"),
        ("word-by-word-montgomery --no-prefix-fiat 25519 64 7".into(), "start an identifier"),
        ("dettman-multiplication d 64 5 48 x '2^256 - 4294968273'".into(), "LAST_REDUCTION"),
    ];
    for language in ["Go", "Zig", "Java", "JSON", "bedrock2"] {
        cases.push((with(&format!("--lang {language}")), "is not supported"));
    }
    for (arguments, cause) in cases {
        let Output { status, stdout, stderr } = shell(&arguments);
        let stderr = String::from_utf8_lossy(&stderr);
        assert_eq!(status.code(), Some(2), "{arguments}: {stderr}");
        assert!(stderr.contains(cause) && stdout.is_empty(), "{arguments}: {stderr}");
    }
}

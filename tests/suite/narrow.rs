//! Fiat Cryptography's flags for narrow machines. These tests also need `rustc`, `valgrind`,
//! `arm-linux-gnueabihf-gcc` and `qemu-arm`.

use std::fs;
use std::process::Command;

use fiatgen::Strategy::{self, Montgomery, Solinas};
use fiatgen::internal::{FiatRequest, Plan, Reference};
use fiatgen_api::call::Arguments;
use fiatgen_api::testing::quiet_output;
use fiatgen_api::{Helpers, Style};
use fiatgen_fields::Options;
use fiatgen_ir::Int;

use crate::constant_time::{Build, CLANG, GCC, RUSTC, leaks};
use crate::fiat_commands::client::assert_runs;
use crate::routes::{Generated, Route, assert_runs_right};

const STRICT: &[&str] = &["-std=c99", "-Wall", "-Wextra", "-O1"];
const C: Route = Route::File("c", "gcc", STRICT);
const RUST: Route = Route::File("rust", "rustc", &["-Dwarnings"]);
/// In a process of its own, which `env` starts, since an overflow stops it.
const UBSAN: Route = Route::Emulated(
    "c",
    "clang",
    &["-std=c99", "-Wall", "-Wextra", "-fsanitize=undefined", "-fsanitize-trap=undefined"],
    "env",
);

const SINGLE_WIDTH: &str = "--no-wide-int --split-multiret";
const EVERY_FLAG: &str =
    "--no-wide-int --split-multiret --no-select --cmovznz-by-mul --only-signed";

/// One prime fills its words, and the other leaves limbs of uneven widths.
fn prime(strategy: Strategy) -> &'static str {
    if strategy == Montgomery { "2^128-159" } else { "2^130-5" }
}

/// At 32 bits, six limbs leave room for a sign in a single width too.
fn limbs(word_bits: u32) -> usize {
    if word_bits == 64 { 3 } else { 6 }
}

fn fields(flags: &str) -> Vec<(Strategy, u32)> {
    let all = [(Solinas, 64), (Solinas, 32), (Montgomery, 64), (Montgomery, 32)];
    all[..if flags.contains("--only-signed") { 2 } else { 4 }].to_vec()
}

fn generate(
    backend: &'static str,
    (strategy, word_bits): (Strategy, u32),
    flags: &str,
) -> Generated {
    let limbs = (strategy == Solinas).then_some(limbs(word_bits));
    let plan = Plan::for_fiat(FiatRequest {
        backend,
        name: format!("{strategy:?}{word_bits}{flags}")
            .replace([' ', '-'], "")
            .to_lowercase()
            .chars()
            .take(64)
            .collect(),
        word_bits,
        modulus: prime(strategy).into(),
        options: Options { strategy: Some(strategy), limbs, ..Options::default() },
        style: Style { helpers: Helpers::Provided, ..Style::default() },
        command: format!("{strategy:?} {word_bits} {flags}"),
        no_wide_int: flags.contains("--no-wide-int"),
        split_multiret: flags.contains("--split-multiret"),
        no_select: flags.contains("--no-select"),
        cmovznz_by_mul: flags.contains("--cmovznz-by-mul"),
        only_signed: flags.contains("--only-signed"),
        ..FiatRequest::default()
    })
    .unwrap();
    let unit = plan.unit(&plan.operations).unwrap_or_else(|error| panic!("{flags}: {error}"));
    Generated { plan, unit }
}

fn fiatgen(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fiatgen"));
    command.args(arguments.split_whitespace());
    command
}

/// What the command line gives, less comments.
fn code(language: &str, (strategy, word): (Strategy, u32), flags: &str) -> String {
    let layout = match strategy {
        Montgomery => format!("word-by-word-montgomery f {word}"),
        _ => format!("unsaturated-solinas f {word} {}", limbs(word)),
    };
    let arguments = format!("{layout} {} --lang {language} {flags}", prime(strategy));
    let file = String::from_utf8(quiet_output(&mut fiatgen(&arguments))).unwrap();
    let is_comment = |line: &&str| ["/*", " *", "//"].iter().any(|start| line.starts_with(start));
    file.lines().filter(|line| !is_comment(line)).collect::<Vec<_>>().join("\n")
}

/// Each of the words for a language is in the usual file, and none is in the one with the flags.
fn assert_removes(flags: &str, words: impl Fn(&str, u32) -> Vec<String>) {
    for (language, field) in
        ["C", "Rust"].iter().flat_map(|l| fields(flags).into_iter().map(move |f| (l, f)))
    {
        let (usual, narrow) = (code(language, field, ""), code(language, field, flags));
        for word in words(language, field.1) {
            assert!(usual.contains(&word), "{language} {field:?} never has {word}");
            assert!(!narrow.contains(&word), "{language} {field:?} {flags} has {word}");
        }
    }
}

fn double_word(language: &str, word_bits: u32) -> String {
    format!("{}{}", if language == "C" { "int" } else { "as u" }, 2 * word_bits)
}

fn assert_right(flags: &str) {
    for field in fields(flags) {
        assert_runs_right(&generate("c", field, flags), &[C]);
        assert_runs_right(&generate("rust", field, flags), &[RUST]);
    }
}

#[test]
fn no_wide_int_has_no_double_word() {
    assert_removes("--no-wide-int", |language, bits| vec![double_word(language, bits)]);
    assert_right("--no-wide-int");
}

#[test]
fn split_multiret_has_no_helper_with_two_results() {
    let helpers = ["addcarryx", "subborrowx", "mulx"];
    assert_removes("--split-multiret", |_, _| helpers.map(String::from).into());
    let [usual, split] = ["", "--split-multiret"].map(|f| code("Rust", (Montgomery, 64), f));
    assert!(usual.contains("let (") && !split.contains("let ("));
    assert_right("--split-multiret");
}

#[test]
fn a_single_width_has_neither() {
    assert_removes(SINGLE_WIDTH, |language, bits| vec![double_word(language, bits), "mulx".into()]);
    assert_right(SINGLE_WIDTH);
}

/// Reduction by these drops a carry that is zero only by the range of a whole word.
#[test]
fn a_single_width_is_proved_for_sparse_primes() {
    for prime in ["2^224-2^96+1", "2^384-2^128-2^96+2^32-1"] {
        let arguments = format!("word-by-word-montgomery f 32 {prime} from_montgomery");
        let file = quiet_output(&mut fiatgen(&format!("{arguments} {SINGLE_WIDTH}")));
        assert!(String::from_utf8(file).unwrap().contains("fiat_f_from_montgomery("));
    }
}

#[test]
fn no_select_has_no_select() {
    assert_removes("--no-select", |language, _| match language {
        "C" => vec!["cmovznz".into()],
        _ => vec!["cmovznz".into(), " select(".into()],
    });
    assert_right("--no-select");
}

#[test]
fn cmovznz_by_mul_has_no_mask() {
    assert_removes("--cmovznz-by-mul", |_, _| vec!["(mask & (".into()]);
    for (language, product) in [("C", "arg3[0] * "), ("Rust", "arg3[0].wrapping_mul(")] {
        assert!(code(language, (Solinas, 64), "--cmovznz-by-mul selectznz").contains(product));
    }
    assert_right("--cmovznz-by-mul");
}

/// Clients call these, and in Rust no generated function does.
#[test]
fn the_public_helpers_are_right_in_one_word() {
    let flags = "--no-wide-int --cmovznz-by-mul relax";
    for (language, compiler, suffix, [to, c], start) in [
        ("C", "gcc", "u", ["&", "&c"], "uint64_t x, y; fiat_f_uint1 c;"),
        ("Rust", "rustc", "", ["&mut ", "&mut c"], "let (mut x, mut y, mut c) = (0, 0, 0);"),
    ] {
        let mut statements = start.to_owned();
        let mut expect = |helper: &str, args: [u128; 3], low: u128, high: u128| {
            let [bit, a, b] = args.map(|x| format!("{x}{suffix}"));
            let (args, second) = match helper {
                "mulx_u64" => (format!("{to}y, {a}, {b}"), "y"),
                "cmovznz_u64" => (format!("{bit}, {a}, {b}"), "0"),
                _ => (format!("{c}, {bit}, {a}, {b}"), "c"),
            };
            statements += &format!(
                "fiat_f_{helper}({to}x, {args}); check(x == {low}{suffix} && {second} == {high}{suffix});\n"
            );
        };
        for bits in [44, 64] {
            let max = (1u128 << bits) - 1;
            let words = [0, 1, max / 3, max];
            for (a, b, bit) in (0..32).map(|i| (words[i % 4], words[i / 4 % 4], i as u128 / 16)) {
                let (args, sum, rest) = ([bit, a, b], a + b + bit, a.wrapping_sub(b + bit));
                expect(&format!("addcarryx_u{bits}"), args, sum & max, sum >> bits);
                expect(&format!("subborrowx_u{bits}"), args, rest & max, rest >> 127);
                expect("mulx_u64", args, (a * b) % (1 << 64), (a * b) >> 64);
                expect("cmovznz_u64", args, if bit == 0 { a } else { b }, 0);
            }
        }
        assert_runs(compiler, &code(language, (Solinas, 64), flags), &statements);
    }
}

#[test]
fn only_signed_has_no_unsigned_type_and_no_overflow() {
    for flags in ["--only-signed", EVERY_FLAG] {
        assert_removes(flags, |language, bits| match language {
            "C" => vec!["uint".into(), "unsigned".into()],
            _ => vec!["u8".into(), format!("u{bits}"), double_word(language, bits)],
        });
        for field in fields(flags) {
            for (backend, whole, alone) in [("c", UBSAN, C), ("rust", RUST, RUST)] {
                let mut generated = generate(backend, field, flags);
                assert_selects_signed_words(&generated, alone);
                generated.unit.functions.retain(|function| function.name != "selectznz");
                assert_runs_right(&generated, &[whole]);
            }
        }
    }
    assert_removes(EVERY_FLAG, |language, bits| vec![double_word(language, bits)]);
}

/// The oracle's own inputs for `selectznz` fill their words, so these stop at the contract's bound.
fn assert_selects_signed_words(Generated { plan, .. }: &Generated, route: Route) {
    let unit = plan.unit(&["selectznz".to_owned()]).unwrap();
    let Route::File(kind, compiler, flags) = route else { panic!("{route:?} is no file") };
    let file = plan.backend.emit(&unit, kind).unwrap();
    let extension = if kind == "rust" { "rs" } else { kind };
    let loaded = fiatgen_api::testing::compile(&unit, compiler, flags, extension, &file);
    let (contract, reference) = (&unit.functions[0].contract, Reference::new(plan));
    let spare_bits = if plan.target.has_double_words() { 1 } else { 2 };
    let bound = &contract.outputs[0].limbs[0].bounds.hi;
    assert_eq!(*bound, (Int::ONE << (contract.word_bits - spare_bits) as usize) - 1);
    for mut inputs in reference.inputs("selectznz", 40).unwrap() {
        inputs.iter_mut().flatten().for_each(|limb| *limb &= bound);
        let mut arguments = Arguments::new(contract, &inputs).unwrap();
        arguments.call(&loaded, 0);
        reference.check("selectznz", &inputs, &arguments.outputs().unwrap()).unwrap();
    }
}

#[test]
fn a_layout_with_no_room_for_a_sign_is_refused() {
    for (arguments, way_out) in [
        ("word-by-word-montgomery f 64 2^128-159", "use unsaturated-solinas"),
        ("solinas-reduction f 64 2^255-19", "use unsaturated-solinas"),
        ("unsaturated-solinas f 32 10 2^255-19 --no-wide-int", "use more limbs"),
    ] {
        let output = fiatgen(arguments).arg("--only-signed").output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(way_out), "{output:?}");
        assert!(!output.status.success() && output.stdout.is_empty());
    }
}

#[test]
fn code_without_selects_is_constant_time() {
    let forms = [
        ((Montgomery, 64), "--no-select"),
        ((Montgomery, 64), "--cmovznz-by-mul"),
        ((Montgomery, 64), "--no-wide-int --split-multiret --no-select"),
        ((Solinas, 64), "--only-signed"),
        ((Solinas, 32), "--only-signed --cmovznz-by-mul"),
    ];
    let builds: [(&str, Build, &[&str]); 3] =
        [("c", GCC, &["-O2"]), ("c", CLANG, &["-O2"]), ("rust", RUSTC, &["-Copt-level=3"])];
    for (backend, mut build, levels) in builds {
        build.levels = levels;
        let fields = forms.map(|(field, flags)| generate(backend, field, flags));
        let found = leaks(&build, &fields, |file| file);
        assert!(found.is_empty(), "{}", found.join("\n"));
    }
}

#[test]
fn the_msvc_path_builds_for_windows() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("field.c");
    for (machine, word, intrinsics) in [
        ("x86_64", 64, ["_umul128(", "_addcarry_u64(", "_subborrow_u64("].as_slice()),
        ("aarch64", 64, &["__umulh("]),
        ("i686", 32, &["_addcarry_u32(", "_subborrow_u32("]),
    ] {
        fs::write(&source, code("C", (Montgomery, word), "--no-wide-int") + "\n").unwrap();
        let clang = |step: &str| {
            let target = format!("--target={machine}-pc-windows-msvc");
            let mut clang = Command::new("clang");
            clang.args([&target, "-ffreestanding", "-Wall", "-Wextra", step, "-o", "-"]);
            quiet_output(clang.arg(&source))
        };
        assert!(!clang("-c").is_empty());
        let expanded = String::from_utf8(clang("-E")).unwrap();
        let helpers = &expanded[expanded.find("fiat_f_addcarryx").unwrap()..];
        assert!(intrinsics.iter().all(|name| helpers.contains(name)), "{machine}: {intrinsics:?}");
    }
}

/// Clang has MSVC's intrinsics here too, once it is told that it stands in for MSVC.
#[cfg(target_arch = "x86_64")]
#[test]
fn the_msvc_path_runs_right() {
    const HEADERS: &str = concat!("-I", env!("CARGO_MANIFEST_DIR"), "/tests/data/msvc");
    const AS_MSVC: &[&str] = &["-fms-extensions", "-D_MSC_VER=1930", "-D_M_X64", HEADERS];
    for field in [(Montgomery, 64), (Solinas, 64)] {
        let generated = generate("c", field, "--no-wide-int");
        assert_runs_right(&generated, &[Route::File("c", "clang", AS_MSVC)]);
    }
}

#[test]
fn the_c_runs_right_on_32_bit_arm() {
    const ARM: Route = Route::Emulated("c", "arm-linux-gnueabihf-gcc", STRICT, "qemu-arm");
    for strategy in [Montgomery, Solinas] {
        for (word, flags) in [(32, ""), (64, "--no-wide-int")] {
            assert_runs_right(&generate("c", (strategy, word), flags), &[ARM]);
        }
    }
}

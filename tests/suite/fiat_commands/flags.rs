//! The effect of each flag.

use fiatgen::Strategy;

use super::client::{Expected, Language, USUAL, assert_runs, calls, run};
use super::{P127, POLY1305, field, generate, layout, succeed};
use crate::routes::Generated;

const LANGUAGES: [(Language, &str); 2] = [(Language::C, "gcc"), (Language::Rust, "rustc")];

fn poly1305() -> Generated {
    field("poly", 64, "2^130 - 5", layout(Strategy::Solinas, Some(3)))
}

fn p127() -> Generated {
    field("m", 64, "2^127 - 1", layout(Strategy::Montgomery, None))
}

fn in_language(language: Language, command: &str, flags: &str) -> String {
    generate(&format!("{command} {flags} --lang {language:?}"))
}

/// Without the header, which names the flags.
fn code(file: &str) -> &str {
    file.split_once("any licence").unwrap().1
}

/// Runs a client in each language, with more statements for each. Gives the two files.
fn assert_works(flags: &str, expected: Expected, more: [&str; 2]) -> [String; 2] {
    let field = p127();
    [0, 1].map(|i| {
        let (language, compiler) = LANGUAGES[i];
        let file = in_language(language, P127, flags);
        assert_runs(compiler, &file, &(calls(language, &field, expected) + more[i]));
        file
    })
}

#[test]
fn linkage_and_inlining() {
    // Whether the operation, and then the helper, is private and is inline.
    for (flags, expected) in [
        ("", [(false, false), (false, false)]),
        ("--static", [(true, false), (true, false)]),
        ("--internal-static", [(false, false), (true, false)]),
        ("--inline", [(false, true), (false, true)]),
        ("--inline-internal", [(false, false), (false, true)]),
        ("--inline --static", [(true, true), (true, true)]),
        ("--inline --internal-static", [(false, true), (true, true)]),
    ] {
        let [c, rust] = LANGUAGES.map(|(l, _)| in_language(l, &format!("{P127} add"), flags));
        for (name, expected) in ["fiat_m_add(", "fiat_m_mulx_u64("].into_iter().zip(expected) {
            let head = c.lines().find(|line| line.contains(&format!("void {name}"))).unwrap();
            assert_eq!((head.contains("static"), head.contains("inline")), expected, "{flags}");
            let before = rust.split_once(&format!("const fn {name}")).unwrap().0;
            let head = before.rsplit_once("///").unwrap().1;
            assert_eq!((!head.ends_with("pub "), head.contains("#[inline")), expected, "{flags}");
        }
        // Nothing is called, so this is where unused functions would draw warnings.
        assert_runs("gcc", &c, "");
        assert_runs("clang", &c, "");
        if expected[1] == (true, true) {
            assert_runs("rustc", &rust, "");
        }
    }
}

#[test]
fn clients_can_call_the_helpers() {
    for (language, compiler) in LANGUAGES {
        let is_c = language == Language::C;
        let (out, u) = if is_c { ("&", "u") } else { ("&mut ", "") };
        let mut text = if is_c {
            "uint64_t x, y; fiat_poly_uint1 c; fiat_poly_int1 m = -1; check(m < 0);"
        } else {
            "let (mut x, mut y) = (0u64, 0u64); let mut c: fiat_poly_u1 = 0;"
        }
        .to_owned();
        for bits in [43, 44, 64] {
            let top = (1i128 << bits) - 1;
            for (carry, a, b) in [(0, 0, 0), (1, 0, 0), (1, top, top), (0, top, 1), (1, 0, top)] {
                for (stem, whole) in [("addcarryx", a + b + carry), ("subborrowx", a - b - carry)] {
                    let (low, high) = (whole & top, (whole >> bits).abs());
                    text += &format!(
                        "fiat_poly_{stem}_u{bits}({out}x, {out}c, {carry}, {a}{u}, {b}{u});
                        check(x == {low}{u} && c == {high});\n"
                    );
                }
            }
        }
        let top = u64::MAX;
        text += &format!(
            "fiat_poly_mulx_u64({out}x, {out}y, {top}{u}, {top}{u}); check(x == 1 && y + 1 == {top}{u});
            fiat_poly_cmovznz_u64({out}x, 0, 5, 6); check(x == 5);
            fiat_poly_cmovznz_u64({out}x, 1, 5, 6); check(x == 6);"
        );
        let file = in_language(language, POLY1305, "relax");
        assert_runs(compiler, &file, &text);
        if is_c {
            assert_runs(compiler, &format!("#define FIAT_POLY_NO_ASM\n{file}"), &text);
        }
    }
}

#[test]
fn selects_are_guarded_with_or_without_the_barrier_flag() {
    for ((language, _), guard) in LANGUAGES.into_iter().zip(["__asm__", "black_box"]) {
        let file = in_language(language, P127, "selectznz --use-value-barrier");
        assert!(file.contains(guard));
        assert_eq!(code(&file), code(&in_language(language, P127, "selectznz")));
    }
}

#[test]
fn no_primitives_leaves_the_helpers_to_the_user() {
    const C: &str = "
        __extension__ typedef unsigned __int128 wide;
        typedef unsigned char bit;
        typedef uint64_t word;
        void fiat_m_addcarryx_u64(word *s, bit *o, bit c, word a, word b) {
            wide t = (wide)a + b + c; *s = (word)t; *o = (bit)(t >> 64);
        }
        void fiat_m_subborrowx_u64(word *s, bit *o, bit c, word a, word b) {
            wide t = (wide)a - b - c; *s = (word)t; *o = (bit)(t >> 127);
        }
        void fiat_m_mulx_u64(word *l, word *h, word a, word b) {
            *l = a * b; *h = (word)((wide)a * b >> 64);
        }
        void fiat_m_cmovznz_u64(word *s, bit c, word a, word b) { *s = c ? b : a; }";
    const RUST: &str = "
        pub const fn fiat_m_addcarryx_u64(s: &mut u64, o: &mut u8, c: u8, a: u64, b: u64) {
            let t = a as u128 + b as u128 + c as u128; *s = t as u64; *o = (t >> 64) as u8;
        }
        pub const fn fiat_m_subborrowx_u64(s: &mut u64, o: &mut u8, c: u8, a: u64, b: u64) {
            let t = a as i128 - b as i128 - c as i128; *s = t as u64; *o = (t < 0) as u8;
        }
        pub const fn fiat_m_mulx_u64(l: &mut u64, h: &mut u64, a: u64, b: u64) {
            let t = a as u128 * b as u128; *l = t as u64; *h = (t >> 64) as u64;
        }
        pub const fn fiat_m_cmovznz_u64(s: &mut u64, c: u8, a: u64, b: u64) {
            *s = if c == 0 { a } else { b };
        }";
    for ((language, compiler), helpers) in LANGUAGES.into_iter().zip([C, RUST]) {
        let file = in_language(language, P127, "--no-primitives");
        let client = calls(language, &p127(), USUAL);
        assert!(run(compiler, &file, &client).unwrap_err().contains("fiat_m_"));
        assert_runs(compiler, &(file + helpers), &client);
    }
}

#[test]
fn plain_arrays() {
    let files =
        assert_works("--no-field-element-typedefs", Expected { element: None, ..USUAL }, ["", ""]);
    assert!(files.iter().all(|file| !code(file).contains("field_element")));
}

#[test]
fn carries_as_bytes() {
    let [c, rust] = assert_works("--widen-carry", USUAL, ["", ""]);
    assert!(!c.contains("fiat_m_uint1 ") && c.contains("uint8_t *carry_out"));
    assert!(!rust.contains(": fiat_m_u1"));
    assert_eq!(code(&c), code(&in_language(Language::C, P127, "--widen-carry-to-bytes")));
}

const WORD_CARRY: [&str; 2] = [
    "uint64_t x, c; fiat_m_subborrowx_u64(&x, &c, 1, 0, 0); check(c == 1 && ~x == 0);",
    "let (mut x, mut c) = (0u64, 0u64);
    fiat_m_subborrowx_u64(&mut x, &mut c, 1, 0, 0); check(c == 1 && !x == 0);",
];

#[test]
fn bytes_and_carries_as_words() {
    let bytes = Expected { bytes_are_words: true, ..USUAL };
    assert_works("--widen-bytes", bytes, ["", ""]);
    let both = Expected { bits_are_words: true, ..bytes };
    let [c, _] = assert_works("--widen-bytes --widen-carry", both, WORD_CARRY);
    assert!(!c.contains("uint8_t"));
}

#[test]
fn relaxed_carries() {
    assert_works("--relax-primitive-carry-to-bitwidth 32,64", USUAL, WORD_CARRY);
}

#[test]
fn casts_and_shifts() {
    let field = poly1305();
    for (language, compiler, flag) in [
        (Language::C, "gcc", "--emit-all-casts"),
        (Language::Rust, "rustc", "--emit-all-casts"),
        (Language::C, "gcc", "--shiftr-avoid-uint1"),
    ] {
        let file = in_language(language, POLY1305, flag);
        assert_ne!(code(&file), code(&in_language(language, POLY1305, "")), "{flag}");
        assert_runs(compiler, &file, &calls(language, &field, USUAL));
    }
    let shifts_into_a_bit = |flag: &str| {
        (in_language(Language::C, POLY1305, flag).lines())
            .any(|line| line.contains("const fiat_poly_uint1 ") && line.contains(">>"))
    };
    assert!(shifts_into_a_bit("") && !shifts_into_a_bit("--shiftr-avoid-uint1"));
}

#[test]
fn tight_bounds_scale() {
    let file = generate(&format!("{POLY1305} --tight-bounds-mul-by 3/2"));
    assert_eq!(code(&file), code(&generate(&format!("{POLY1305} --tight-bounds-mul-by 1.5"))));
    assert_ne!(code(&file), code(&generate(POLY1305)));
    // x is 1.5 * (2^44 + 2^87 + 2^130). Its 2^130 reduces to 5, and its 2^129 is the last byte.
    let value = (3u128 << 43) + (3 << 86);
    let client = format!(
        "fiat_poly_tight_field_element x = {{3ull << 43, 3ull << 42, 3ull << 42}};
        uint8_t out[17]; const uint8_t expected[17] = {{{}, 2}};
        fiat_poly_to_bytes(out, x);
        for (int i = 0; i < 17; i++) {{ check(out[i] == expected[i]); }}",
        (value + 5).to_le_bytes().map(|byte| byte.to_string()).join(", ")
    );
    assert_runs("gcc", &file, &client);
}

#[test]
fn names_and_cases() {
    fn upper_camel(name: &str) -> String {
        name.split('_').skip(1).map(|word| word[..1].to_uppercase() + &word[1..]).collect()
    }
    assert_works(
        "--no-prefix-fiat --internal-static --public-function-case UpperCamelCase \
         --private-function-case camelCase --public-type-case SCREAMING_SNAKE_CASE \
         --private-type-case flatcase",
        Expected {
            function: upper_camel,
            element: Some(|name| name["fiat_".len()..].to_uppercase()),
            ..USUAL
        },
        [
            "uint64_t x; muint1 c = 1; mCmovznzU64(&x, c, 5, 6); check(x == 6);",
            "let mut x = 0; let c: mu1 = 1; mCmovznzU64(&mut x, c, 5, 6); check(x == 6);",
        ],
    );
    let bare = |name: &str| name["fiat_m_".len()..].to_owned();
    for (language, compiler) in LANGUAGES {
        let file =
            in_language(language, "word-by-word-montgomery '' 64 '2^127 - 1'", "--no-prefix-fiat");
        let expected = Expected { function: bare, element: Some(bare), ..USUAL };
        assert_runs(compiler, &file, &calls(language, &p127(), expected));
    }
}

#[test]
fn only_the_raw_header_is_raw() {
    let flags = "carry --doc-prepend-header-raw '// raw */' --doc-prepend-header 'one */ x\ntwo \\' \
        --doc-text-before-function-name '*/ y\nCall ' --doc-text-before-type-name '/* z\nType '";
    for (language, compiler) in LANGUAGES {
        let file = in_language(language, POLY1305, flags);
        assert!(file.starts_with("// raw */\n"));
        let opening = file.split_once("Generated by").unwrap().0;
        assert!(opening.contains(" one ") && opening.contains(" two "));
        assert!(code(&file).contains("Call fiat_poly_carry"));
        assert!(code(&file).contains("Type fiat_poly_tight_field_element"));
        assert_runs(compiler, &file, "");

        let lines = |flags: &str| code(&in_language(language, POLY1305, flags)).lines().count();
        assert_eq!(lines("carry --doc-newline-in-typedef-bounds"), lines("carry") + 2);
    }
}

#[test]
fn a_flag_with_nothing_to_act_on_gets_a_warning() {
    let plain = "solinas-reduction s 64 '2^255 - 19'";
    for (command, flag) in [
        (P127, "--package-name p"),
        (P127, "--package-case flatcase"),
        (P127, "--class-name C"),
        (P127, "--class-case UpperCamelCase"),
        (P127, "--doc-newline-before-package-declaration"),
        (P127, "--tight-bounds-mul-by 2"),
        (P127, "--private-function-case camelCase"),
        (P127, "--private-type-case camelCase"),
        (P127, "--relax-primitive-carry-to-bitwidth 32"),
        (&format!("{P127} --static"), "--public-function-case camelCase"),
        (&format!("{P127} --static"), "--public-type-case camelCase"),
        (&format!("{P127} --no-primitives"), "--inline-internal"),
        (&format!("{P127} --lang Rust"), "--shiftr-avoid-uint1"),
        (plain, "--no-field-element-typedefs"),
        (plain, "--doc-text-before-type-name x"),
        (plain, "--doc-newline-in-typedef-bounds"),
    ] {
        let (file, warning) = succeed(&format!("{command} mul {flag}"));
        let name = flag.split(' ').next().unwrap();
        assert!(warning.starts_with(&format!("warning: {name} has no effect")), "{warning}");
        assert_eq!(code(&file), code(&generate(&format!("{command} mul"))), "{flag}");
    }
}

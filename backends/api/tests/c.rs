//! The shared parts of C files, and calls into compiled C.

use fiatgen_api::call::{self, Arguments, CallError};
use fiatgen_api::{Loaded, Unit, c, testing};
use fiatgen_ir::{
    Contract, Fact, Formula, Function, Int, Interval, Limb, Param, ParamRef, Program, Scalar,
};
use fiatgen_targets::Target;

fn param(name: &str, scalar: Scalar, length: Option<u32>, bits: u32) -> Param {
    let limb = |i| Limb { shift: i * bits, bounds: Interval::unsigned(bits) };
    let limbs = (0..length.unwrap_or(1)).map(limb).collect();
    Param { name: name.into(), scalar, is_array: length.is_some(), type_name: None, limbs }
}

/// `f(element out, uint32_t *last, const uint32_t in[2], uint1 bit)`
fn unit() -> Unit {
    let out =
        Param { type_name: Some("element".into()), ..param("out", Scalar::Word, Some(2), 26) };
    let contract = Contract {
        summary: "Does little.".into(),
        word_bits: 32,
        outputs: vec![out, param("last", Scalar::Word, None, 32)],
        inputs: vec![param("in", Scalar::Word, Some(2), 32), param("bit", Scalar::Bit, None, 1)],
        requires: vec![Fact::Below(Formula::Eval(ParamRef::Input(0)), 7.into())],
        ensures: vec![],
    };
    Unit {
        prefix: "p_".into(),
        header: vec!["A test.".into()],
        style: Default::default(),
        target: Target::portable(32),
        functions: vec![Function { name: "f".into(), contract, program: Program::default() }],
        routines: vec![],
    }
}

fn compile(unit: &Unit, compiler: &str, body: &str) -> Loaded {
    let signature = c::signature(unit, &unit.functions[0]);
    let source = format!("{}{signature} {{ {body} }}{}", c::preamble(unit, &[]), c::epilogue());
    testing::compile(unit, compiler, &["-std=c99", "-Wall", "-pedantic"], "c", source.as_bytes())
}

fn limbs<const N: usize>(rows: [&[u64]; N]) -> Vec<Vec<Int>> {
    rows.iter().map(|row| row.iter().map(|&x| Int::from(x)).collect()).collect()
}

fn arguments() -> Arguments {
    Arguments::new(&unit().functions[0].contract, &limbs([&[3, 0xffff_ffff], &[1]])).unwrap()
}

#[test]
fn signatures_and_comments_follow_the_contract() {
    let unit = unit();
    assert_eq!(
        c::signature(&unit, &unit.functions[0]),
        "void p_f(p_element out, uint32_t *last, const uint32_t in[2], p_uint1 bit)"
    );
    assert!(
        c::doc_comment(&unit.functions[0]).ends_with(
            " *   eval(in) < 7\n *\n * Where:\n *   eval(in) = in[0] + in[1]*2^32\n */\n"
        )
    );
    let preamble = c::preamble(&unit, &["Needs nothing.".into()]);
    assert!(preamble.starts_with("/*\n * A test.\n * Needs nothing.\n */\n"));
    assert!(preamble.ends_with(
        " *   eval(x) = x[0] + x[1]*2^26\n *   x[0] to x[1] <= 0x3ffffff\n */\n\
         typedef uint32_t p_element[2];\n"
    ));
}

#[test]
fn text_cannot_leave_a_comment() {
    let pieces = ["*", "/", "\\", "??", "?", "\n", "\r", " ", "\0", "\u{202e}", "\u{2028}", "é"];
    let mut unit = unit();
    for (a, b) in pieces.iter().flat_map(|a| pieces.map(|b| (a, b))) {
        unit.header.extend(pieces.map(|c| format!("{a}{b}{c}")));
    }
    for padding in 80..100 {
        unit.header.push(format!("{}\\ *\\\n/ ??/ */ oops", "x".repeat(padding)));
    }
    let comment = c::comment(&unit.header);
    let inside = comment.strip_prefix("/*\n").unwrap().strip_suffix(" */\n").unwrap();
    for line in inside.split_terminator('\n') {
        assert!(line.starts_with(" *") && line.chars().count() < 100, "{line:?}");
        assert!(!line.ends_with(['\\', ' ']), "{line:?}");
        assert!(line.chars().all(|c| c == ' ' || c == 'é' || c.is_ascii_graphic()), "{line:?}");
        assert!(["*/", "/*", "??"].iter().all(|mark| !line.contains(mark)), "{line:?}");
    }
    for compiler in ["gcc", "clang"] {
        compile(&unit, compiler, "");
    }
}

#[test]
fn long_lines_wrap_without_losing_text() {
    let line = format!("fiatgen 0x{} --ops {}", "f".repeat(512), "mul ".repeat(40));
    let letters = |text: &str| text.replace([' ', '*', '/', '\n'], "");
    let comment = c::comment(&[&line]);
    assert!(comment.lines().all(|line| line.len() < 100));
    assert_eq!(letters(&comment), letters(&line));
}

#[test]
fn overlaid_calls_feed_each_other() {
    let unit = unit();
    let loaded = compile(&unit, "gcc", "*last = in[1]; out[0] = in[0] + bit; out[1] = 9;");
    let mut apart = arguments();
    apart.call_repeatedly(&loaded, 0, 100);
    assert_eq!(apart.outputs(), Ok(limbs([&[4, 9], &[0xffff_ffff]])));

    assert_eq!(call::overlays(&unit.functions[0].contract), [(0, 0)]);
    let mut overlaid = arguments();
    for (output, input) in [(1, 0), (0, 1), (2, 0)] {
        assert_eq!(overlaid.overlay(output, input), Err(CallError::Overlay));
    }
    overlaid.overlay(0, 0).unwrap();
    overlaid.call_repeatedly(&loaded, 0, 100);
    assert_eq!(overlaid.outputs(), Ok(limbs([&[103, 9], &[9]])));
}

#[test]
fn stray_writes_are_caught() {
    for body in ["out[2] = 0;", "out[-1] = 0;", "last[1] = 0;", "*(uint32_t *)in = 0;"] {
        let mut arguments = arguments();
        arguments.call(&compile(&unit(), "gcc", body), 0);
        assert_eq!(arguments.outputs(), Err(CallError::StrayWrite), "{body}");
    }
}

#[test]
fn arguments_that_do_not_suit_the_contract_are_refused() {
    let mut contract = unit().functions.remove(0).contract;
    for inputs in [limbs([&[1, 2]]), limbs([&[1], &[1]]), limbs([&[1, 1 << 32], &[1]])] {
        assert_eq!(Arguments::new(&contract, &inputs).err(), Some(CallError::Inputs));
    }
    contract.outputs = vec![contract.outputs[0].clone(); 9];
    let inputs = limbs([&[1, 2], &[1]]);
    assert_eq!(Arguments::new(&contract, &inputs).err(), Some(CallError::Signature));
}

#[test]
#[should_panic(expected = "with overlay Some((0, 0))")]
fn the_comparison_catches_a_store_before_a_load() {
    let mut unit = unit();
    let program = &mut unit.functions[0].program;
    let [low, high, bit] = [32, 32, 1].map(|bits| program.new_value(Interval::unsigned(bits)));
    program.inputs = vec![vec![low, high], vec![bit]];
    let [low, high, bit] = [low, high, bit].map(fiatgen_ir::Operand::Value);
    program.outputs = vec![vec![high, low], vec![bit]];
    let loaded = compile(&unit, "gcc", "out[0] = in[1]; out[1] = in[0]; *last = bit;");
    testing::assert_matches_interpreter(&unit, &loaded);
}

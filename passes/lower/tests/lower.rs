//! Lowering keeps what a program computes, and refuses what does not fit.

use fiatgen_ir::{Contract, Int, Interval, Limb, Op, Param, Program, Scalar, int};
use fiatgen_lower::{Error, lower};
use fiatgen_targets::{Target, Triple};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The program for `body`, on three inputs of these widths.
fn program(body: &str, widths: [u32; 3]) -> Program {
    let word = |bits| {
        let limbs = vec![Limb { shift: 0, bounds: Interval::unsigned(bits) }];
        Param { name: "x".into(), scalar: Scalar::Word, is_array: false, type_name: None, limbs }
    };
    let (outputs, inputs) = (vec![word(64)], widths.map(word).into());
    let contract = Contract {
        summary: String::new(),
        word_bits: 64,
        outputs,
        inputs,
        requires: vec![],
        ensures: vec![],
    };
    let mut module = fiatgen_syntax::prelude();
    fiatgen_syntax::load(
        &mut module,
        "test.fg",
        &format!("fn f(a: Int, b: Int, c: Int) {{ {body} }}"),
    )
    .unwrap();
    fiatgen_fold::specialise(module.find("f").unwrap(), &[], &contract).unwrap()
}

fn registers() -> Target {
    Target::registers_64(Triple::host(), 64)
}

#[test]
fn lowered_programs_compute_the_same_in_one_register() {
    let cases = [
        ("(a * b + c) >> 64", [64, 64, 64]),
        ("(a * b + b * c + 19 * (a * c)) >> 51", [53, 53, 53]),
        ("((a * b + c) >> 20) & 0xffffffffff", [64, 64, 64]),
        ("((a * b) << 5) >> 60", [55, 55, 1]),
        ("((a << 70) + b) >> 62", [50, 64, 1]),
        ("(a * 0x1000000000000000003 + c) >> 64", [40, 1, 64]),
        ("((1 << 120) + a - b * c) >> 64", [64, 58, 58]),
        ("select(c, a * b, a) >> 64", [64, 64, 1]),
        ("clip(0, 1 << 122, (a + b) * (a + b) - a * a) >> 60", [60, 60, 1]),
        ("{ let (s, k) = add_carry(32, c, a, b); s + 3 * k }", [32, 32, 1]),
        ("{ let (d, k) = sub_borrow(32, c, a, b); d + 3 * k }", [32, 32, 1]),
        (
            "{ let (l, h) = mul_split(32, a, b); l + 3 * h + mul_low(32, a, a) + mul_high(32, b, b) }",
            [32, 32, 1],
        ),
        ("(-a) & 0xffffffffffffffff", [64, 1, 1]),
        ("(a * b * c + a - b) & 0xffffffff", [64, 64, 64]),
        ("(((a - b) << 100) + ((a - c) << 3) * b) & 0xffffffffffffffff", [64, 64, 64]),
        ("shr_double(32, a, b, 5)", [32, 32, 1]),
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (body, widths) in cases {
        let before = program(body, widths);
        let after =
            lower(before.clone(), &registers()).unwrap_or_else(|error| panic!("{body}: {error}"));
        assert_ne!(after, before, "{body} needed no lowering");
        for _ in 0..200 {
            let inputs = widths.map(|bits| {
                let x = [0, 1, u64::MAX, u64::MAX - 1, rng.random()][rng.random_range(0..5)];
                vec![int::low_bits(&Int::from(x), bits)]
            });
            assert_eq!(
                after.run(&inputs).unwrap(),
                before.run(&inputs).unwrap(),
                "{body} on {inputs:?}"
            );
        }
    }
}

#[test]
fn a_column_becomes_products_and_one_carry_chain() {
    let lowered = lower(program("(a * b + a * c) >> 51", [53, 53, 53]), &registers()).unwrap();
    let ops: Vec<Op> = lowered.executed().iter().map(|assign| assign.op.clone()).collect();
    let shift = Op::ShrDouble { width: 64, shift: 51 };
    assert_eq!(
        ops,
        [Op::MulSplit(64), Op::MulSplit(64), Op::AddCarry(64), Op::AddCarry(64), shift]
    );
}

#[test]
fn a_value_that_does_not_fit_is_an_error() {
    for target in [registers(), Target::portable(64)] {
        let error = lower(program("(a * b * c) >> 130", [64, 64, 64]), &target).unwrap_err();
        assert!(matches!(error, Error::TooWide { .. } | Error::Unsupported { .. }), "{error}");
    }
    let error =
        lower(program("(a * b + a * c) >> 40", [32, 32, 32]), &Target::portable(32)).unwrap_err();
    assert!(matches!(error, Error::TooWide { needed: 65, widest: 64, .. }), "{error}");
}

#[test]
fn a_product_loses_the_half_that_is_not_used() {
    let ops = |program: &Program| {
        program.executed().iter().map(|assign| assign.op.clone()).collect::<Vec<Op>>()
    };
    for (pattern, op) in [("(_, half)", Op::MulHigh(64)), ("(half, _)", Op::MulLow(64))] {
        let before =
            program(&format!("{{ let {pattern} = mul_split(64, a, b); half }}"), [64, 64, 1]);
        assert_eq!(ops(&before), [Op::MulSplit(64)]);
        assert_eq!(ops(&lower(before, &registers()).unwrap()), [op]);
    }
}

#[test]
fn splitting_a_value_that_barely_passes_a_word_keeps_its_bound() {
    let before = program("(a * b + c) >> 40", [32, 32, 60]);
    let after = lower(before.clone(), &registers()).unwrap();
    assert_eq!(after.range(&after.outputs[0][0]), before.range(&before.outputs[0][0]));
}

#[test]
fn each_narrow_rule_set_removes_its_operations_and_keeps_results_and_ranges() {
    let double = Target { has_pairs: false, ..Target::portable(64) };
    let masks = Target { has_select: false, ..Target::portable(64) };
    let products = Target { selects_by_product: true, ..Target::portable(64) };
    let single = double.clone().without_double_words();
    let signed = single.clone().signed_only();
    let (add, sub) = ("add_carry(64, c, a, b)", "sub_borrow(64, c, a, b)");
    let both = |pair: &str| format!("{{ let (l, h) = {pair}; l ^ h }}");
    let mut cases = vec![
        (&masks, "select(c, a, b)".to_owned(), [64, 64, 1], "select"),
        (&products, "select(c, a, b)".to_owned(), [64, 64, 1], "select"),
        (&signed, "mul_low(62, a, 16)".to_owned(), [62, 1, 1], "mul_low"),
        (&signed, "mul_low(62, a, b)".to_owned(), [62, 62, 1], "mul_low"),
        (&signed, "shr_double(62, a, b, 5)".to_owned(), [62, 62, 1], "shr_double"),
    ];
    for target in [&double, &single] {
        cases.extend([
            (target, both(add), [64, 64, 1], "add_carry"),
            (target, both(add), [60, 60, 1], "add_carry"),
            (target, both(sub), [64, 64, 1], "sub_borrow"),
            (target, both("mul_split(64, a, b)"), [64, 64, 1], "mul_split"),
            (target, both("mul_split(64, a, b)"), [30, 30, 1], "mul_split"),
            (target, "mul_high(64, a, b)".to_owned(), [53, 40, 1], "mul_high"),
        ]);
    }
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (target, body, widths, removed) in cases {
        let before = program(&body, widths);
        let after = lower(before.clone(), target).unwrap_or_else(|error| panic!("{body}: {error}"));
        let has = |program: &Program| {
            program.executed().iter().any(|assign| assign.op.to_string().starts_with(removed))
        };
        assert!(has(&before) && !has(&after), "{body}:\n{after}");
        assert!(after.range(&after.outputs[0][0]).is_within(&before.range(&before.outputs[0][0])));
        for _ in 0..200 {
            let inputs = widths.map(|bits| {
                let x = [0, 1, u64::MAX, u64::MAX - 1, rng.random()][rng.random_range(0..5)];
                vec![int::low_bits(&Int::from(x), bits)]
            });
            assert_eq!(after.run(&inputs).unwrap(), before.run(&inputs).unwrap(), "{body}");
        }
    }
}

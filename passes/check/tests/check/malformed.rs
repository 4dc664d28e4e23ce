//! Odd contracts and programs get a refusal that says why, and no panic, hang or empty proof.

use fiatgen_fields::Strategy;
use fiatgen_ir::{
    Assign, Fact, Formula, Function, Interval, Op, Operand, ParamRef, Scalar, Span, Stmt, ValueId,
};
use fiatgen_targets::Target;

use crate::{check, field, generate};

/// Edits the `selectznz` of a field of two words.
#[track_caller]
fn assert_refused(reason: &str, edit: impl FnOnce(&mut Function)) {
    let target = Target::portable(32);
    let mut function =
        generate(&field("goldilocks", Strategy::Montgomery, &target), "selectznz", &target)
            .unwrap();
    check(&function, &target).unwrap();
    edit(&mut function);
    let error = check(&function, &target).unwrap_err();
    assert!(error.fact.contains(reason), "{error}");
}

fn first(function: &mut Function) -> &mut Assign {
    let Stmt::Assign(assign) = &mut function.program.body[0] else { panic!("it asserts nothing") };
    assign
}

#[test]
fn a_fact_about_a_missing_argument() {
    let reason = "speaks only of arguments";
    assert_refused(reason, |f| f.contract.ensures.push(Fact::Odd(ParamRef::Input(3))));
    let (deep, one) = (Formula::from(1) + Formula::Eval(ParamRef::Output(1)), Formula::from(1));
    assert_refused(reason, |f| f.contract.ensures.push(Fact::Equal(one.clone(), deep)));
    let output = Formula::Eval(ParamRef::Output(0));
    assert_refused(reason, |f| f.contract.requires.push(Fact::Below(output, one)));
}

#[test]
fn assumptions_that_nothing_meets() {
    assert_refused("some input meets", |f| {
        f.contract.inputs[1].limbs[0].bounds = Interval::new(5, 3)
    });
    assert_refused("some input meets", |f| {
        f.contract.inputs[1].limbs[0].bounds = Interval::new(2, 2);
        f.contract.requires.push(Fact::Odd(ParamRef::Input(1)));
    });
    assert_refused("some input meets", |f| {
        f.contract.requires.push(Fact::Below(Formula::Eval(ParamRef::Input(1)), 0.into()))
    });
}

/// A doc comment says "0 or 1" of any bit, and gives a lone limb no weight.
#[test]
fn an_argument_that_would_be_documented_as_another() {
    assert_refused("storage", |f| f.contract.inputs[0].limbs[0].bounds = Interval::new(0, 0));
    assert_refused("storage", |f| f.contract.inputs[0].limbs[0].shift = 1);
    assert_refused("storage", |f| f.contract.inputs[1].is_array = false);
    assert_refused("storage", |f| {
        f.contract.outputs[0].scalar = Scalar::Bit;
        let limbs = f
            .contract
            .outputs
            .iter_mut()
            .chain(&mut f.contract.inputs[1..])
            .flat_map(|p| &mut p.limbs);
        limbs.for_each(|limb| limb.bounds = Interval::new(0, 5));
    });
}

#[test]
fn widths_out_of_range() {
    assert_refused("storage", |f| f.contract.inputs[1].limbs[1].shift = u32::MAX);
    assert_refused("a word", |f| f.contract.word_bits = 0);
    assert_refused("a word", |f| f.contract.word_bits = 128);
    assert_refused("well formed", |f| first(f).op = Op::Shl(u32::MAX));
}

/// Backends take an input's type from its range.
#[test]
fn an_input_with_a_range_beyond_its_storage() {
    assert_refused("storage", |f| {
        f.program.ranges[f.program.inputs[1][0].index()].lo = (-1).into()
    });
}

#[test]
fn a_program_of_the_wrong_shape() {
    assert_refused("arguments of its contract", |f| drop(f.program.outputs[0].pop()));
    assert_refused("assigned once", |f| first(f).args[1] = Operand::Value(ValueId(1000)));
    assert_refused("assigned once", |f| first(f).args[1] = Operand::Value(first(f).results[0]));
    assert_refused("well formed", |f| drop(first(f).args.pop()));
    assert_refused("fits the machine", |f| first(f).args.swap(0, 1));
    assert_refused("fits the machine", |f| {
        let result = first(f).results[0];
        f.program.ranges[result.index()] = Interval::unsigned(65);
    });
}

#[test]
fn squaring_again_and_again_does_not_exhaust_memory() {
    assert_refused("bits", |Function { program, .. }| {
        let mut x = program.inputs[1][0];
        for _ in 0..64 {
            let args = vec![Operand::Value(x); 2];
            x = program.new_value(Interval::unsigned(32));
            program.body.push(Stmt::Assign(Assign {
                op: Op::Mul,
                args,
                results: [x].into_iter().collect(),
                span: Span::default(),
            }));
        }
    });
}

//! A wrong rewrite rule gives a program that the passes are content with and the checker refuses.

use fiatgen_check::Unproved;
use fiatgen_fields::{Operation, Strategy};
use fiatgen_ir::{Arena, Function};
use fiatgen_rewrite::{RuleSet, Value};
use fiatgen_targets::Target;

use crate::{check, field, generate};

/// Generates an operation on arrays as `specialise` does, with one more rule, which must fire.
fn generate_with(rule: &str, prime: &str, strategy: Strategy, name: &str) -> Result<(), Unproved> {
    let target = Target::portable(64);
    let field = field(prime, strategy, &target);
    let usual = generate(&field, name, &target).unwrap();
    let Operation { name, contract, entry, constants } = field.operation(name).unwrap();
    let planted = fiatgen_fold::built_in(&[("planted.fg", rule)]);
    let (arena, rules) =
        (Arena::default(), RuleSet::new([&planted, fiatgen_fold::folding_rules()]));
    let mut engine = fiatgen_fold::engine(&arena, &rules);
    let mut args: Vec<_> = constants.iter().map(|data| Value::from_data(&arena, data)).collect();
    let mut inputs = Vec::new();
    for param in &usual.contract.inputs {
        let limbs: Vec<_> =
            param.limbs.iter().map(|limb| engine.input(&param.name, Some(&limb.bounds))).collect();
        args.push(Value::list(&arena, &limbs, Value::Nil));
        inputs.push(limbs);
    }
    let (output, _) = engine.call(&entry, &args).unwrap().elements();
    let program = fiatgen_fold::flatten(engine.residual(), &inputs, &[output]).unwrap();
    let program = fiatgen_lower::lower(program, &target).unwrap();
    assert!(program.to_string() != usual.program.to_string(), "`{rule}` never fired");
    check(&Function { name, contract, program }, &target)
}

#[test]
fn a_sound_rule_is_accepted() {
    let rule = "rule commute(a: Int, b: Int): a + b => b + a;";
    generate_with(rule, "curve25519", Strategy::Solinas, "carry").unwrap();
}

#[test]
fn an_unsound_rule_is_refused() {
    let mask = "rule mask(n: Int, const m: Int): n & m => n if lower(n) >= 0 && upper(n) <= 2 * m;";
    let carry = "rule carry(const w: Int, c: Int, n: Int): add_carry(w, c, n, 0) => (n, 0);";
    let borrow = "rule borrow(const w: Int, b: Int, n: Int): sub_borrow(w, b, n, 0) => (n, b);";
    let select = "rule choose(bit: Int, a: Int, b: Int): select(bit, a, b) => b;";
    for (rule, prime, strategy, name) in [
        (mask, "curve25519", Strategy::Solinas, "carry_mul"),
        (carry, "p256", Strategy::Montgomery, "sub"),
        (borrow, "p256", Strategy::Montgomery, "add"),
        (select, "bn254", Strategy::Montgomery, "mul"),
    ] {
        let error = generate_with(rule, prime, strategy, name).expect_err(rule);
        println!("{prime} {name}: {error}");
    }
}

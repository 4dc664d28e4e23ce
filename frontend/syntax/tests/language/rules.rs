use fiatgen_ir::{Data, Literal, Pattern, Prim, Type, interpret};

use crate::module;

#[test]
fn result_and_condition_are_functions_of_the_variables() {
    let module = module(
        "\nrule div_pow2(n: Int, const m: Int): n / m => n >> log2(m)
            if m == 1 << log2(m) && lower(n) >= 0;",
    );
    let rule = &module.rules[0];
    assert_eq!((&*rule.name, rule.again, rule.span.line), ("div_pow2", false, 2));
    assert_eq!(rule.pattern, Pattern::App(Prim::Div, vec![Pattern::Var(0), Pattern::Var(1)]));
    let vars: Vec<_> = rule.vars.iter().map(|v| (&*v.name, &v.ty, v.constant)).collect();
    assert_eq!(vars, [("n", &Type::Int, false), ("m", &Type::Int, true)]);
    let on = |id, n: i32, m: i32| {
        interpret(&module.global(id), &[Data::Int(n.into()), Data::Int(m.into())]).unwrap()
    };
    assert_eq!(on(rule.result, 40, 8), Data::Int(5.into()));
    assert_eq!(on(rule.condition.unwrap(), 40, 8), Data::Bool(true));
    assert_eq!(on(rule.condition.unwrap(), 40, 6), Data::Bool(false));
    assert!(module.find("div_pow2").is_none());
}

#[test]
fn lists_are_cons_cells_and_negative_numbers_are_literals() {
    let module =
        module("rule r(a): weighted([(-1, a)]) => { let b = half(a); b }; fn half(a) { a / 2 }");
    let minus_one = Pattern::Literal(Literal::Int((-1).into()));
    let term = Pattern::App(Prim::Tuple, vec![minus_one, Pattern::Var(0)]);
    let list = Pattern::App(Prim::Cons, vec![term, Pattern::App(Prim::List, vec![])]);
    assert_eq!(module.rules[0].pattern, Pattern::App(Prim::Weighted, vec![list]));
    assert_eq!(module.rules[0].condition, None);
}

#[test]
fn rules_can_be_polymorphic_and_marked_again() {
    let module = module("again rule first<A, B>(a: A, b: B): fst((a, b)) => a;");
    let rule = &module.rules[0];
    assert!(rule.again);
    assert_eq!((&rule.vars[0].ty, &rule.vars[1].ty), (&Type::Param(0), &Type::Param(1)));
    assert_eq!(module.global(rule.result).definition().ty.to_string(), "fn(A, B) -> A");
}

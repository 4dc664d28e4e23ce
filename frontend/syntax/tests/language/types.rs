use fiatgen_ir::{Answer, Data, Int, Prim, Type};
use fiatgen_syntax::{expression, load};

use crate::{module, run};

#[test]
fn definitions_get_their_most_general_type() {
    for (text, expected) in [
        ("fn f(x) { x }", "fn(A) -> A"),
        ("fn f(g, h) { |x| g(h(x)) }", "fn(fn(A) -> B, fn(C) -> A) -> fn(C) -> B"),
        ("fn f((a, b), c) { (b, a, c + 1) }", "fn((A, B), Int) -> (B, A, Int)"),
        ("fn f() { (id(1), id(true)) } fn id(x) { x }", "fn() -> (Int, Bool)"),
        ("fn f<X, Y>(y: Y, x: X) -> [X] { let z: X = x; [z] }", "fn(A, B) -> [B]"),
        ("fn f(n: Nat) -> Int { n }", "fn(Nat) -> Int"),
        (
            "fn f(x: Option<Option<Str>>) { let y: Option<()>= None; y }",
            "fn(Option<Option<Str>>) -> Option<()>",
        ),
        (
            "fn f(x: B) { x } type B = [A]; type A = (Int, Bool);",
            "fn([(Int, Bool)]) -> [(Int, Bool)]",
        ),
        ("type A = Int; fn f<A>(x: A) { x }", "fn(A) -> A"),
        ("fn f() { weighted }", "fn() -> fn([(Int, Int)]) -> Int"),
        ("fn f() { list_rec }", "fn() -> fn(A, fn(B, [B], A) -> A, [B]) -> A"),
    ] {
        assert_eq!(module(text).find("f").unwrap().definition().ty.to_string(), expected, "{text}");
    }
}

#[test]
fn aliases_reach_later_files() {
    let mut module = module("type Number = ([Int], Int); type Flag = Int;");
    load(
        &mut module,
        "b.fg",
        "type Flag = Bool; fn f(x: Number, y: Flag) { g(x) } fn g((a, b): Number) { b }",
    )
    .unwrap();
    let ty = module.find("f").unwrap().definition().ty.to_string();
    assert_eq!(ty, "fn(([Int], Int), Bool) -> Int");
}

#[test]
fn the_types_of_arithmetic_primitives_agree_with_their_meaning() {
    let one = Int::ONE;
    let mut checked = 0;
    for &prim in Prim::ALL.iter().filter(|prim| !matches!(prim, Prim::Lower | Prim::Upper)) {
        for arity in 1..=4 {
            let Some(answer) = prim.apply(&vec![&one; arity]).unwrap() else { continue };
            let (ty, value) = match answer {
                Answer::Int(x) => (Type::Int, Data::Int(x)),
                Answer::Bool(x) => (Type::Bool, Data::Bool(x)),
                Answer::Pair(a, b) => {
                    (Type::Tuple(vec![Type::Int; 2]), Data::Tuple(vec![Data::Int(a), Data::Int(b)]))
                }
            };
            let call = format!("{}({})", prim.name(), vec!["1"; arity].join(", "));
            let mut module = module("");
            let id = expression(&mut module, "call", &call).unwrap();
            assert_eq!(
                module.global(id).definition().ty,
                Type::Function(vec![], ty.into()),
                "{call}"
            );
            assert_eq!(run(module, &call), Ok(value), "{call}");
            checked += 1;
        }
    }
    assert!(checked >= 28);
}

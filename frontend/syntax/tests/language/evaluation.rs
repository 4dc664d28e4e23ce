use fiatgen_ir::{Data, InterpretError, Node, Prim, interpret};
use fiatgen_syntax::{expression, load};

use crate::{module, run, values};

#[test]
fn literals() {
    values(
        "",
        &[
            ("[1_000, 0xfF, 0b1_01, 007, -3, - -3]", "[1000, 255, 5, 7, -3, 3]"),
            ("0x1_0000_0000_0000_0000", "18446744073709551616"),
            ("18446744073709551616 >> 64", "1"),
            (r#""a\n\t\\\"\'\u{e9}é""#, r#""a\n\t\\\"'éé""#),
            (
                "(true, false, (), [[1,], []], None, Some(2),)",
                "(true, false, (), [[1], []], None, Some(2))",
            ),
            ("1 /* a /* nested */ 注 */ + // to the end\n 2", "3"),
            ("\u{feff}1\u{a0}+\t// comment\r2\r\n", "3"),
            ("\"a\r\nb\"", r#""a\nb""#),
        ],
    );
}

#[test]
fn operators_have_the_precedence_of_rust() {
    values(
        "",
        &[
            ("1 + 2 * 3 - 4 - 5", "-2"),
            ("1 << 2 + 1", "8"),
            ("1 | 2 ^ 3 & 5 << 1", "1"),
            ("7 & (7 + 1) == 0", "true"),
            ("true || false && false", "true"),
            ("!true || 1 < 2", "true"),
            ("(-7 / 2, -7 % 2, -7 >> 1, 1 / 0, -(1 + 1) * 3)", "(-4, 1, -4, 0, -6)"),
            ("100 / 10 / 5", "2"),
            ("[1 <= 1, 1 >= 2, 1 != 1, 2 > 1]", "[true, false, false, true]"),
        ],
    );
}

#[test]
fn binders() {
    values(
        "",
        &[
            ("{ let x = 1; let x = x + 1; let y: Int = { let x = 10; x }; x + y }", "12"),
            (
                "{ let ((a, _), (b, (c, d)), ()) = ((1, 2), (3, (4, 5)), ()); [a, b, c, d] }",
                "[1, 3, 4, 5]",
            ),
            ("{ let (whole) = (1, 2); whole }", "(1, 2)"),
            ("(|a, (x, y), _, z: Int| [a, x, y, z])(1, (2, 3), true, 4)", "[1, 2, 3, 4]"),
            ("(|| 5)()", "5"),
            ("(|a||b| |c| [c, a, b, a])(1)(2)(3)", "[3, 1, 2, 1]"),
            ("{ let x = 1; let f = || x; let x = 2; let g = || || x; (f(), g()()) }", "(1, 2)"),
            ("{ let x = 1; (|| { let a = x; let x = 2; (|| (a, x))() })() }", "(1, 2)"),
            ("map(|f| f(), map(|x| { let y = x * 2; || y }, [1, 2]))", "[2, 4]"),
            ("{ let rule = 1; let type = 2; let again = 3; rule + type + again }", "6"),
            ("{ assert 3 & 1 == 1; }", "()"),
        ],
    );
}

#[test]
fn primitives() {
    values(
        "",
        &[
            ("(|f, x, y| f(x, y))(add, 4, 0)", "4"),
            ("map(Some, [1])", "[Some(1)]"),
            (
                "(add_carry(4, 1, 15, 2), sub_borrow(4, 0, 1, 2), mul_split(4, 15, 15))",
                "((2, 1), (15, 1), (1, 14))",
            ),
            ("weighted([(0, 1), (4, 2)])", "33"),
            ("fold(|s, x| s * 10 + x, 0, [1, 2, 3])", "123"),
            ("list_rec([], |x, t, r| cons((x, t), r), [1, 2])", "[(1, [2]), (2, [])]"),
            ("(nat_rec([], cons, 3), nat_rec([], cons, -3))", "([2, 1, 0], [])"),
            ("(list_case(0, |x, _| x, []), list_case(0, |x, _| x, [7]))", "(0, 7)"),
            ("(option_case(0, neg, None), option_case(0, neg, Some(7)))", "(0, -7)"),
            ("map(|x| if x < 0 { 0 } else if x == 0 { 1 } else { 2 }, [-5, 0, 5])", "[0, 1, 2]"),
            ("if true { 1 } else { assert 0 == 1; 2 }", "1"),
        ],
    );
}

#[test]
fn definitions_come_in_any_order_and_shadow_from_their_file_on() {
    let mut module = module("fn old() { add(len([1]), later()) } fn later() { 2 }");
    let text = "fn new() { add(later(), 1) } fn add(a, b) { a * 10 + b } fn later() { 5 }";
    load(&mut module, "second.fg", text).unwrap();
    assert_eq!(
        run(module, "(old(), new(), sum([1, 2]), 1 + 2)").unwrap().to_string(),
        "(3, 51, 3, 3)"
    );
}

#[test]
fn an_expression_does_not_see_its_own_name() {
    let mut module = module("");
    let id = expression(&mut module, "sum", "sum([1, 2])").unwrap();
    assert_eq!(interpret(&module.global(id), &[]), Ok(Data::Int(3.into())));
}

#[test]
fn arguments_go_in_and_are_checked() {
    let module = module("fn same(x) { x } fn next(x) { x + 1 }");
    let (same, next) = (module.find("same").unwrap(), module.find("next").unwrap());
    let data = Data::Tuple(vec![
        Data::List(vec![Data::Int(1.into()), Data::Int(2.into())]),
        Data::Option(Some(Data::Str("a".into()).into())),
        Data::Bool(true),
    ]);
    assert_eq!(interpret(&same, std::slice::from_ref(&data)), Ok(data.clone()));
    assert_eq!(interpret(&next, &[data]), Err(InterpretError::WrongType));
    assert_eq!(interpret(&next, &[]), Err(InterpretError::WrongType));
}

#[test]
fn failures_are_errors() {
    for (input, expected) in [
        ("{ assert 1 + 1 == 3; 0 }", InterpretError::FalseAssertion(2.into(), 3.into())),
        ("[|x| x]", InterpretError::FunctionResult),
        ("nat_rec(0, add, 1_000_000_000_000)", InterpretError::TooManySteps),
        ("nat_rec(0, add, 1 << 100)", InterpretError::TooManySteps),
        (
            "{ let x = 1 << 1_000_000; nat_rec(true, |_, _| x > 0, 10_000) }",
            InterpretError::TooManySteps,
        ),
        ("nat_rec(|x| x, |_, f| |x| f(x) + 1, 100_000)(0)", InterpretError::TooDeep),
        (
            "nat_rec(|x| x, |_, f| |x| list_rec(x, |a, _, _| f(a), [x]), 9999)(0)",
            InterpretError::TooDeep,
        ),
        ("1 << (1 << 40)", fiatgen_ir::TooLarge.into()),
    ] {
        assert_eq!(run(module(""), input), Err(expected), "{input}");
    }
}

#[test]
fn calls_and_operators_know_their_line() {
    let start = module("").nodes.len();
    let module = module("/*\n*/ fn f(a) {\r\n a\r + -1\n * log2(\na) }");
    let places: Vec<(Prim, String)> = module.nodes[start..]
        .iter()
        .filter_map(|node| {
            let Node::App { head, span, .. } = node else { return None };
            let Node::Prim(prim) = module.node(*head) else { return None };
            Some((*prim, module.locate(*span)))
        })
        .collect();
    let expected = [(Prim::Log2, "test.fg:5"), (Prim::Mul, "test.fg:5"), (Prim::Add, "test.fg:4")];
    assert_eq!(places, expected.map(|(prim, place)| (prim, place.to_string())));
}

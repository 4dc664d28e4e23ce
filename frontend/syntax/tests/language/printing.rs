use fiatgen_ir::print_term;
use fiatgen_syntax::expression;

use crate::module;

/// The printed expression, without the function that `expression` puts around it.
fn printed(text: &str) -> String {
    let mut module = module("");
    let id = expression(&mut module, "input", text).unwrap_or_else(|error| panic!("{error}"));
    print_term(&module.global(id)).strip_prefix("|| ").unwrap().to_string()
}

#[test]
fn tidy_text_prints_as_it_was_written() {
    for text in [
        "|a, b, c| a - b - c + (a - (b - c)) * -c",
        "|m| (m & m + 1 == 0 || !(m < -1)) && true",
        "|a| -(a + 1) << (a | 1)",
        "(|f, x, _| f(x, x))(add, 1, ())",
        "|a| (if a { 1 } else if !a { 2 } else { 3 }) + 1",
        "([], [1, 2], None, Some(\"a\\n\\\"\\u{7f}\"), 0x100000000, -0x100000000)",
        "|xs| map(|x| || x, xs)",
        "|a| {\n    let (low, high) = mul_split(8, a, a);\n    assert low == a & 1;\n    let () = ();\n    high\n}",
        "|a| if a {\n    let b = {\n        let c = 1;\n        c\n    };\n    b\n} else { 0 }",
    ] {
        assert_eq!(printed(text), text);
    }
}

#[test]
fn other_text_prints_to_a_fixed_point() {
    for (text, expected) in [
        ("add((1), mul(2, 3))", "1 + 2 * 3"),
        ("|x| |x| |x_1| x + x_1", "|x| |x_1| |x_1_1| x_1 + x_1_1"),
        ("(|len| len, len, |neg| neg, neg)", "(|len_1| len_1, len, |neg_1| neg_1, neg)"),
        ("|(a, b)| a", "|parts| {\n    let (a, b) = parts;\n    a\n}"),
        ("{ assert 1 == 1; }", "{\n    assert 1 == 1;\n    ()\n}"),
    ] {
        assert_eq!(printed(text), expected);
        assert_eq!(printed(expected), expected);
    }
}

#[test]
fn the_prelude_prints_to_text_that_parses_again() {
    let prelude = fiatgen_syntax::prelude();
    assert_eq!(prelude.definitions.len(), 25);
    for definition in &prelude.definitions {
        let text = print_term(&prelude.find(&definition.name).unwrap());
        assert_eq!(printed(&text), text);
    }
}

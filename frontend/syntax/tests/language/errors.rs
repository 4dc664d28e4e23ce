use fiatgen_syntax::{expression, load};

use crate::{module, refusal};

#[test]
fn a_message_has_place_line_caret_cause_and_way_out() {
    let expected = "\
test.fg:2:15: `f` calls itself through `g`
 2 | fn g(x) { 1 + f(x) }
   |               ^
help: functions cannot be recursive; loop with `fold`, `list_rec` or `nat_rec`";
    assert_eq!(refusal("fn f(x) { g(x) }\r\nfn g(x) {\t1 + f(x) }\r\n"), expected);
}

#[test]
fn each_mistake_is_named_at_its_place() {
    // `@` marks where the caret belongs.
    for (text, expected) in [
        ("fn f() { /* é */ @× }", "unexpected character '×'"),
        ("fn f() { 1 } @/* /* */", "this comment never ends"),
        ("fn f() { @\"a\\\" }", "this string never ends"),
        ("fn f() { \"é@\\é\" }", "unknown escape"),
        ("fn f() { \"@\\u{d800}\" }", "unknown escape"),
        ("fn f() { @0x }", "`0x` is not a number"),
        ("fn f() { @12ab }", "`12ab` is not a number"),
        ("fn f() { 1 < 2 @< 3 }", "comparisons do not chain"),
        ("fn f() { 1 == 1 + 1 @!= 3 }", "comparisons do not chain"),
        ("fn f() { (1@,) }", "a tuple cannot have just one part"),
        ("fn f() { [1 @2] }", "expected `,` or `]`, found `2`"),
        ("fn f() { 1@; }", "expected `}`, found `;`"),
        ("fn f() { if true { 1 } @}", "expected `else`"),
        ("fn f() { assert 1 @< 2; 0 }", "expected `==`"),
        ("fn f() { 1 + @", "expected an expression, found the end of the text"),
        ("@let x = 1;", "expected `fn`, `rule` or `type`, found `let`"),
        ("fn f(a, (b, @a)) { 1 }", "`a` is bound twice"),
        ("fn f() { 1 } fn @f() { 2 }", "`f` is defined twice"),
        ("fn f() { { let x = 1; x } + @x }", "`x` is not defined"),
        ("fn f() { @tuple(1, 2) }", "`tuple` is not defined"),
        ("fn map(f, xs) { @map(f, xs) }", "`map` calls itself"),
        ("fn f(x) { @upper(x) }", "`upper` is not allowed here"),
        ("fn f() { 1 + @true }", "expected `Int`, found `Bool`"),
        ("fn f() { (1 @< 2) + 3 }", "expected `Int`, found `Bool`"),
        ("fn f() { if @1 { 2 } else { 3 } }", "expected `Bool`, found `Int`"),
        ("fn f() { [1, @\"a\"] }", "expected `Int`, found `Str`"),
        ("fn f() { map(|x| !@x, [1]) }", "expected `Bool`, found `Int`"),
        ("fn f() { let id = |x| x; (id(1), id(@true)) }", "expected `Int`, found `Bool`"),
        ("fn f() { let @(a, b) = (1, 2, 3); a }", "expected `(_, _)`, found `(Int, Int, Int)`"),
        ("fn f<T>(x: T) -> Int { @x }", "expected `Int`, found `T`"),
        ("fn f<A, B>(x: A) -> B { @x }", "expected `B`, found `A`"),
        ("fn f(x) { x(@x) }", "a type would contain itself"),
        ("fn f() { @add(1) }", "this takes 2 arguments but is given 1"),
        ("fn f() { @1(2) }", "its type `Int` is not a function"),
        ("fn f(x: @i64) { x }", "`i64` is not a type"),
        ("type A = [B]; type B = (@A, Int);", "the type `A` contains itself"),
        ("type @Int = Bool;", "`Int` is a built-in type"),
        ("rule r(n: Int): n + 0 => @true;", "both sides of a rule must have the same type"),
        ("rule r(n: Int): n + 0 => n if @n;", "the condition of a rule must be a `Bool`"),
        ("rule r(n: Int, @m: Int): n + 0 => m;", "`m` does not stand in the pattern"),
        ("rule r(n: Int): @n => n;", "a pattern cannot be just a variable"),
        ("rule r(n: Int): 1 + @abs(n) => n;", "this cannot stand in a pattern"),
        ("rule r(n: Int): n + 0 => @lower(n);", "`lower` is not allowed here"),
        ("rule r(n): n + 0 => n; rule @r(n): 0 + n => n;", "`r` is defined twice"),
    ] {
        let column = text.chars().position(|c| c == '@').unwrap() + 1;
        let message = refusal(&text.replace('@', ""));
        assert!(message.starts_with(&format!("test.fg:1:{column}: ")), "{text}\n{message}");
        assert!(message.contains(expected), "{text}\n{message}");
    }
}

#[test]
fn an_error_leaves_the_module_as_it_was() {
    let mut module = module("");
    let before = format!("{module:?}");
    let text = "type T = Int; fn f() { 1 } rule a(n): n + 0 => n; rule b(n): n + 0 => true;";
    assert!(load(&mut module, "bad.fg", text).is_err());
    assert!(expression(&mut module, "bad", "1 2").is_err());
    assert_eq!(format!("{module:?}"), before);
}

#[test]
fn damaged_text_is_accepted_or_refused_but_never_panics() {
    let text = "type P = (Int, [Option<Str>]); again rule r<A>(a: A, const n: Int): fst((a, n)) => a \
        if upper(n) >= -0x1_0; fn f(g: fn(P) -> Nat, (x, _)) { let (a, b): P = (x, [Some(\"é\\u{41}\")]); \
        assert a == 1; /* é */ if !(a < 0b1) { || g((a, b)) } else { || head(a, [a << 2]) } } // é";
    module(text);
    let cuts: Vec<usize> = text.char_indices().map(|(index, _)| index).collect();
    let mut refused = 0;
    for cut in cuts.windows(2) {
        let (before, after) = (&text[..cut[0]], &text[cut[1]..]);
        for rest in ["", "(", ")", "|", "\"", "\\", "é", "\r", ",", "a", "-"] {
            for damaged in [format!("{before}{rest}{after}"), format!("{before}{rest}")] {
                if let Err(error) = load(&mut fiatgen_syntax::prelude(), "test.fg", &damaged) {
                    assert_eq!(error.to_string().lines().count(), 4, "{error}");
                    refused += 1;
                }
            }
        }
    }
    assert!(refused > cuts.len() * 15);
}

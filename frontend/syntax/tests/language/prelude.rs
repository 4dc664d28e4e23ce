use fiatgen_ir::InterpretError;

use crate::{module, run, values};

#[test]
fn each_function_on_usual_and_edge_cases() {
    values(
        "",
        &[
            ("(reverse([1, 2, 3]), reverse([]))", "([3, 2, 1], [])"),
            ("map(|x| x * x, [1, 2, 3])", "[1, 4, 9]"),
            ("flat_map(|x| range(0, x), [2, 0, 3])", "[0, 1, 0, 1, 2]"),
            ("filter(|x| x % 2 == 1, [1, 2, 3])", "[1, 3]"),
            ("(zip([1, 2, 3], [4, 5]), zip([1], [4, 5]))", "([(1, 4), (2, 5)], [(1, 4)])"),
            ("(zip_with(sub, [9, 7, 3], [4, 5]), zip_with(sub, [1], [4, 5]))", "([5, 2], [-3])"),
            ("(len([]), len([(), ()]))", "(0, 2)"),
            ("(range(-1, 2), range(2, 2), range(3, 2))", "([-1, 0, 1], [], [])"),
            ("(repeat(7, 2), repeat(7, -1))", "([7, 7], [])"),
            ("(append([1, 2], [3]), concat([[1, 2], [], [3]]))", "([1, 2, 3], [1, 2, 3])"),
            ("map(|n| take(n, [1, 2, 3]), [-1, 0, 2, 5])", "[[], [], [1, 2], [1, 2, 3]]"),
            ("map(|n| drop(n, [1, 2, 3]), [-1, 0, 2, 5])", "[[1, 2, 3], [1, 2, 3], [3], []]"),
            ("(head(0, [1, 2]), head(0, []), last(0, [1, 2]), last(0, []))", "(1, 0, 2, 0)"),
            ("(tail([1, 2]), tail([]))", "([2], [])"),
            ("map(|i| nth(0, i, [5, 6]), [-1, 0, 1, 2])", "[0, 5, 6, 0]"),
            ("enumerate([7, 8, 9])", "[(0, 7), (1, 8), (2, 9)]"),
            ("(sum([]), sum([1, 2, 3]))", "(0, 6)"),
            ("map(|xs| all(|x| x, xs), [[], [true], [false, true]])", "[true, true, false]"),
            ("map(|xs| any(|x| x, xs), [[], [false], [true, false]])", "[false, false, true]"),
            ("[min(1, 2), min(2, 1), max(1, 2), max(2, 1), abs(-3), abs(3)]", "[1, 1, 2, 2, 3, 3]"),
            ("scan(|s, x| (s, s + x), 10, [1, 2, 3])", "([10, 11, 13], 16)"),
        ],
    );
}

#[test]
fn callers_functions_run_from_the_first_element() {
    // The first call to run reports its argument.
    let file = "fn stop(x, result) { assert x == 0; result }";
    for input in [
        "map(|x| stop(x, 0), [1, 2])",
        "flat_map(|x| stop(x, []), [1, 2])",
        "filter(|x| stop(x, true), [1, 2])",
        "zip_with(stop, [1, 2], [3, 4])",
        "scan(|s, x| stop(x, (s, s)), 0, [1, 2])",
        "all(|x| stop(x, true), [1, 2])",
        "any(|x| stop(x, true), [1, 2])",
    ] {
        let first = InterpretError::FalseAssertion(1.into(), 0.into());
        assert_eq!(run(module(file), input), Err(first), "{input}");
    }
}

#[test]
fn long_lists_stay_within_the_step_limit() {
    // A quadratic function would take 200 million calls.
    let input = "{
        let n = 20_000;
        let xs = range(0, n);
        (nth(0, n - 1, xs), map(len, [
            map(fst, zip(xs, xs)), map(snd, enumerate(xs)), zip_with(add, xs, xs),
            flat_map(|x| [x], xs), concat(map(|x| [x], xs)), filter(|_| true, xs),
            append(take(n / 2, xs), drop(n / 2, xs)), fst(scan(|s, x| (x, s), 0, repeat(0, n))),
        ]))
    }";
    values("", &[(input, &format!("(19999, {:?})", [20_000; 8]))]);
}

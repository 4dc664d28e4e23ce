//! The engine on the paper's microbenchmarks, and its growth up to a million binders.

use std::time::{Duration, Instant};

use criterion::Criterion;
use fiatgen_ir::{Arena, DefId, Module};
use fiatgen_rewrite::{Residual, RuleSet};

/// Each benchmark, the lets and the text that its result must have, and the seconds that the Coq
/// rewriter's rewriting phase took on an AMD Zen 5.
const PAPER: [(&str, &str, usize, &str, f64); 4] = [
    ("Plus0Tree", "|v| plus0_tree(3, 1000, v)", 0, "|v| v + v + (v + v) + (", 0.17),
    ("UnderLetsPlus0", "|v| under_lets_plus0(5000, v)", 5000, "let v_3 = v_2 + v_2;", 3.0),
    ("LiftLetsMap", "|v| lift_lets_map(100, 100, v)", 10_000, "let y = v + v;", 2.2),
    ("Sieve", "sieve(5000)", 0, "4987, 4993, 4999]", 6.3),
];

fn load(expression: &str) -> (Module, DefId) {
    let mut module: Module = fiatgen_syntax::prelude();
    fiatgen_syntax::load(&mut module, "paper.fg", include_str!("../terms/paper.fg"))
        .expect("it is well typed");
    let id: DefId =
        fiatgen_syntax::expression(&mut module, "term", expression).expect("it is well typed");
    (module, id)
}

/// Specialises the term and hands over the result with the bytes that it took.
fn rewrite<T>(module: &Module, id: DefId, then: impl FnOnce(&Residual<'_>, usize) -> T) -> T {
    let (arena, rules, term) = (Arena::default(), RuleSet::new([module]), module.global(id));
    let residual: Residual<'_> =
        fiatgen_fold::engine(&arena, &rules).rules_only().normalise(&term).expect("it ends");
    then(
        &residual,
        arena.bytes() + size_of_val(&residual.terms[..]) + size_of_val(&residual.vars[..]),
    )
}

fn microbenchmarks(criterion: &mut Criterion) {
    let mut lines: Vec<String> = Vec::new();
    for (name, expression, lets, excerpt, coq_seconds) in PAPER {
        let (module, id) = load(expression);
        let text: String =
            rewrite(&module, id, |residual, _| residual.print().expect("it is short"));
        assert!(
            text.matches("let ").count() == lets && text.contains(excerpt) && !text.contains("+ 0"),
            "{name} is wrong"
        );
        let mut samples: Vec<Duration> = Vec::new();
        criterion.bench_function(name, |bencher| {
            bencher.iter_custom(|count| {
                let start: Instant = Instant::now();
                (0..count).for_each(|_| rewrite(&module, id, |_, _| ()));
                samples.push(start.elapsed() / count as u32);
                start.elapsed()
            });
        });
        samples.sort();
        if let Some(median) = samples.get(samples.len() / 2) {
            lines.push(format!(
                "{name}: {median:.2?}, 1/{:.0} of Coq's time",
                coq_seconds / median.as_secs_f64()
            ));
        }
    }
    println!("{}", lines.join("\n"));
}

/// Parses, specialises and prints chains of lets. Linear growth keeps the figures per binder level.
fn growth() {
    println!(
        "{:>9}  {:>26}  {:>26}",
        "binders", "computed: ns, bytes each", "written out: ns, bytes each"
    );
    for binders in [10_000, 100_000, 1_000_000] {
        let written_out: String = format!("|v| {{ {} v }}", "let v = v + v + 0;\n".repeat(binders));
        let [computed, written] =
            [format!("|v| under_lets_plus0({binders}, v)"), written_out].map(|expression| {
                let start: Instant = Instant::now();
                let (module, id) = load(&expression);
                let bytes: usize = rewrite(&module, id, |residual, bytes| {
                    assert_eq!(
                        residual.print().expect("it is within the limit").matches("let ").count(),
                        binders
                    );
                    bytes + size_of_val(&module.nodes[..])
                });
                format!("{}, {}", start.elapsed().as_nanos() / binders as u128, bytes / binders)
            });
        println!("{binders:>9}  {computed:>26}  {written:>26}");
    }
}

fn main() {
    let criterion: Criterion =
        Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(200));
    microbenchmarks(&mut criterion.measurement_time(Duration::from_secs(1)).configure_from_args());
    growth();
}

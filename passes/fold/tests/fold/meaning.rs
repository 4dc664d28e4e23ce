//! Specialising never changes what a term evaluates to.

use fiatgen_ir::{Arena, Data, Interval, interpret};
use fiatgen_rewrite::RuleSet;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::terms::{DATA, Terms, Ty};

const PARAMS: &str = "bit: Int, byte: Int, small: Int, any: Int, flag: Bool, list: [Int], pair: (Int, Int), maybe: Option<Int>";
const NAMES: [&str; 8] = ["bit", "byte", "small", "any", "flag", "list", "pair", "maybe"];
const TYPES: [Ty; 8] =
    [Ty::Int, Ty::Int, Ty::Int, Ty::Int, Ty::Bool, Ty::List, Ty::Pair, Ty::Option];
const RANGES: [(i32, i32); 3] = [(0, 1), (0, 255), (-9, 6)];

fn arguments(rng: &mut ChaCha8Rng) -> Vec<Data> {
    let (flag, length, present) = (rng.random(), rng.random_range(0..3), rng.random::<bool>());
    let mut int = |(lo, hi): (i32, i32)| {
        Data::Int([lo, hi, rng.random_range(lo..=hi)][rng.random_range(0..3)].into())
    };
    let mut args: Vec<Data> = RANGES.map(&mut int).into();
    let mut any = || int((-300, 300));
    args.extend([any(), Data::Bool(flag), Data::List((0..length).map(|_| any()).collect())]);
    args.extend([Data::Tuple(vec![any(), any()]), Data::Option(present.then(|| Box::new(any())))]);
    args
}

#[test]
fn specialising_keeps_the_value_and_its_bounds() {
    let rules = RuleSet::new([fiatgen_fold::folding_rules()]);
    let ranges = RANGES.map(|(lo, hi)| Interval::new(lo, hi));
    let (mut compared, mut bounded) = (0, 0);
    for seed in 0..3000 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let scope = NAMES.iter().map(|name| name.to_string()).zip(TYPES).collect();
        let ty = if seed % 2 == 0 { Ty::Int } else { DATA[seed as usize % DATA.len()] };
        let body = Terms { rng: &mut rng, scope }.term(ty, 2 + seed as u32 % 3);
        let mut module = fiatgen_syntax::prelude();
        fiatgen_syntax::load(&mut module, "random", &format!("fn before({PARAMS}) {{ {body} }}"))
            .unwrap();

        let (arena, before) = (Arena::default(), module.find("before").unwrap());
        let mut engine = fiatgen_fold::engine(&arena, &rules);
        let inputs: Vec<_> =
            NAMES.iter().enumerate().map(|(i, name)| engine.input(name, ranges.get(i))).collect();
        let value = engine.call(&before, &inputs).unwrap();
        let residual = engine.finish(value).unwrap();
        let (text, bounds) = (residual.print().unwrap(), residual.bounds(value));
        let mut result = fiatgen_syntax::prelude();
        fiatgen_syntax::load(&mut result, "residual", &format!("fn after({PARAMS}) {{ {text} }}"))
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));

        for _ in 0..6 {
            let args = arguments(&mut rng);
            let expected = interpret(&before, &args).unwrap();
            let actual = interpret(&result.find("after").unwrap(), &args).unwrap();
            assert_eq!(actual, expected, "seed {seed}, on {args:?}\n{body}\nbecame\n{text}");
            compared += 1;
            if let (Data::Int(x), Some((lo, hi))) = (&expected, bounds) {
                assert!(lo <= x && x <= hi, "seed {seed}: {x} is outside [{lo}, {hi}]\n{body}");
                bounded += usize::from(lo != hi);
            }
        }
    }
    assert!(bounded * 20 > compared, "too few terms had bounds to test: {bounded} of {compared}");
}

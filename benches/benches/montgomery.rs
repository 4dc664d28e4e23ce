//! The latency of Montgomery `mul` and `square`: the x86-64 backend beside the `fiat-crypto` crate.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::Criterion;
use fiatgen::Generator;
use fiatgen::internal::Plan;
use fiatgen_benches::geometric_mean;

/// `out = a * b`. A squaring ignores `b`. Both sides are called through this type, never inlined.
type Operation = unsafe extern "C" fn(*mut u64, *const u64, *const u64);

struct Race {
    name: &'static str,
    ours: Operation,
    fiat: Operation,
}

macro_rules! race {
    ($field:literal, $operation:literal, $fiat:path, $($input:ident),*) => {{
        unsafe extern "C" fn fiat(out: *mut u64, first: *const u64, second: *const u64) {
            let [$($input),*, ..] = [first, second];
            // SAFETY: the caller passes whole elements, and the output is apart from the inputs.
            unsafe { $fiat(&mut *out.cast(), $(&*$input.cast()),*) }
        }
        Race { name: concat!($field, " ", $operation), ours: generate($field, $operation), fiat }
    }};
}

fn generate(field: &str, operation: &str) -> Operation {
    let plan: Plan = Plan::new(&Generator::new(field).backend("x86-64").operations([operation]))
        .expect("the field is known");
    let loaded = plan
        .backend
        .load(&plan.unit(&plan.operations).expect("it is proved"))
        .expect("this CPU has BMI2 and ADX");
    // SAFETY: the code has this signature, and it is never unloaded.
    unsafe { std::mem::transmute::<*const u8, Operation>(Box::leak(Box::new(loaded)).entry(0)) }
}

/// Makes `2 * pairs` calls, each on the result of the one before.
fn chain(operation: Operation, pairs: u64) -> ([u64; 6], Duration) {
    let (operation, factor): (Operation, [u64; 6]) = (black_box(operation), [7, 5, 3, 2, 1, 1]);
    let (mut x, mut y): ([u64; 6], [u64; 6]) = (factor, [0; 6]);
    let start: Instant = Instant::now();
    for _ in 0..pairs {
        // SAFETY: no field here has more than six words.
        unsafe {
            operation(y.as_mut_ptr(), x.as_ptr(), factor.as_ptr());
            operation(x.as_mut_ptr(), y.as_ptr(), factor.as_ptr());
        }
    }
    (x, start.elapsed())
}

fn main() {
    use fiat_crypto::{p256_64 as p256, p384_64 as p384, secp256k1_montgomery_64 as k1};
    let races: [Race; 6] = [
        race!("p256", "mul", p256::fiat_p256_mul, a, b),
        race!("p256", "square", p256::fiat_p256_square, a),
        race!("p384", "mul", p384::fiat_p384_mul, a, b),
        race!("p384", "square", p384::fiat_p384_square, a),
        race!("secp256k1", "mul", k1::fiat_secp256k1_montgomery_mul, a, b),
        race!("secp256k1", "square", k1::fiat_secp256k1_montgomery_square, a),
    ];
    let mut criterion: Criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let mut gains: Vec<f64> = Vec::new();
    for Race { name, ours, fiat } in races {
        assert_eq!(chain(ours, 1000).0, chain(fiat, 1000).0, "{name} disagrees with fiat-crypto");
        let [ours, fiat] = [("x86-64", ours), ("fiat-crypto", fiat)].map(|(side, operation)| {
            let mut best: f64 = f64::INFINITY;
            criterion.bench_function(&format!("{name}/{side}"), |bencher| {
                bencher.iter_custom(|calls| {
                    let elapsed: Duration = chain(operation, calls).1 / 2;
                    if calls >= 1000 {
                        best = best.min(elapsed.as_secs_f64() / calls as f64);
                    }
                    elapsed
                });
            });
            best
        });
        gains.push(fiat / ours);
    }
    println!(
        "x86-64 is {:.2} times as fast as fiat-crypto, by geometric mean",
        geometric_mean(&gains)
    );
}

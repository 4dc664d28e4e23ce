//! Every function of the `fiat-crypto` crate against ours, on extreme inputs.
//!
//! The interpreter stands for our side. The tests of each backend hold its code to the interpreter.

use fiatgen::Generator;
use fiatgen::Strategy::{self, Dettman, Montgomery, Saturated, Solinas};
use fiatgen::internal::Plan;
use fiatgen_ir::int::{self, Int};
use pastey::paste;

use crate::routes::{Call, Generated};

/// One of their functions, from the limbs of each input to the limbs of each output.
type Theirs = fn(&[Vec<Int>]) -> Vec<Vec<Int>>;

/// A type in their signatures. Limbs that are missing are 0.
trait Limbs {
    fn read(limbs: &[Int]) -> Self;
    fn limbs(&self) -> Vec<Int>;
}

macro_rules! scalars {
    ($($ty:ty)*) => {$(
        impl Limbs for $ty {
            fn read(limbs: &[Int]) -> Self {
                limbs.first().map_or(0, |limb| int::low_u64(limb).try_into().unwrap())
            }
            fn limbs(&self) -> Vec<Int> {
                vec![Int::from(*self)]
            }
        }
    )*};
}
scalars!(u8 u32 u64);

impl<T: Limbs, const N: usize> Limbs for [T; N] {
    fn read(limbs: &[Int]) -> Self {
        assert!(limbs.is_empty() || limbs.len() == N, "they take {N} limbs, not {}", limbs.len());
        std::array::from_fn(|i| T::read(limbs.get(i..).unwrap_or(&[])))
    }
    fn limbs(&self) -> Vec<Int> {
        self.iter().flat_map(T::limbs).collect()
    }
}

macro_rules! elements {
    ($($ty:ty),*) => {$(
        impl Limbs for $ty {
            fn read(limbs: &[Int]) -> Self {
                Self(Limbs::read(limbs))
            }
            fn limbs(&self) -> Vec<Int> {
                self.0.limbs()
            }
        }
    )*};
}

/// Each entry is a function's name, a name for each output, and how each input is passed.
macro_rules! functions {
    ($field:tt: $($name:ident($($out:ident)* <- $($pass:ident)*))*) => {
        &[$((stringify!($name), |inputs| {
            #[allow(unused_mut, unused_variables, reason = "some functions have no input")]
            let mut inputs = inputs.iter();
            $(let mut $out = Limbs::read(&[]);)*
            paste!([<fiat_ $field _ $name>])(
                $(&mut $out,)*
                $(functions!(@$pass Limbs::read(inputs.next().unwrap())),)*
            );
            vec![$(Limbs::limbs(&$out)),*]
        })),*]
    };
    (@array $input:expr) => { &$input };
    (@word $input:expr) => { $input };
}

macro_rules! interface {
    (Montgomery $field:tt) => {{
        paste!(elements!(
            [<fiat_ $field _montgomery_domain_field_element>],
            [<fiat_ $field _non_montgomery_domain_field_element>]
        ););
        functions!($field:
            mul(x <- array array) square(x <- array) add(x <- array array) sub(x <- array array)
            opp(x <- array) from_montgomery(x <- array) to_montgomery(x <- array)
            nonzero(x <- array) selectznz(x <- word array array) to_bytes(x <- array)
            from_bytes(x <- array) set_one(x <-) msat(x <-) divstep_precomp(x <-)
            divstep(d f g v r <- word array array array array)
        )
    }};
    (Solinas $field:tt $($more:ident)*) => {{
        paste!(elements!(
            [<fiat_ $field _loose_field_element>], [<fiat_ $field _tight_field_element>]
        ););
        functions!($field:
            carry_mul(x <- array array) carry_square(x <- array) carry(x <- array)
            add(x <- array array) sub(x <- array array) opp(x <- array) relax(x <- array)
            selectznz(x <- word array array) to_bytes(x <- array) from_bytes(x <- array)
            $($more(x <- array))*
        )
    }};
    ($strategy:ident $field:tt) => {
        functions!($field: mul(x <- array array) square(x <- array))
    };
}

/// Each line is a module of theirs: the name in its functions, and how to generate the same.
macro_rules! fields {
    ($($module:ident: $field:tt, $strategy:ident, $prime:expr $(, $limbs:literal)? $(=> $more:ident)?;)*) => {$(
        #[test]
        #[allow(non_local_definitions, reason = "each module's types serve one test")]
        fn $module() {
            use fiat_crypto::$module::*;
            let word = stringify!($module).rsplit('_').next().unwrap().parse().unwrap();
            let request = Generator::new($prime).word_bits(word)$(.limbs($limbs))?;
            assert_agrees(request, $strategy, interface!($strategy $field $($more)?));
        }
    )*};
}

fn assert_agrees(request: Generator, strategy: Strategy, functions: &[(&str, Theirs)]) {
    let plan = Plan::new(&request.strategy(strategy).backend("rust")).unwrap();
    let operation = |name: &str| name.replace("set_one", "one").replace("scmul_", "scmul");
    let operations: Vec<String> = functions.iter().map(|(name, _)| operation(name)).collect();
    let generated = Generated { unit: plan.unit(&operations).unwrap(), plan };
    let p = generated.plan.modulus.value();
    for (&(name, theirs), function) in functions.iter().zip(&generated.unit.functions) {
        assert_eq!(name, function.name);
        // Each of our results here is within the bounds of the interface.
        for Call { inputs, outputs: ours } in generated.right_calls(function) {
            let theirs = theirs(&inputs);
            if strategy == Montgomery || matches!(name, "to_bytes" | "selectznz" | "relax") {
                assert_eq!(ours, theirs, "{name}{inputs:?}");
                continue;
            }
            let value = |outputs: &[Vec<Int>]| function.contract.outputs[0].eval(&outputs[0]) % p;
            assert_eq!(value(&ours), value(&theirs), "{name}{inputs:?}");
            // So their results can be our inputs.
            let broken = function.contract.broken_promise(&inputs, &theirs);
            assert_eq!(broken, None, "their {name}{inputs:?}");
        }
    }
}

fields! {
    curve25519_32: 25519, Solinas, "curve25519" => carry_scmul_121666;
    curve25519_64: 25519, Solinas, "curve25519" => carry_scmul_121666;
    p448_solinas_32: p448, Solinas, "p448", 16;
    p448_solinas_64: p448, Solinas, "p448", 8;
    p521_32: p521, Solinas, "p521";
    p521_64: p521, Solinas, "p521";
    poly1305_32: poly1305, Solinas, "poly1305";
    poly1305_64: poly1305, Solinas, "poly1305", 3;

    curve25519_solinas_64: curve25519_solinas, Saturated, "curve25519";
    secp256k1_dettman_32: secp256k1_dettman, Dettman, "secp256k1", 10;
    secp256k1_dettman_64: secp256k1_dettman, Dettman, "secp256k1", 5;

    curve25519_scalar_32: "25519_scalar", Montgomery, "curve25519-scalar";
    curve25519_scalar_64: "25519_scalar", Montgomery, "curve25519-scalar";
    p224_32: p224, Montgomery, "p224";
    p224_64: p224, Montgomery, "p224";
    p256_32: p256, Montgomery, "p256";
    p256_64: p256, Montgomery, "p256";
    p256_scalar_32: p256_scalar, Montgomery, "p256-scalar";
    p256_scalar_64: p256_scalar, Montgomery, "p256-scalar";
    p384_32: p384, Montgomery, "p384";
    p384_64: p384, Montgomery, "p384";
    p384_scalar_32: p384_scalar, Montgomery, "p384-scalar";
    p384_scalar_64: p384_scalar, Montgomery, "p384-scalar";
    p434_64: p434, Montgomery, "2^216 * 3^137 - 1";
    secp256k1_montgomery_32: secp256k1_montgomery, Montgomery, "secp256k1";
    secp256k1_montgomery_64: secp256k1_montgomery, Montgomery, "secp256k1";
    secp256k1_montgomery_scalar_32: secp256k1_montgomery_scalar, Montgomery, "secp256k1-scalar";
    secp256k1_montgomery_scalar_64: secp256k1_montgomery_scalar, Montgomery, "secp256k1-scalar";
    sm2_32: sm2, Montgomery, "sm2";
    sm2_64: sm2, Montgomery, "sm2";
    sm2_scalar_32: sm2_scalar, Montgomery, "sm2-scalar";
    sm2_scalar_64: sm2_scalar, Montgomery, "sm2-scalar";
}

//! `ark-ff` and `p256` behind the C signatures of generated code.

use ark_ff::{Field, Fp256, Fp384, MontBackend, MontConfig};
use p256::elliptic_curve::hazmat::FieldArithmetic;

#[derive(MontConfig)]
#[modulus = "21888242871839275222246405745257275088696311157297823662689037894645226208583"]
#[generator = "3"]
pub struct Bn254;

#[derive(MontConfig)]
#[modulus = "4002409555221667393417789825735904156556882819939007885332058136124031650490837864442687629129015664037894272559787"]
#[generator = "2"]
pub struct Bls12_381;

#[derive(MontConfig)]
#[modulus = "115792089210356248762697446949407573530086143415290314195533631308867097853951"]
#[generator = "6"]
pub struct P256;

macro_rules! export {
    ($element:ty, $mul:ident, $square:ident) => {
        #[unsafe(no_mangle)]
        pub extern "C" fn $mul(out: &mut $element, a: &$element, b: &$element) {
            *out = *a * b;
        }

        #[unsafe(no_mangle)]
        pub extern "C" fn $square(out: &mut $element, a: &$element) {
            *out = a.square();
        }
    };
}

export!(Fp256<MontBackend<Bn254, 4>>, ark_bn254_mul, ark_bn254_square);
export!(Fp384<MontBackend<Bls12_381, 6>>, ark_bls12_381_mul, ark_bls12_381_square);

type ArkP256 = Fp256<MontBackend<P256, 4>>;
type CrateP256 = <p256::NistP256 as FieldArithmetic>::FieldElement;

/// Not constant-time, unlike the other inversions in the race.
#[unsafe(no_mangle)]
pub extern "C" fn ark_p256_inv(out: &mut ArkP256, a: &ArkP256) {
    *out = a.inverse().unwrap_or_default();
}

#[unsafe(no_mangle)]
pub extern "C" fn p256_inv(out: &mut CrateP256, a: &CrateP256) {
    *out = a.invert().unwrap_or(CrateP256::ZERO);
}

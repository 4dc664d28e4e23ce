//! What the templates know of the field.

use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::modular::Reduced;
use dashu_int::ops::UnsignedAbs;

use super::primitive_root::PrimitiveRoot;
use crate::Strategy;
use crate::plan::Plan;

/// The body of the module `constants`. With a generator, it has those of `ff::PrimeField` too.
pub fn definitions(plan: &Plan, root: Option<&PrimitiveRoot>) -> String {
    let p: UBig = plan.modulus.value().unsigned_abs();
    let is_unique: bool = matches!(plan.field.strategy(), Strategy::Montgomery | Strategy::Barrett);
    let mut text: String = format!(
        "pub type Word = u{};\n\
         pub const LIMBS: usize = {};\n\
         pub const BITS: u32 = {};\n\
         pub const MODULUS: &str = \"{p:#x}\";\n\
         /// Whether equal elements have equal limbs.\n\
         pub const LIMBS_ARE_UNIQUE: bool = {is_unique};\n",
        plan.target.word_bits,
        plan.field.limbs(),
        plan.modulus.bits(),
    );
    let Some(root) = root else { return text };

    let (ring, order): (ConstDivisor, UBig) = (ConstDivisor::new(p.clone()), &p - 1u8);
    let twos: usize = order.trailing_zeros().unwrap_or(0);
    let generator: Reduced<'_> = ring.reduce(root.value);
    let power = |exponent: UBig| -> UBig { generator.pow(&exponent).residue() };
    text += &format!("pub const S: u32 = {twos};\n");
    for (name, value) in [
        ("TWO_INV", (&p + 1u8) >> 1),
        ("GENERATOR", generator.residue()),
        ("ROOT_OF_UNITY", power(&order >> twos)),
        ("ROOT_OF_UNITY_INV", power(&order - (&order >> twos))),
        ("DELTA", power(UBig::ONE << twos)),
    ] {
        text += &format!("pub const {name}: &str = \"{value:#x}\";\n");
    }
    text
}

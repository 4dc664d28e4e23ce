//! Inputs at the edges of a contract's bounds.

use fiatgen_ir::{Contract, Int, Interval, Param};

use super::dice::Dice;

/// `count` sets of inputs within the bounds of their limbs: all least, all greatest, then a mix of
/// extreme and random limbs. They ignore [`Contract::requires`]: filter by [`Contract::admits`].
pub fn extreme_inputs(contract: &Contract, seed: u64, count: usize) -> Vec<Vec<Vec<Int>>> {
    let mut dice: Dice = Dice::new(seed);
    let inputs = |round: usize| -> Vec<Vec<Int>> {
        let mut value = |bounds: &Interval| match round {
            0 => bounds.lo.clone(),
            1 => bounds.hi.clone(),
            _ if round.is_multiple_of(4) => dice.uniform(bounds),
            _ => dice.extreme(bounds),
        };
        let limbs = |param: &Param| param.limbs.iter().map(|limb| value(&limb.bounds)).collect();
        contract.inputs.iter().map(limbs).collect()
    };
    (0..count).map(inputs).collect()
}

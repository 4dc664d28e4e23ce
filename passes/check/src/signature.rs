//! That a contract makes sense, and that a program has its arguments.

use fiatgen_ir::{Contract, Fact, Formula, Interval, Limb, Param, ParamRef, Program, Scalar};

use crate::shape::MAX_SHIFT;
use crate::{Unproved, Widths, require};

/// An argument, or one limb of it.
type Mention = (ParamRef, Option<usize>);

pub(crate) fn check(
    contract: &Contract,
    program: &Program,
    widths: Widths,
) -> Result<(), Unproved> {
    require((1..=widths.widest_bits.min(MAX_SHIFT)).contains(&contract.word_bits), None, || {
        format!("a word of {} bits fits the machine", contract.word_bits)
    })?;
    let count = |param: &Param| param.limbs.len();
    let has_arguments: bool =
        program.inputs.iter().map(Vec::len).eq(contract.inputs.iter().map(count))
            && program.outputs.iter().map(Vec::len).eq(contract.outputs.iter().map(count));
    require(has_arguments, None, || "the program has the arguments of its contract".to_owned())?;
    check_contract(contract)?;
    for (param, ids) in contract.inputs.iter().zip(&program.inputs) {
        let fits = |range: &Interval| range.fits_unsigned(contract.storage_bits(param));
        require(
            ids.iter().all(|id| program.ranges.get(id.index()).is_some_and(fits)),
            None,
            || format!("the ranges of {} fit its storage", param.name),
        )?;
    }
    Ok(())
}

pub(crate) fn check_contract(contract: &Contract) -> Result<(), Unproved> {
    for param in contract.inputs.iter().chain(&contract.outputs) {
        require(suits_storage(contract, param), None, || {
            format!("the limbs of {} suit its storage", param.name)
        })?;
    }
    for (facts, outputs) in [(&contract.requires, 0), (&contract.ensures, contract.outputs.len())] {
        let exists = |(which, limb): Mention| {
            let is_known: bool = match which {
                ParamRef::Input(index) => index < contract.inputs.len(),
                ParamRef::Output(index) => index < outputs,
            };
            is_known && limb.is_none_or(|limb| limb < contract.param(which).limbs.len())
        };
        require(facts.iter().flat_map(fact_mentions).all(exists), None, || {
            "the contract speaks only of arguments that it has, and assumes nothing of outputs"
                .to_owned()
        })?;
    }
    Ok(())
}

/// Signatures and doc comments take a bit to be 0 or 1, and a lone limb to be the whole number.
fn suits_storage(contract: &Contract, param: &Param) -> bool {
    let suits = |limb: &Limb| {
        limb.shift <= MAX_SHIFT
            && limb.bounds.fits_unsigned(contract.storage_bits(param))
            && (param.scalar != Scalar::Bit || limb.bounds == Interval::unsigned(1))
    };
    param.limbs.iter().all(suits)
        && (param.is_array || matches!(param.limbs[..], [Limb { shift: 0, .. }]))
}

fn fact_mentions(fact: &Fact) -> Vec<Mention> {
    match fact {
        Fact::Equal(a, b) | Fact::Below(a, b) | Fact::MagnitudeBelow(a, b) => {
            [a, b].map(mentions).concat()
        }
        Fact::Congruent(a, b, modulus) => [a, b, modulus].map(mentions).concat(),
        Fact::Inverse { out, of, scale, modulus } => {
            [vec![(*out, None), (*of, None)], mentions(scale), mentions(modulus)].concat()
        }
        Fact::SquareRoot { out, is_square, of, scale, modulus } => {
            let params: Vec<Mention> = [out, is_square, of].map(|which| (*which, None)).into();
            [params, mentions(scale), mentions(modulus)].concat()
        }
        Fact::Odd(a) => vec![(*a, None)],
        Fact::ZeroTogether(a, b) => vec![(*a, None), (*b, None)],
        Fact::Chooses { out, bit, if_zero, if_one } => {
            [out, bit, if_zero, if_one].map(|which| (*which, None)).into()
        }
    }
}

fn mentions(formula: &Formula) -> Vec<Mention> {
    match formula {
        Formula::Const(_) | Formula::Named(..) => Vec::new(),
        Formula::Eval(which) | Formula::Signed(which) | Formula::Parity(which) => {
            vec![(*which, None)]
        }
        Formula::Limb(which, index) => vec![(*which, Some(*index))],
        Formula::IsPositive(x) | Formula::Where(_, x) => mentions(x),
        Formula::Add(parts) | Formula::Sub(parts) | Formula::Mul(parts) => {
            parts.iter().flat_map(mentions).collect()
        }
        Formula::Select(parts) => parts.iter().flat_map(mentions).collect(),
    }
}

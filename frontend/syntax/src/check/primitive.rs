//! The types of the primitives.

use fiatgen_ir::Prim;

use crate::types::{BOOL, Former, INT, NAT, STR, Ty, Types};

/// The type of both operands of a binary operator, and of its result.
pub(super) fn operator_type(operator: Prim) -> (Ty, Ty) {
    match operator {
        Prim::Both | Prim::Either => (BOOL, BOOL),
        Prim::Eq | Prim::Ne | Prim::Lt | Prim::Le | Prim::Gt | Prim::Ge => (INT, BOOL),
        _ => (INT, INT),
    }
}

/// The type of a primitive, with new unknowns where it is polymorphic.
pub(super) fn primitive_type(types: &mut Types, prim: Prim) -> Ty {
    use Former::{Function, List, Option, Tuple};
    let (a, b): (Ty, Ty) = (types.unknown(), types.unknown());
    let mut make = |former: Former, parts: &[Ty]| types.compound(former, parts);
    // The parameters, then the result.
    let signature: &[Ty] = match prim {
        Prim::Add | Prim::Sub | Prim::Mul | Prim::Div | Prim::Rem => &[INT; 3],
        Prim::Shl | Prim::Shr | Prim::And | Prim::Or | Prim::Xor | Prim::Signed => &[INT; 3],
        Prim::Neg | Prim::Log2 | Prim::Lower | Prim::Upper | Prim::ValueBarrier => &[INT; 2],
        Prim::Comment => &[STR, a, a],
        Prim::Eagerly => &[a, a],
        Prim::MulLow | Prim::MulHigh | Prim::Join | Prim::Select | Prim::Clip => &[INT; 4],
        Prim::ShrDouble => &[INT; 5],
        Prim::Eq | Prim::Ne | Prim::Lt | Prim::Le | Prim::Gt | Prim::Ge => &[INT, INT, BOOL],
        Prim::Both | Prim::Either => &[BOOL; 3],
        Prim::Not => &[BOOL; 2],
        Prim::AddCarry | Prim::SubBorrow => &[INT, INT, INT, INT, make(Tuple, &[INT, INT])],
        Prim::MulSplit => &[INT, INT, INT, make(Tuple, &[INT, INT])],
        Prim::Weighted => {
            let term: Ty = make(Tuple, &[INT, INT]);
            &[make(List, &[term]), INT]
        }
        Prim::Assert => &[INT, INT, make(Tuple, &[])],
        Prim::Cons => &[a, make(List, &[a]), make(List, &[a])],
        Prim::None => &[make(Option, &[a])],
        Prim::Some => &[a, make(Option, &[a])],
        Prim::Fst => &[make(Tuple, &[a, b]), a],
        Prim::Snd => &[make(Tuple, &[a, b]), b],
        Prim::Fold => &[make(Function, &[b, a, b]), b, make(List, &[a]), b],
        Prim::ListRec => {
            let list: Ty = make(List, &[a]);
            &[b, make(Function, &[a, list, b, b]), list, b]
        }
        Prim::ListCase => {
            let list: Ty = make(List, &[a]);
            &[b, make(Function, &[a, list, b]), list, b]
        }
        Prim::NatRec => &[b, make(Function, &[NAT, b, b]), NAT, b],
        Prim::OptionCase => &[b, make(Function, &[a, b]), make(Option, &[a]), b],
        Prim::If | Prim::Tuple | Prim::List => unreachable!("{prim:?} has its own typing rule"),
    };
    make(Function, signature)
}

//! The only way from a function to its instructions, which holds them to the program.

use fiatgen_api::BackendError;
use fiatgen_api::assembly::Format;
use fiatgen_check_machine::aarch64::{self as checker, Convention, Frame};
use fiatgen_ir::Function;

use crate::allocate::{self, Body};
use crate::frame::{self, ARRAY_BASE, FUNCTION_POOL, INLINE_POOL, MAX_ARGUMENTS, Whole};
use crate::instruction::{Instruction, Op};
use crate::listing::Listing;
use crate::{encode, select, tidy};

/// Proved instructions, and all that the host language must be told about them. The arguments are
/// in `x0`, `x1` and so on, which may be written.
pub struct Inline {
    pub code: Vec<Instruction>,
    /// The other registers that may be written.
    pub clobbers: Vec<u8>,
    /// The register that points to the local array, and the number of words there.
    pub array: Option<(u8, usize)>,
}

/// A proved function and its bytes.
pub fn whole_function(
    function: &Function,
    format: Format,
) -> Result<(Whole, Vec<u8>), BackendError> {
    let whole: Whole =
        frame::whole_function(&compile(function, FUNCTION_POOL)?, &function.contract, format);
    let ret: Instruction = Instruction::new(Op::Return, &[], &[]);
    let code: Vec<Instruction> = [&whole.entry[..], &whole.body, &whole.exit, &[ret]].concat();
    let convention: &Convention = match format {
        Format::MachO => &checker::APPLE,
        Format::Elf | Format::Coff => &checker::AAPCS64,
    };
    Ok((whole, prove(function, &code, convention)?))
}

pub fn inline(function: &Function) -> Result<Inline, BackendError> {
    let body: Body = compile(function, INLINE_POOL)?;
    let code: Vec<Instruction> = frame::inline(&body);
    let array: Option<(u8, usize)> =
        (body.slot_count > 0).then_some((ARRAY_BASE, body.slot_count as usize));
    let count: u8 = argument_count(function) as u8;
    let clobbers: Vec<u8> = frame::written(&code).into_iter().filter(|&n| n >= count).collect();
    let clobbered: &[u8] = &(0..count).chain(clobbers.iter().copied()).collect::<Vec<u8>>();
    prove(function, &code, &Convention { clobbered, frame: Frame::Inline { array } })?;
    Ok(Inline { code, clobbers, array })
}

fn argument_count(function: &Function) -> usize {
    function.contract.outputs.len() + function.contract.inputs.len()
}

fn compile(function: &Function, pool: &[u8]) -> Result<Body, BackendError> {
    let (name, count): (&str, usize) = (&function.name, argument_count(function));
    if count > MAX_ARGUMENTS {
        return Err(BackendError::Unsupported(format!(
            "{name} has {count} arguments, and the aarch64 backend takes {MAX_ARGUMENTS}; gather \
             some in a list, or use --backend c"
        )));
    }
    let mut listing: Listing = select::select(function).map_err(|cause| {
        BackendError::Failed(format!("{name} is not lowered for AArch64: {cause}"))
    })?;
    tidy::tidy(&mut listing);
    Ok(allocate::allocate(&listing, pool))
}

/// Encodes the instructions, and returns their bytes if the checker accepts them.
fn prove(
    function: &Function,
    code: &[Instruction],
    convention: &Convention,
) -> Result<Vec<u8>, BackendError> {
    let name: &str = &function.name;
    let mut bytes: Vec<u8> = Vec::with_capacity(4 * code.len());
    for instruction in code {
        let word: u32 = encode::encode(instruction).ok_or_else(|| {
            BackendError::Failed(format!("cannot encode `{instruction}` in {name}"))
        })?;
        bytes.extend(word.to_le_bytes());
    }
    checker::check(function, &bytes, convention).map_err(|refusal| {
        BackendError::Failed(format!("the machine code of {name} failed its proof: {refusal}"))
    })?;
    Ok(bytes)
}

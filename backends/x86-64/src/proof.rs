//! The only way from a function to its instructions, which holds them to the program.

use fiatgen_api::BackendError;
use fiatgen_check_machine::x86_64 as checker;
use fiatgen_ir::Function;
use iced_x86::{Encoder, Instruction, Register};

use crate::convention::{Convention, Frame};
use crate::frame::Body;

/// A proved function, from its entry to its `ret`.
pub struct Whole {
    pub instructions: Vec<Instruction>,
    pub bytes: Vec<u8>,
}

/// Proved instructions, and all that the host language must be told about them.
pub struct Inline {
    pub instructions: Vec<Instruction>,
    /// The registers of the first arguments, which are read and may be written.
    pub arguments: &'static [Register],
    /// The other registers that may be written.
    pub clobbers: Vec<Register>,
    /// The register that points to the local array, and the number of words there.
    pub array: Option<(Register, usize)>,
}

pub fn whole_function(function: &Function, convention: &Convention) -> Result<Whole, BackendError> {
    let Frame::Stack { held_to, .. } = convention.frame else {
        unreachable!("a whole function has a stack")
    };
    let Body { instructions, .. } = crate::compile(function, convention)?;
    let bytes: Vec<u8> = prove(function, &instructions, held_to)?;
    Ok(Whole { instructions, bytes })
}

pub fn inline(function: &Function, convention: &Convention) -> Result<Inline, BackendError> {
    let Frame::Array(base) = convention.frame else { unreachable!("inline code has an array") };
    let Body { instructions, mut written, slot_count } = crate::compile(function, convention)?;
    let count: usize = function.contract.outputs.len() + function.contract.inputs.len();
    let arguments: &[Register] = &convention.arguments[..count.min(convention.arguments.len())];
    let words: usize = count - arguments.len() + slot_count;
    let array: Option<(Register, usize)> = (words > 0).then_some((base, words));
    written.retain(|register| !arguments.contains(register));

    let clobbered: &[Register] = &[arguments, &written].concat();
    let frame: checker::Frame = checker::Frame::Inline { array };
    prove(function, &instructions, &checker::Convention { arguments, clobbered, frame })?;
    Ok(Inline { instructions, arguments, clobbers: written, array })
}

/// Encodes the instructions, and returns their bytes if the checker accepts them.
fn prove(
    function: &Function,
    instructions: &[Instruction],
    convention: &checker::Convention,
) -> Result<Vec<u8>, BackendError> {
    let name: &str = &function.name;
    let mut encoder: Encoder = Encoder::new(64);
    for instruction in instructions {
        encoder.encode(instruction, 0).map_err(|error| {
            BackendError::Failed(format!("cannot encode {instruction} in {name}: {error}"))
        })?;
    }
    let bytes: Vec<u8> = encoder.take_buffer();
    checker::check(function, &bytes, convention).map_err(|refusal| {
        BackendError::Failed(format!("the machine code of {name} failed its proof: {refusal}"))
    })?;
    Ok(bytes)
}

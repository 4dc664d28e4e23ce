//! Puts proved bytes in executable memory.

use fiatgen_api::assembly::Format;
use fiatgen_api::{BackendError, Loaded, Unit};
use memmap2::{Mmap, MmapMut};

use crate::proof::{self, Image};

/// Each function starts a cache line, so that its speed does not depend on its neighbours.
const FUNCTION_ALIGNMENT: usize = 64;

pub fn load(unit: &Unit) -> Result<Loaded, BackendError> {
    if !cfg!(all(target_arch = "x86_64", target_pointer_width = "64", unix)) {
        return Err(BackendError::Unsupported(
            "the x86-64 backend runs code only on an x86-64 Unix host; use --backend cranelift"
                .to_owned(),
        ));
    }
    // Both conventions are proved, but only the host's can be called.
    let (convention, format) = crate::platform(unit.target.triple.as_ref())?;
    if format == Format::Coff {
        return Err(BackendError::Unsupported(
            "code for Windows cannot run on this host; leave out --target".to_owned(),
        ));
    }
    if let Some(missing) = unit.target.features.iter().find(|feature| !feature.on_host()) {
        return Err(BackendError::Unsupported(format!(
            "this CPU lacks {}, which the x86-64 backend needs; use --backend cranelift",
            missing.name()
        )));
    }
    let Image { bytes, starts, .. } = proof::image(unit, convention, FUNCTION_ALIGNMENT)?;
    let memory: Mmap = executable(&bytes)
        .map_err(|error| BackendError::Failed(format!("cannot map executable memory: {error}")))?;
    let entries: Vec<*const u8> = unit
        .exports()
        .iter()
        .map(|export| memory[starts[export.name()] as usize..].as_ptr())
        .collect();
    Ok(Loaded::new(entries, Box::new(memory)))
}

fn executable(code: &[u8]) -> std::io::Result<Mmap> {
    let mut memory: MmapMut = MmapMut::map_anon(code.len())?;
    memory.copy_from_slice(code);
    memory.make_exec()
}

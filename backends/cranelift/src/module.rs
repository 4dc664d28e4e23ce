//! A unit as machine code, in an object file or in memory.

use std::collections::BTreeMap;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{ExternalName, UserExternalName};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use fiatgen_api::{BackendError, Definition, Loaded, Unit};
use fiatgen_targets::Triple;

use crate::{failed, routine, translate};

/// A relocatable object in the format of the ISA's triple.
pub fn object(unit: &Unit, isa: OwnedTargetIsa) -> Result<Vec<u8>, BackendError> {
    let triple: Triple = isa.triple().clone();
    let builder: ObjectBuilder = ObjectBuilder::new(isa, "fiatgen", default_libcall_names())
        .map_err(|cause| {
            BackendError::Unsupported(format!(
                "Cranelift cannot write an object for {triple} ({cause}); use --emit clif, or a \
                 --target with ELF, Mach-O or COFF objects, such as x86_64-unknown-linux-gnu"
            ))
        })?;
    let mut module: ObjectModule = ObjectModule::new(builder);
    define_all(unit, &mut module)?;
    module.finish().emit().map_err(failed)
}

/// Compiles the unit into this process, for an ISA that describes the host.
pub fn load(unit: &Unit, isa: OwnedTargetIsa) -> Result<Loaded, BackendError> {
    let mut memory: Memory = Memory(None);
    let module: &mut JITModule =
        memory.0.insert(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())));
    let ids: Vec<FuncId> = define_all(unit, module)?;
    module.finalize_definitions().map_err(failed)?;
    let entries: Vec<*const u8> = ids.iter().map(|&id| module.get_finalized_function(id)).collect();
    Ok(Loaded::new(entries, Box::new(memory)))
}

/// Gives the exports, in order.
fn define_all(unit: &Unit, module: &mut dyn Module) -> Result<Vec<FuncId>, BackendError> {
    let mut context: Context = module.make_context();
    let mut ids: BTreeMap<&str, FuncId> = BTreeMap::new();
    for definition in unit.definitions() {
        context.func = match definition {
            Definition::Function(function) => translate::function(unit, function, module.isa())?,
            Definition::Routine(routine) => {
                routine::routine(unit, routine, module.isa(), &|caller, callee| {
                    // A module's functions are those of namespace 0.
                    let name: UserExternalName = UserExternalName::new(0, ids[callee].as_u32());
                    ExternalName::user(caller.declare_imported_user_function(name))
                })
            }
        };
        let name: &str = definition.name();
        let linkage: Linkage =
            if unit.is_internal(name) { Linkage::Local } else { Linkage::Export };
        let id: FuncId = module
            .declare_function(&unit.symbol(name), linkage, &context.func.signature)
            .map_err(failed)?;
        module.define_function(id, &mut context).map_err(failed)?;
        module.clear_context(&mut context);
        ids.insert(name, id);
    }
    Ok(unit.exports().iter().map(|export| ids[export.name()]).collect())
}

/// Frees a module's code, which dropping the module would leak.
struct Memory(Option<JITModule>);

impl Drop for Memory {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: addresses leave only through the `Loaded` that owns this value, and they
            // are valid only while it lives.
            unsafe { module.free_memory() };
        }
    }
}

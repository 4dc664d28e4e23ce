//! The list of backends.

use fiatgen_api::Backend;

use crate::Error;

/// Every backend in this build, the default first.
pub const BACKENDS: &[&dyn Backend] = &[
    &fiatgen_c::C,
    &fiatgen_rust::Rust,
    &fiatgen_x86_64::X86_64,
    &fiatgen_aarch64::Aarch64,
    &fiatgen_accel::Accel,
    #[cfg(feature = "cranelift")]
    &fiatgen_cranelift::Cranelift,
    #[cfg(feature = "llvm")]
    &fiatgen_llvm::Llvm,
];

/// The backend of this name, or the default.
pub fn find(name: Option<&str>) -> Result<&'static dyn Backend, Error> {
    let Some(name) = name else { return Ok(BACKENDS[0]) };
    BACKENDS.iter().copied().find(|backend| backend.name() == name).ok_or_else(|| {
        if name.contains(',') {
            return Error::input("only --jit-bench takes several backends; give one");
        } else if name == "llvm" {
            return Error::input(
                "this build has no llvm backend; install LLVM 19 (on Debian: llvm-19-dev, \
                 libpolly-19-dev and libzstd-dev) and build fiatgen with `--features llvm`",
            );
        }
        let known: Vec<&str> = BACKENDS.iter().map(|backend| backend.name()).collect();
        Error::input(format!("this build has no backend {name:?}; it has {}", known.join(", ")))
    })
}

/// One of the backend's kinds of output: the one asked for, or its default.
pub fn emit_kind(backend: &dyn Backend, kind: Option<&str>) -> Result<&'static str, Error> {
    one_of(backend, backend.emit_kinds(), kind)
}

/// The same for a field, which also has the kinds that this package puts together.
pub fn field_emit_kind(backend: &dyn Backend, kind: Option<&str>) -> Result<&'static str, Error> {
    let more: &[&str] = match backend.name() {
        "rust" => &["type"],
        "accel" => &[],
        _ => &["header"],
    };
    one_of(backend, &[backend.emit_kinds(), more].concat(), kind)
}

fn one_of(
    backend: &dyn Backend,
    kinds: &[&'static str],
    kind: Option<&str>,
) -> Result<&'static str, Error> {
    let Some(kind) = kind else { return Ok(kinds[0]) };
    kinds.iter().copied().find(|&known| known == kind).ok_or_else(|| {
        let (name, kinds) = (backend.name(), kinds.join(", "));
        Error::input(format!("the {name} backend cannot emit {kind:?}; it emits {kinds}"))
    })
}

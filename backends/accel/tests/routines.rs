//! The accelerator has no calls.

use fiatgen_accel::Accel;
use fiatgen_api::{Backend, BackendError, testing};
use fiatgen_targets::Target;

#[test]
fn a_routine_is_refused_by_name() {
    let unit = testing::random_routines(&Target::portable(64), 7..8);
    let Err(BackendError::Unsupported(message)) = Accel.emit(&unit, "asm") else { panic!() };
    assert!(message.contains("r7") && message.contains("--backend"), "{message}");
}

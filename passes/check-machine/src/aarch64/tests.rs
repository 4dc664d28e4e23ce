//! The model against qemu.

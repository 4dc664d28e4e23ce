//! BLS12-381's scalar field, which `build.rs` generates.

#![no_std]

include!(concat!(env!("OUT_DIR"), "/scalar.rs"));

//! Runs bytes on this CPU, and watches the registers that they must preserve.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fiatgen_api::call::{self, Arguments};
use fiatgen_api::{Loaded, testing};
use fiatgen_ir::{Function, Int};
use memmap2::{Mmap, MmapMut};

/// The function to call, the bits in which canaries changed, the return address, `rsp`, and the
/// caller's registers. Only one test uses them.
static WATCH: [AtomicU64; 10] = [const { AtomicU64::new(0) }; 10];

/// Passes its arguments on, those on the stack included, with a canary in each preserved register.
// SAFETY: it restores its caller's registers, stack pointer and return address from `WATCH`.
#[unsafe(naked)]
extern "C" fn watched() {
    std::arch::naked_asm!(
        "pop qword ptr [rip + {watch} + 16]",
        "mov [rip + {watch} + 24], rsp",
        ".set .Lslot, 32",
        ".irp saved, rbx, rbp, r12, r13, r14, r15",
        "mov [rip + {watch} + .Lslot], \\saved",
        "mov \\saved, -0x5a5a5a00 + .Lslot",
        ".set .Lslot, .Lslot + 8",
        ".endr",
        "call [rip + {watch}]",
        "xor rsp, [rip + {watch} + 24]",
        "or [rip + {watch} + 8], rsp",
        "mov rsp, [rip + {watch} + 24]",
        ".set .Lslot, 32",
        ".irp saved, rbx, rbp, r12, r13, r14, r15",
        "xor \\saved, -0x5a5a5a00 + .Lslot",
        "or [rip + {watch} + 8], \\saved",
        "mov \\saved, [rip + {watch} + .Lslot]",
        ".set .Lslot, .Lslot + 8",
        ".endr",
        "push qword ptr [rip + {watch} + 16]",
        "ret",
        watch = sym WATCH,
    )
}

pub fn executable(code: &[u8]) -> Mmap {
    assert!(is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("adx"));
    let mut memory = MmapMut::map_anon(code.len()).unwrap();
    memory.copy_from_slice(code);
    memory.make_exec().unwrap()
}

/// Calls a function with one output and at most two inputs, each of four words.
pub fn call_on_four_limbs(code: &Mmap, [a, b]: &[[u64; 4]; 2]) -> [u64; 4] {
    type Entry = extern "C" fn(&mut [u64; 4], &[u64; 4], &[u64; 4]);
    let mut out = [0; 4];
    // SAFETY: the code is such a function, changed at most in its arithmetic.
    unsafe { std::mem::transmute::<*const u8, Entry>(code.as_ptr())(&mut out, a, b) };
    out
}

type Limbs = Vec<Vec<Int>>;

/// Extreme and random inputs that a function admits, with its program's outputs.
pub struct Trial<'f> {
    function: &'f Function,
    cases: Vec<(Limbs, Limbs)>,
}

impl<'f> Trial<'f> {
    pub fn new(function: &'f Function) -> Self {
        let inputs =
            (0..100).flat_map(|seed| testing::extreme_inputs(&function.contract, seed, 200));
        let admitted = inputs.filter(|inputs| function.contract.admits(inputs)).take(60);
        let run = |inputs: Limbs| (inputs.clone(), function.program.run(&inputs).unwrap());
        let cases = Vec::from_iter(admitted.map(run));
        assert!(cases.len() == 60, "{} admits only {} inputs", function.name, cases.len());
        Self { function, cases }
    }

    /// Runs each case with separate outputs and with each overlay.
    pub fn assert_passes(&self, code: &[u8], what: &str) {
        let (contract, code) = (&self.function.contract, executable(code));
        WATCH[0].store(code.as_ptr().expose_provenance() as u64, Relaxed);
        let loaded = Loaded::new(vec![watched as *const u8], Box::new(code));
        let overlays = call::overlays(contract);
        for (inputs, expected) in &self.cases {
            for overlay in [None].into_iter().chain(overlays.iter().map(Some)) {
                let mut arguments = Arguments::new(contract, inputs).unwrap();
                if let Some(&(output, input)) = overlay {
                    arguments.overlay(output, input).unwrap();
                }
                arguments.call(&loaded, 0);
                assert_eq!(arguments.outputs().as_ref(), Ok(expected), "{what} on {inputs:?}");
                assert_eq!(WATCH[1].load(Relaxed), 0, "{what} changed a preserved register");
            }
        }
    }
}

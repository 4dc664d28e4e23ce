//! The decoder and the model against qemu: whatever word they accept must do what they say.

use std::fs;
use std::path::Path;
use std::process::Command;

use fiatgen_ir::{Contract, Function, Program};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::state::Bit;
use super::{AAPCS64, enter};

/// `x0` to `x15`, then C.
type State = [u64; 17];

/// One instruction of each modelled class, and the bits that choose among its members.
const CLASSES: &[(u32, u32)] = &[
    (0x8b00_0000, 0x60df_ffff),
    (0x8b00_0000, 0x601f_03ff),
    (0x9a00_0000, 0x601f_03ff),
    (0x9100_0000, 0x607f_ffff),
    (0x9b00_0000, 0x001f_7fff),
    (0x9bc0_7c00, 0x001f_03ff),
    (0x8a00_0000, 0x60df_ffff),
    (0x9200_0000, 0x607f_ffff),
    (0x9280_0000, 0x607f_ffff),
    (0x9340_fc00, 0x403f_03ff),
    (0xd340_0000, 0x003f_ffff),
    (0x93c0_0000, 0x001f_ffff),
    (0x9a80_2000, 0x001f_13ff),
    (0x9a9f_27e0, 0x0000_101f),
    (0xda9f_23e0, 0x0000_101f),
];
const CASES_PER_CLASS: usize = 2000;

const EXTREMES: &[u64] =
    &[0, 1, 2, u64::MAX, u64::MAX - 1, 1 << 63, (1 << 63) - 1, 1 << 32, (1 << 32) - 1, 0xfff];

fn no_function() -> Function {
    let contract = Contract {
        summary: String::new(),
        word_bits: 64,
        outputs: vec![],
        inputs: vec![],
        requires: vec![],
        ensures: vec![],
    };
    Function { name: String::new(), contract, program: Program::default() }
}

/// The state afterwards, unless the word is refused or involves other registers.
fn model(word: u32, before: &State, is_inverted: bool) -> Option<State> {
    let function = no_function();
    let mut cpu = enter(&function, &AAPCS64).unwrap();
    for (register, &constant) in cpu.registers.iter_mut().zip(&before[..16]) {
        *register = cpu.values.constant(constant);
    }
    let value = cpu.values.constant(before[16] ^ u64::from(is_inverted));
    cpu.carry = Some(Bit { value, is_inverted });
    let others = cpu.registers[16..].to_vec();
    cpu.execute(word).ok().filter(|()| cpu.registers[16..] == others)?;
    let carry = cpu.word_of(cpu.carry?);
    let words = cpu.registers[..16].iter().chain([&carry]);
    words.map(|&value| cpu.values.as_constant(value)).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// Runs each word on its state, in place in one table, and prints the table.
fn emulate(cases: &[(u32, State, State)]) -> Vec<u8> {
    let pairs = |verb: &str| -> String {
        (0..8).map(|i| format!("{verb} x{}, x{}, [x20, #{}]\n", 2 * i, 2 * i + 1, 16 * i)).collect()
    };
    let code: String =
        cases.iter().map(|case| format!("bl 1f\n.inst {}\nbl 2f\n", case.0)).collect();
    let source = format!(
        ".globl _start\n_start:\nadrp x20, table\nmov x21, x20\n{code}\
         mov x0, #1\nmov x1, x21\nsub x2, x20, x21\nmov x8, #64\nsvc #0\n\
         mov x0, #0\nmov x8, #93\nsvc #0\n\
         1:\nldr x0, [x20, #128]\nlsl x0, x0, #29\nmsr nzcv, x0\n{}ret\n\
         2:\n{}mrs x0, nzcv\nubfx x0, x0, #29, #1\nstr x0, [x20, #128]\nadd x20, x20, #136\nret\n\
         .data\n.p2align 12\ntable:\n.incbin \"table\"\n",
        pairs("ldp"),
        pairs("stp")
    );
    let folder = tempfile::tempdir().unwrap();
    let table: Vec<u8> = cases.iter().flat_map(|case| case.1).flat_map(u64::to_le_bytes).collect();
    fs::write(folder.path().join("table"), table).unwrap();
    fs::write(folder.path().join("cases.s"), source).unwrap();
    run(
        folder.path(),
        "aarch64-linux-gnu-gcc",
        &["-nostdlib", "-static", "cases.s", "-o", "cases"],
    );
    run(folder.path(), "qemu-aarch64", &["./cases"])
}

fn run(folder: &Path, tool: &str, args: &[&str]) -> Vec<u8> {
    let output = Command::new(tool).args(args).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("the tests need {tool}: {error}"));
    assert!(output.status.success(), "{tool}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn accepted_words_do_what_qemu_does() {
    let mut rng = ChaCha8Rng::seed_from_u64(64);
    let mut cases = Vec::new();
    for &(pattern, free) in CLASSES {
        let goal = cases.len() + CASES_PER_CLASS;
        for _ in 0..1000 * CASES_PER_CLASS {
            // A stray bit shows up a mask that lets in a neighbouring class.
            let stray = u32::from(rng.random_bool(0.5)) << rng.random_range(0..32);
            let low_registers = if rng.random_bool(0.7) { !0x0000_0210 } else { !0 };
            let word = (pattern | rng.random::<u32>() & free & low_registers) ^ stray;
            let mut before: State = std::array::from_fn(|_| {
                if rng.random_bool(0.7) {
                    *EXTREMES.choose(&mut rng).unwrap()
                } else {
                    rng.random()
                }
            });
            before[16] = rng.random_range(0..2);
            cases.extend(model(word, &before, rng.random()).map(|after| (word, before, after)));
            if cases.len() == goal {
                break;
            }
        }
        assert_eq!(cases.len(), goal, "too few words like {pattern:#x} are accepted");
    }
    let printed = emulate(&cases);
    let words: Vec<u64> = printed.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
    assert_eq!(words.len(), 17 * cases.len());
    for ((word, before, after), actual) in cases.iter().zip(words.chunks(17)) {
        assert_eq!(after, actual, "{word:#010x} on {before:x?}");
    }
}

#[test]
fn what_breaks_the_convention_is_refused() {
    const RET: u32 = super::RET;
    let cases: &[(&[u32], &str)] = &[
        (&[], "does not end in `ret`"),
        (&[RET, RET], "a branch"),
        (&[0xb400_0020, RET], "a branch"),     // cbz x0, .+4
        (&[0x9ac1_0800, RET], "a division"),   // udiv x0, x0, x1
        (&[0x9ac1_2000, RET], "not modelled"), // lsl x0, x0, x1
        (&[0x9a01_0000, RET], "reads C"),      // adc x0, x0, x1
        (&[0xaa12_03f2, RET], "x18 must be left alone"), // mov x18, x18
        (&[0xaa1d_03fd, RET], "x29 must be left alone"), // mov x29, x29
        (&[0xaa00_03f3, RET], "x19 is not restored"), // mov x19, x0
        (&[0xaa00_03fe, RET], "x30 is not restored"), // mov x30, x0
        (&[0xd100_23ff, RET], "multiple of 16"), // sub sp, sp, #8
        (&[0xd100_43ff, RET], "sp is not restored"), // sub sp, sp, #16
        (&[0xa93f_07e0, RET], "own frame"),    // stp x0, x1, [sp, #-16]
        (&[0xf940_0020, RET], "may depend on data"), // ldr x0, [x1]
    ];
    let check = |words: &[u32]| {
        let code: Vec<u8> = words.iter().copied().flat_map(u32::to_le_bytes).collect();
        super::check(&no_function(), &code, &AAPCS64)
    };
    assert_eq!(check(&[RET]), Ok(()));
    for (words, reason) in cases {
        let refusal = check(words).unwrap_err().to_string();
        assert!(refusal.contains(reason), "{words:x?}: {refusal}");
    }
}

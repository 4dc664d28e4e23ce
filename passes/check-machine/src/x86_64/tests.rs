//! The instruction model against this CPU, which must have BMI2 and ADX.
//!
//! Nothing here lists the forms. Every opcode is tried, and whatever the model accepts is run, so
//! a newly modelled form is tested too. On constants, the code that proves also evaluates.

use std::collections::BTreeSet;

use fiatgen_ir::{Contract, Interval, Limb, Operand, Param, Program, Scalar};
use iced_x86::{Mnemonic, OpKind};
use memmap2::{Mmap, MmapMut};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::operands::RSP;
use super::*;

const FLAG_BITS: [u32; 2] = [0, 11];
const STACK_WORDS: usize = 4096;

#[repr(C)]
#[derive(Clone)]
struct State {
    registers: [u64; 16],
    flags: u64,
    host_rsp: u64,
    /// What a memory operand points to.
    word: u64,
}

/// Code that loads the state at that address, runs the instruction and stores the state.
fn harness(instruction: &[u8], state: u64) -> Mmap {
    let [load, store] = [0x8b, 0x89].map(|opcode| {
        move |register: u8, field: u8| {
            let [low, high] = (8 * u16::from(field)).to_le_bytes();
            [0x48 | register >> 3 << 2, opcode, 0x80 | (register & 7) << 3, low, high, 0, 0]
        }
    });
    let point_rax = [&[0x48, 0xb8], &state.to_le_bytes()[..]].concat();
    let mut code = b"\x53\x55\x41\x54\x41\x55\x41\x56\x41\x57".to_vec(); // push rbx ... r15
    code.extend(&point_rax);
    code.extend(store(4, 17));
    code.extend([load(1, 16).as_slice(), &[0x51, 0x9d]].concat()); // push rcx; popf
    code.extend((0..16).rev().flat_map(|register| load(register, register)));
    code.extend(instruction);
    code.extend([&[0x48, 0xa3], &state.to_le_bytes()[..]].concat()); // mov [state], rax
    code.extend(&point_rax);
    code.extend((1..16).flat_map(|register| store(register, register)));
    code.extend(load(4, 17));
    code.extend([&[0x9c, 0x59], store(1, 16).as_slice()].concat()); // pushf; pop rcx
    code.extend(b"\x41\x5f\x41\x5e\x41\x5d\x41\x5c\x5d\x5b\xc3"); // pop r15 ... rbx; ret
    let mut memory = MmapMut::map_anon(code.len()).unwrap();
    memory.copy_from_slice(&code);
    memory.make_exec().unwrap()
}

/// A function that writes `value` to one output of that many bytes.
fn writing(bytes: usize, value: u64) -> Function {
    let word_bits = 8 * bytes as u32;
    let limbs = vec![Limb { shift: 0, bounds: Interval::unsigned(word_bits) }];
    let out =
        Param { name: "out".into(), scalar: Scalar::Word, is_array: true, type_name: None, limbs };
    let contract = Contract {
        summary: String::new(),
        word_bits,
        outputs: vec![out],
        inputs: vec![],
        requires: vec![],
        ensures: vec![],
    };
    let program =
        Program { outputs: vec![vec![Operand::Const(value.into())]], ..Program::default() };
    Function { name: String::new(), contract, program }
}

/// The model, with one word pushed. Only `rsp` is a symbol, which is returned as it was on entry.
/// The memory operand is the output of `function` if `is_output`, and otherwise a local word.
fn model<'f>(
    function: &'f Function,
    is_output: bool,
    state: &State,
    word_at: u64,
    pushed: u64,
) -> (Cpu<'f>, Value) {
    let mut values = Values::with_capacity(32);
    let (top, elsewhere) = (values.unknown(), values.unknown());
    let registers = state.registers.map(|register| values.constant(register));
    let flags = FLAG_BITS.map(|bit| Some(values.constant(state.flags >> bit & 1)));
    let [pointer, word, pushed] = [word_at, state.word, pushed].map(|x| values.constant(x));
    let output = if is_output { pointer } else { elsewhere };
    let mut memory = Memory::new(&mut values, function, &[output], top).unwrap();
    memory.pass_in_array(pointer, 1, &[word]);
    let rsp = values.apply_constant(crate::operation::Operation::Sum, top, 8u64.wrapping_neg());
    let mut cpu = Cpu { values, memory, registers, flags };
    cpu.set_register(RSP, rsp).unwrap();
    cpu.memory.store(&mut cpu.values, rsp, 8, pushed).unwrap();
    (cpu, top)
}

/// Every opcode of every map with the prefixes that matter, each with random bytes after it.
fn encodings(rng: &mut ChaCha8Rng) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for (opcode, modrm) in (0..=255).flat_map(|opcode| (0..32).map(move |modrm| (opcode, modrm))) {
        let mut starts: Vec<Vec<u8>> = Vec::new();
        for prefix in [&[][..], &[0x66], &[0xf2], &[0xf3]] {
            for map in [&[][..], &[0x0f], &[0x0f, 0x38]] {
                let rex = 0x40 | rng.random_range(0..8);
                starts.extend([&[][..], &[rex], &[rex | 8]].map(|rex| [prefix, rex, map].concat()));
            }
        }
        for (map, prefix) in (1..4).flat_map(|map| (0..4).map(move |prefix| (map, prefix))) {
            // A form with two operands needs 1111 in the field of the third.
            let third = if rng.random() { 0x78 } else { rng.random::<u8>() & 0x78 };
            let wide = if rng.random_ratio(3, 4) { 0x80 } else { 0 };
            starts.push(vec![0xc4, rng.random::<u8>() & 0xe0 | map, wide | third | prefix]);
        }
        for mut bytes in starts {
            let mode = if modrm & 8 == 0 { 3 } else { rng.random_range(0..3) };
            bytes.extend([opcode, mode << 6 | (modrm & 7) << 3 | rng.random_range(0..8)]);
            let (any, extreme) = (rng.random(), rng.random::<bool>());
            let filler = *[0, 1, 63, 64, 0x7f, 0x80, 0xff, any].choose(rng).unwrap();
            bytes.extend((0..10).map(|_| if extreme { filler } else { rng.random() }));
            all.push(bytes);
        }
    }
    all
}

fn extreme_word(rng: &mut ChaCha8Rng) -> u64 {
    let (any, power): (u64, u64) = (rng.random(), 1 << rng.random_range(0..64));
    let top = 1 << 63;
    *[0, 1, u64::MAX, u64::MAX - 1, top, top - 1, power, power - 1, any, any].choose(rng).unwrap()
}

#[test]
#[allow(unsafe_code)]
fn every_modelled_form_agrees_with_this_cpu() {
    assert!(is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("adx"));
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut stack = vec![0u64; STACK_WORDS];
    let mut live = Box::new(State { registers: [0; 16], flags: 0, host_rsp: 0, word: 0 });
    let (mut forms, mut mnemonics) = (BTreeSet::new(), BTreeSet::new());
    let (mut runs, mut flags_compared) = (0, 0);
    let writers = [1, 2, 4, 8].map(|bytes| writing(bytes, 0));

    for bytes in encodings(&mut rng) {
        let i = Decoder::new(64, &bytes, DecoderOptions::NONE).decode();
        let bytes = &bytes[..i.len()];
        let has_memory = i.op_kinds().any(|kind| kind == OpKind::Memory);
        let is_store = matches!(i.op0_kind(), OpKind::Memory) && i.op_count() > 0;
        let narrow =
            is_store.then(|| operands::size(&i, 0).ok()).flatten().filter(|&size| size < 8);
        if is_store && [Register::SPL, Register::SP, Register::ESP].contains(&i.op1_register()) {
            // In the model, a part of rsp is no constant.
            continue;
        }
        let state_at = (&raw mut *live).expose_provenance() as u64;
        let word_at = state_at + std::mem::offset_of!(State, word) as u64;
        let mut code = None;

        for _ in 0..24 {
            let pushed = extreme_word(&mut rng);
            stack[STACK_WORDS - 1] = pushed;
            let top_at = stack.as_mut_ptr_range().end.expose_provenance() as u64;
            let mut before = State {
                registers: std::array::from_fn(|_| extreme_word(&mut rng)),
                flags: rng.random::<u64>() & 0x8d5,
                host_rsp: 0,
                word: extreme_word(&mut rng),
            };
            if let (Ok(base), false) =
                (operands::number(i.memory_base()), i.mnemonic() == Mnemonic::Lea)
            {
                let index = operands::number(i.memory_index()).map_or(0, |x| before.registers[x]);
                let index = index.wrapping_mul(i.memory_index_scale().into());
                before.registers[base] =
                    word_at.wrapping_sub(index).wrapping_sub(i.memory_displacement64());
            }
            before.registers[RSP] = top_at - 8;

            let writer = &writers[narrow.unwrap_or(8).ilog2() as usize];
            let (mut cpu, top) = model(writer, narrow.is_some(), &before, word_at, pushed);
            if cpu.execute(&i, bytes).is_err() {
                break;
            }
            let concrete = |values: &Values, value: Value| match values.base_and_offset(value) {
                (base, offset) if base == top => Some(top_at.wrapping_add(offset)),
                _ => values.as_constant(value),
            };
            let registers = cpu.registers.map(|register| concrete(&cpu.values, register));
            if registers.contains(&None) || registers[RSP] < Some(top_at - 128) {
                // Arithmetic on rsp itself, which has no constant result or leaves our stack.
                break;
            }

            *live = before.clone();
            let code = code.get_or_insert_with(|| harness(bytes, state_at));
            (&raw mut *live).expose_provenance();
            // SAFETY: the harness keeps to the C convention, and the model has shown that the
            // instruction touches only `live` and `stack`, which is what this test puts to trial.
            unsafe { std::mem::transmute::<*const u8, extern "C" fn()>(code.as_ptr())() };

            let case = || format!("{} {bytes:02x?} on {:x?}", place(&i), before.registers);
            assert_eq!(registers, live.registers.map(Some), "{}", case());
            for (flag, bit) in cpu.flags.into_iter().zip(FLAG_BITS) {
                if let Some(flag) = flag.and_then(|flag| cpu.values.as_constant(flag)) {
                    assert_eq!(flag, live.flags >> bit & 1, "flag {bit} of {}", case());
                    flags_compared += 1;
                }
            }
            let mut words = Vec::new();
            if let Some(size) = narrow {
                assert_eq!(live.word >> (8 * size), before.word >> (8 * size), "{}", case());
                let writer = writing(size, live.word);
                let (mut cpu, _) = model(&writer, true, &before, word_at, pushed);
                cpu.execute(&i, bytes).unwrap();
                assert_eq!(cpu.memory.check_outputs(), Ok(()), "{}", case());
            } else {
                words.push((cpu.values.constant(word_at), live.word));
            }
            let depth = (top_at - live.registers[RSP]) as usize / 8;
            if depth == 1 || i.mnemonic() == Mnemonic::Push {
                words.push((cpu.registers[RSP], stack[STACK_WORDS - depth]));
            }
            for (address, actual) in words {
                let word = cpu.memory.load(&mut cpu.values, address, 8).unwrap();
                match concrete(&cpu.values, word) {
                    Some(word) => assert_eq!(word, actual, "{}", case()),
                    None => assert_eq!(i.op1_register(), Register::RSP, "{}", case()),
                }
            }
            forms.insert((i.code(), has_memory));
            mnemonics.insert(format!("{:?}", i.mnemonic()).to_lowercase());
            runs += 1;
        }
    }
    println!("{} forms, {runs} runs, {flags_compared} flags compared", forms.len());
    assert_eq!(
        Vec::from_iter(mnemonics).join(" "),
        "adc adcx add adox and bt clc cmovae cmovb cmovno cmovo cmp imul lea mov movzx mul mulx \
         neg or pop push rorx sar sarx sbb setae setb setno seto shl shld shlx shr shrd shrx sub \
         test xor"
    );
}

//! Who races whom.

mod entry;

use std::rc::Rc;

use fiatgen::Strategy::{Dettman, Montgomery, Saturated, Solinas};
use fiatgen::{Generator, Strategy};
use fiatgen_api::Loaded;
use fiatgen_fields::Modulus;
use fiatgen_ir::{Int, int};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Outcome;
use crate::build::{self, Peers};
use crate::timing::{Argument, Buffer, Heat, Runner};
use entry::{Entry, buffer};

type Group = fn(&Peers) -> Outcome<Vec<Heat>>;

pub const ALL: &[(&str, Group)] = &[
    ("assembly: Montgomery", hand_written_montgomery),
    ("assembly: saturated", hand_written_saturated),
    ("assembly: ark-ff", ark),
    ("c: gcc, Montgomery products", |peers| fiat_c(peers, "gcc", true)),
    ("c: clang, Montgomery products", |peers| fiat_c(peers, "clang", true)),
    ("rust: Montgomery products", |peers| fiat_rust(peers, true)),
    ("others: gcc", |peers| fiat_c(peers, "gcc", false)),
    ("others: clang", |peers| fiat_c(peers, "clang", false)),
    ("others: rust", |peers| fiat_rust(peers, false)),
    ("whole scalar multiplications", whole),
    ("inversion", inversion),
    #[cfg(feature = "llvm")]
    ("llvm", llvm),
];

pub const IN_CHART: [&str; 3] = [ALL[0].0, ALL[1].0, ALL[2].0];

const PRODUCTS: [&str; 2] = ["mul", "square"];
const S2N: &str = "aws-lc/third_party/s2n-bignum/s2n-bignum-imported";

fn x86_64(field: &str, strategy: Strategy) -> Outcome<(Entry, Rc<Loaded>)> {
    let entry: Entry = Entry::new(
        &Generator::new(field).backend("x86-64").strategy(strategy).operations(PRODUCTS),
    )?;
    let code: Rc<Loaded> = build::library("gcc", &[], "S", &entry.text("asm")?, &entry.symbols())?;
    Ok((entry, code))
}

fn s2n_function(peers: &Peers, folder: &str, symbol: &str) -> Outcome<Rc<Loaded>> {
    let include = |path: &str| -> Outcome<String> {
        Ok(format!("-I{}", peers.path("aws-lc-sys", path)?.display()))
    };
    let (own, shared): (String, String) =
        (include(&format!("{S2N}/include"))?, include("aws-lc/include")?);
    let source: String = peers.read("aws-lc-sys", &format!("{S2N}/x86_att/{folder}/{symbol}.S"))?;
    build::library("gcc", &[&own, &shared], "S", &source, &[symbol])
}

fn s2n(
    peers: &Peers,
    field: &str,
    strategy: Strategy,
    folder: &str,
    symbols: [&str; 2],
) -> Outcome<Vec<Heat>> {
    let (entry, ours) = x86_64(field, strategy)?;
    let heat = |(index, symbol): (usize, &str)| {
        let theirs: Rc<Loaded> = s2n_function(peers, folder, symbol)?;
        entry.heat(&format!("{field} {strategy}"), "s2n-bignum", index, &ours, (&theirs, 0), &[])
    };
    symbols.into_iter().enumerate().map(heat).collect()
}

/// A prime that nobody has tuned anything for.
fn random_prime(bits: u32) -> Outcome<Modulus> {
    let mut rng: ChaCha8Rng = ChaCha8Rng::seed_from_u64(bits.into());
    loop {
        let random: Int =
            (0..bits / 64 + 1).fold(Int::ZERO, |high, _| (high << 64) + rng.random::<u64>());
        let candidate: Modulus = Modulus::parse(
            &(int::low_bits(&random, bits) | int::pow2(bits - 1) | Int::ONE).to_string(),
        )?;
        if candidate.is_prime() {
            return Ok(candidate);
        }
    }
}

fn blst(peers: &Peers, bits: u32, file: &str, symbols: [&str; 2]) -> Outcome<Vec<Heat>> {
    let modulus: Modulus = random_prime(bits)?;
    let (entry, ours) = x86_64(&modulus.value().to_string(), Montgomery)?;
    // As `.S`, so that the preprocessor takes out the fences that are meant for enclaves.
    let source: String =
        peers.read("blst", &format!("blst/build/elf/{file}"))?.replace(".hidden", ".globl");
    let theirs: Rc<Loaded> = build::library("gcc", &[], "S", &source, &symbols)?;
    let low: u64 = int::low_u64(modulus.value());
    let inverse: u64 =
        (0..6).fold(1u64, |x, _| x.wrapping_mul(2u64.wrapping_sub(low.wrapping_mul(x))));
    let words: Buffer =
        Buffer(std::array::from_fn(|i| int::low_u64(&(modulus.value() >> (64 * i)))));
    let extra: [Argument; 2] = [Argument::Array(words), Argument::Word(inverse.wrapping_neg())];
    (0..2)
        .map(|index| {
            entry.heat(
                &format!("random {bits} bits"),
                "blst",
                index,
                &ours,
                (&theirs, index),
                &extra,
            )
        })
        .collect()
}

fn hand_written_montgomery(peers: &Peers) -> Outcome<Vec<Heat>> {
    let mut heats: Vec<Heat> = Vec::new();
    for (field, theirs) in [
        ("p256", "p256"),
        ("p384", "p384"),
        ("p521", "p521"),
        ("secp256k1", "p256k1"),
        ("sm2", "sm2"),
    ] {
        let symbols: [String; 2] =
            ["mul", "sqr"].map(|operation| format!("bignum_mont{operation}_{theirs}"));
        heats.extend(s2n(peers, field, Montgomery, field, [&symbols[0], &symbols[1]])?);
    }
    heats.extend(blst(
        peers,
        253,
        "mulx_mont_256-x86_64.s",
        ["mulx_mont_sparse_256", "sqrx_mont_sparse_256"],
    )?);
    heats.extend(blst(peers, 377, "mulx_mont_384-x86_64.s", ["mulx_mont_384", "sqrx_mont_384"])?);
    Ok(heats)
}

fn hand_written_saturated(peers: &Peers) -> Outcome<Vec<Heat>> {
    let mut heats: Vec<Heat> = s2n(
        peers,
        "curve25519",
        Saturated,
        "curve25519",
        ["bignum_mul_p25519", "bignum_sqr_p25519"],
    )?;
    heats.extend(s2n(
        peers,
        "secp256k1",
        Saturated,
        "secp256k1",
        ["bignum_mul_p256k1", "bignum_sqr_p256k1"],
    )?);
    Ok(heats)
}

/// `ark-ff` with its assembly and without, since either can be the faster.
fn ark(peers: &Peers) -> Outcome<Vec<Heat>> {
    let mut heats: Vec<Heat> = Vec::new();
    for (features, peer) in [("asm", "ark-ff, asm"), ("", "ark-ff")] {
        for field in ["bn254", "bls12-381"] {
            let (entry, ours) = x86_64(field, Montgomery)?;
            let symbols: [String; 2] =
                PRODUCTS.map(|operation| format!("ark_{}_{operation}", field.replace('-', "_")));
            heats.extend(entry.heats(
                field,
                peer,
                &ours,
                &peers.rust(features, &[&symbols[0], &symbols[1]])?,
            )?);
        }
    }
    Ok(heats)
}

/// A chain of inversions alternates between two values, which flatters `ark-ff`: its time depends
/// on its input, and the CPU learns its branches.
fn inversion(peers: &Peers) -> Outcome<Vec<Heat>> {
    let entry: Entry = Entry::new(&Generator::new("p256").backend("x86-64").operations(["inv"]))?;
    let ours = |kind: &str, extension: &str| {
        build::library("gcc", &[], extension, &entry.text(kind)?, &entry.symbols())
    };
    let (assembly, inline): (Rc<Loaded>, Rc<Loaded>) = (ours("asm", "S")?, ours("c", "c")?);
    let s2n: Rc<Loaded> = s2n_function(peers, "p256", "bignum_montinv_p256")?;
    let rust: Rc<Loaded> = peers.rust("", &["p256_inv", "ark_p256_inv"])?;
    Ok(vec![
        entry.heat("p256", "s2n-bignum", 0, &assembly, (&s2n, 0), &[])?,
        entry.heat("p256, inline in C,", "s2n-bignum", 0, &inline, (&s2n, 0), &[])?,
        entry.heat("p256", "p256", 0, &assembly, (&rust, 0), &[])?,
        entry.heat("p256", "ark-ff", 0, &assembly, (&rust, 1), &[])?,
    ])
}

/// The LLVM backend beside our C under the clang of the same version, both for any x86-64.
#[cfg(feature = "llvm")]
fn llvm(_: &Peers) -> Outcome<Vec<Heat>> {
    let mut heats: Vec<Heat> = Vec::new();
    for field in ["p256", "p384"] {
        let request: Generator = Generator::new(field).operations(PRODUCTS);
        let (direct, by_c) = (Entry::new(&request.clone().backend("llvm"))?, Entry::new(&request)?);
        let ours: Rc<Loaded> =
            build::library("clang-19", &[], "s", &direct.text("asm")?, &direct.symbols())?;
        let theirs: Rc<Loaded> =
            build::library("clang-19", &["-march=x86-64"], "c", &by_c.text("c")?, &by_c.symbols())?;
        heats.extend(direct.heats(field, "our C", &ours, &theirs)?);
    }
    Ok(heats)
}

/// Our code for the operations that Fiat's file has: its Montgomery products, or all the others.
fn beside_fiat(request: Generator, theirs: &str, products: bool) -> Outcome<Option<Entry>> {
    let all: Entry = Entry::new(&request)?;
    let is_montgomery: bool = all.plan.field.strategy() == Montgomery;
    let wanted = all.plan.operations.iter().zip(all.symbols()).filter(|(operation, symbol)| {
        theirs.contains(&format!(" {symbol}("))
            && products == (is_montgomery && PRODUCTS.contains(&operation.as_str()))
    });
    let operations: Vec<&String> = wanted.map(|(operation, _)| operation).collect();
    if operations.is_empty() {
        Ok(None)
    } else {
        Entry::new(&request.operations(operations)).map(Some)
    }
}

/// Fiat's C for a field, with the two names that AWS-LC's edits take from its own headers.
fn fiat_header(peers: &Peers, field: &str) -> Outcome<String> {
    let ours: &str = r#"#define OPENSSL_UNUSED
        #define value_barrier_u64(x) ({ uint64_t hidden = x; __asm__("" : "+r"(hidden)); hidden; })
    "#;
    Ok(ours.to_owned()
        + &peers.read("aws-lc-sys", &format!("aws-lc/third_party/fiat/{field}_64.h"))?)
}

/// Fiat's functions are all `static`, so each gets a second name that is not.
fn fiat_c(peers: &Peers, compiler: &str, products: bool) -> Outcome<Vec<Heat>> {
    let mut heats: Vec<Heat> = Vec::new();
    for (field, name) in
        [("p256", "p256"), ("p384", "p384"), ("curve25519", "25519"), ("p521", "secp521r1")]
    {
        let source: String = fiat_header(peers, field)?;
        let Some(entry) = beside_fiat(Generator::new(field).name(name), &source, products)? else {
            continue;
        };
        let alias = |symbol: &String| {
            format!(
                "extern __typeof__({symbol}) their_{symbol} __attribute__((alias(\"{symbol}\")));\n"
            )
        };
        let source: String = source + &entry.symbols().iter().map(alias).collect::<String>();
        let aliases: Vec<String> =
            entry.symbols().iter().map(|symbol| format!("their_{symbol}")).collect();
        let theirs: Rc<Loaded> = build::library(compiler, &[], "c", &source, &aliases)?;
        let ours: Rc<Loaded> =
            build::library(compiler, &[], "c", &entry.text("c")?, &entry.symbols())?;
        heats.extend(entry.heats(field, "Fiat", &ours, &theirs)?);
    }
    Ok(heats)
}

fn fiat_rust(peers: &Peers, products: bool) -> Outcome<Vec<Heat>> {
    let mut heats: Vec<Heat> = Vec::new();
    for (field, strategy, name, file) in [
        ("p256", Montgomery, "p256", "p256"),
        ("p384", Montgomery, "p384", "p384"),
        ("secp256k1", Montgomery, "secp256k1_montgomery", "secp256k1_montgomery"),
        ("sm2", Montgomery, "sm2", "sm2"),
        ("p256-scalar", Montgomery, "p256_scalar", "p256_scalar"),
        ("curve25519", Solinas, "25519", "curve25519"),
        ("p448", Solinas, "p448", "p448_solinas"),
        ("p521", Solinas, "p521", "p521"),
        ("poly1305", Solinas, "poly1305", "poly1305"),
        ("curve25519", Saturated, "curve25519_solinas", "curve25519_solinas"),
        ("secp256k1", Dettman, "secp256k1_dettman", "secp256k1_dettman"),
    ] {
        let source: String = peers.read("fiat-crypto", &format!("src/{file}_64.rs"))?;
        let request: Generator =
            Generator::new(field).backend("rust").strategy(strategy).name(name);
        let Some(entry) = beside_fiat(request, &source, products)? else { continue };
        let [ours, theirs] = [entry.text("rust")?, source].map(|text| {
            build::library("rustc", &[], "rs", &(text + &entry.rust_exports()), &entry.symbols())
        });
        heats.extend(entry.heats(&format!("{field} {strategy}"), "Fiat", &ours?, &theirs?)?);
    }
    Ok(heats)
}

/// Lets the ladder, which is written for unsaturated limbs, run on full words.
const SATURATED_AS_SOLINAS: &str = "
    typedef uint64_t fiat_25519_tight_field_element[4], fiat_25519_loose_field_element[4];
    #define fiat_25519_carry_mul fiat_25519_mul
    #define fiat_25519_carry_square fiat_25519_square
    #define fiat_25519_carry_scmul_121666(out, a) fiat_25519_mul(out, a, (const uint64_t[4]){121666})
";

fn whole(peers: &Peers) -> Outcome<Vec<Heat>> {
    let (x25519, p384): (&str, &str) =
        (include_str!("../../work/x25519.c"), include_str!("../../work/p384.c"));
    let curve25519: Generator = Generator::new("curve25519").name("25519");
    let operations =
        ["mul", "square", "add", "sub", "selectznz", "to_bytes", "from_bytes", "carry_scmul121666"];
    // Any x and y lie on some curve with a = -3, and the formulas do not read its b.
    let [scalar, point]: [Buffer; 2] =
        [0x5a17_c3e9_0b64_d82fu64, 0x1234_5678_9abc_def1].map(|seed| {
            buffer(
                &(1..=12).map(|i| Int::from(seed.wrapping_mul(i) >> 1)).collect::<Vec<Int>>(),
                64,
            )
        });
    let mut heats: Vec<Heat> = Vec::new();
    for (title, field, request, adapter, work) in [
        ("X25519 solinas", "curve25519", curve25519.clone().operations(operations), "", x25519),
        (
            "X25519 saturated",
            "curve25519",
            curve25519.strategy(Saturated),
            SATURATED_AS_SOLINAS,
            x25519,
        ),
        ("P-384", "p384", Generator::new("p384"), "", p384),
    ] {
        let fiat: String = fiat_header(peers, field)?;
        for (backend, compiler) in
            [("c", "gcc"), ("c", "clang"), ("x86-64", "gcc"), ("x86-64", "clang")]
        {
            // With the linkage that Fiat's functions have.
            let ours: String = String::from_utf8(request.clone().backend(backend).generate()?)?
                .replace("\nvoid fiat_", "\nstatic inline void fiat_");
            let runner = |field_code: &str| -> Outcome<Runner> {
                let code: Rc<Loaded> =
                    build::library(compiler, &[], "c", &format!("{field_code}{work}"), &["work"])?;
                Ok(Runner {
                    code,
                    index: 0,
                    arguments: vec![
                        Argument::Result,
                        Argument::Array(scalar),
                        Argument::Array(point),
                    ],
                })
            };
            let name: String = format!("{title}, {backend} / Fiat, {compiler}");
            let runners: [Runner; 2] = [runner(&(ours + adapter))?, runner(&fiat)?];
            let [ours, theirs] = runners.each_ref().map(|runner| runner.run::<1>(point, 1).1.0);
            if ours != theirs || ours == point.0 {
                return Err(format!("{name}: the results differ").into());
            }
            heats.push(Heat { name, runners, start: point, multiplications: 0 });
        }
    }
    Ok(heats)
}

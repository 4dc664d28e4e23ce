//! What fiatgen knows of each machine.
//!
//! A backend describes its machine as a [`Target`]. The field library reads it to choose the shape
//! of its rows, and lowering reads it to choose rule sets. Neither knows a backend by name.

pub use target_lexicon::{self, Triple};

/// The integers and instructions that generated code may use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    /// The machine, or `None` for portable source code.
    pub triple: Option<Triple>,
    /// The width of a limb in arguments.
    pub word_bits: u32,
    /// The width at which the backend has `add_carry`, `sub_borrow` and the split products.
    /// Lowering turns those of a narrower width into plain arithmetic.
    pub register_bits: u32,
    /// The width of the widest integer. Lowering splits wider values into registers.
    pub widest_bits: u32,
    /// How a row of products is best added up.
    pub rows: Rows,
    /// What the CPU must have beyond the base of its architecture.
    pub features: &'static [CpuFeature],
}

/// The ways to add a row of products to an accumulator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rows {
    /// `t + a * b + carry` in an integer of two words: for compilers without carry flags.
    MultiplyAccumulate,
    /// Every product first, then the low halves in one carry chain and the high halves in another.
    OneChain,
    /// Low halves on one carry chain and high halves on another, interleaved.
    TwoChains,
}

/// An extension of an instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CpuFeature {
    /// x86-64's `mulx` and its shifts that leave the flags alone.
    Bmi2,
    /// x86-64's `adcx` and `adox`.
    Adx,
}

impl Target {
    /// Portable source code, with an integer of two words.
    pub fn portable(word_bits: u32) -> Self {
        Self {
            triple: None,
            word_bits,
            register_bits: word_bits,
            widest_bits: 2 * word_bits,
            rows: Rows::MultiplyAccumulate,
            features: &[],
        }
    }

    /// A machine with 64-bit registers and no wider integer.
    pub fn registers_64(triple: Triple, word_bits: u32) -> Self {
        Self {
            triple: Some(triple),
            word_bits,
            register_bits: 64,
            widest_bits: 64,
            rows: if word_bits == 64 { Rows::TwoChains } else { Rows::MultiplyAccumulate },
            features: &[],
        }
    }

    /// x86-64 with BMI2 and ADX.
    pub fn x86_64(triple: Triple, word_bits: u32) -> Self {
        Self {
            features: &[CpuFeature::Bmi2, CpuFeature::Adx],
            ..Self::registers_64(triple, word_bits)
        }
    }
}

impl CpuFeature {
    /// Its name in compiler flags and `/proc/cpuinfo`.
    pub fn name(self) -> &'static str {
        match self {
            CpuFeature::Bmi2 => "bmi2",
            CpuFeature::Adx => "adx",
        }
    }

    /// Whether the CPU that runs this process has it.
    pub fn on_host(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        return match self {
            CpuFeature::Bmi2 => std::arch::is_x86_feature_detected!("bmi2"),
            CpuFeature::Adx => std::arch::is_x86_feature_detected!("adx"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        false
    }
}

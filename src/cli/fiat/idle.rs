//! Flags that are valid but have nothing to act on. Scripts pass them, so they only get a warning.

use fiatgen::Strategy;
use fiatgen_api::{Style, Unit};

use super::flags::Flags;
use super::subcommand::Subcommand;

/// A line for each such flag.
pub fn warnings(flags: &Flags, subcommand: Subcommand, unit: &Unit) -> Vec<String> {
    let style: &Style = &unit.style;
    let mut warnings: Vec<String> = Vec::new();
    let mut idle = |when: bool, cause: &str, given: &[(&str, bool)]| {
        for (flag, _) in given.iter().filter(|(_, is_given)| when && *is_given) {
            warnings.push(format!("--{flag} has no effect: {cause}"));
        }
    };
    idle(
        true,
        "a C or Rust file declares no package or class",
        &[
            ("package-name", flags.package_name.is_some()),
            ("package-case", flags.package_case.is_some()),
            ("class-name", flags.class_name.is_some()),
            ("class-case", flags.class_case.is_some()),
            (
                "doc-newline-before-package-declaration",
                flags.doc_newline_before_package_declaration,
            ),
        ],
    );
    idle(
        subcommand.strategy != Strategy::Solinas,
        "only unsaturated-solinas has tight bounds",
        &[("tight-bounds-mul-by", flags.tight_bounds_mul_by.is_some())],
    );
    idle(
        matches!(subcommand.strategy, Strategy::Saturated | Strategy::Dettman),
        "this subcommand always takes plain arrays",
        &[("no-field-element-typedefs", style.plain_arrays)],
    );
    idle(
        unit.named_types().is_empty(),
        "the file has no element types",
        &[
            ("doc-text-before-type-name", style.text_before_type_name.is_some()),
            ("doc-newline-in-typedef-bounds", style.newline_in_type_bounds),
        ],
    );
    idle(
        !style.helper_linkage.private,
        "nothing is private without --static or --internal-static",
        &[
            ("private-function-case", style.function_case.private.is_some()),
            ("private-type-case", style.type_case.private.is_some()),
        ],
    );
    idle(
        style.functions.private,
        "nothing is public with --static",
        &[
            ("public-function-case", style.function_case.public.is_some()),
            ("public-type-case", style.type_case.public.is_some()),
        ],
    );
    idle(
        flags.no_primitives,
        "with --no-primitives you define the helpers",
        &[("inline-internal", flags.inline_internal)],
    );
    idle(
        flags.lang == "Rust",
        "in Rust a shift's result is never held in a bit",
        &[("shiftr-avoid-uint1", style.shifts_avoid_bit)],
    );
    let has_helper = |bits: &u32| -> bool {
        let is_limb: bool = !flags.no_primitives && style.limb_widths.contains(bits);
        unit.target.has_pairs && (*bits == unit.target.word_bits || is_limb)
    };
    idle(
        !style.word_carries.iter().any(has_helper),
        "no helper has a width in the list",
        &[("relax-primitive-carry-to-bitwidth", !style.word_carries.is_empty())],
    );
    warnings
}

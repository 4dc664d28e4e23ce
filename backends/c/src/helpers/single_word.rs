//! The bodies of helpers for a compiler with no integer of two words.

/// The condition under which MSVC has `_addcarry_uN` and `_subborrow_uN`.
pub fn msvc_has_carries(bits: u32) -> &'static str {
    if bits == 64 { "defined(_M_X64)" } else { "(defined(_M_X64) || defined(_M_IX86))" }
}

/// Statements that give `low`, and the carry or borrow as the top bit of `out_of_top`.
pub fn carry(word: &str, carry: &str, sign: char) -> String {
    let out_of_top: &str =
        if sign == '+' { "(a & b) | ((a | b) & ~low)" } else { "(~a & b) | ((~a | b) & low)" };
    format!(
        "const {word} low = a {sign} b {sign} {carry};
        const {word} out_of_top = {out_of_top};"
    )
}

/// The statements of `mulx_uN`. `msvc` is the macro that allows MSVC's intrinsics.
pub fn mul_split(word: &str, bits: u32, msvc: &str) -> String {
    let (half, mask): (u32, u64) = (bits / 2, (1 << (bits / 2)) - 1);
    let by_halves: String = format!(
        "const {word} a0 = a & {mask:#x}, a1 = a >> {half};
        const {word} b0 = b & {mask:#x}, b1 = b >> {half};
        const {word} first = a0 * b0;
        const {word} second = a1 * b0 + (first >> {half});
        const {word} third = a0 * b1 + (second & {mask:#x});
        *low = (first & {mask:#x}) | (third << {half});
        *high = a1 * b1 + (second >> {half}) + (third >> {half});"
    );
    if bits < 64 {
        return by_halves;
    }
    format!(
        "#if defined({msvc}) && defined(_M_X64)
        unsigned long long top;
        *low = _umul128(a, b, &top);
        *high = top;
        #elif defined({msvc}) && defined(_M_ARM64)
        *low = a * b;
        *high = __umulh(a, b);
        #else
        {by_halves}
        #endif"
    )
}

/*
 * Stands in for MSVC's header on Linux, where clang's own copy does not compile.
 * Under -fms-extensions, clang supplies _umul128 once it is declared.
 */

unsigned __int64 _umul128(unsigned __int64, unsigned __int64, unsigned __int64 *);

static inline unsigned char _addcarry_u64(
    unsigned char carry, unsigned __int64 a, unsigned __int64 b, unsigned __int64 *out) {
    return __builtin_ia32_addcarryx_u64(carry, a, b, out);
}

static inline unsigned char _subborrow_u64(
    unsigned char borrow, unsigned __int64 a, unsigned __int64 b, unsigned __int64 *out) {
    return __builtin_ia32_subborrow_u64(borrow, a, b, out);
}

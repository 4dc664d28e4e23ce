/* X25519 of RFC 7748 on the functions fiat_25519_*, which must come before this text. */

#include <string.h>

typedef fiat_25519_tight_field_element tight;
typedef fiat_25519_loose_field_element loose;

static void swap_if(unsigned char bit, tight a, tight b) {
    tight kept;
    fiat_25519_selectznz(kept, bit, a, b);
    fiat_25519_selectznz(b, bit, b, a);
    memcpy(a, kept, sizeof kept);
}

void work(uint8_t out[32], const uint8_t scalar[32], const uint8_t point[32]) {
    tight x1, x2 = {1}, z2 = {0}, x3, z3 = {1}, aa, bb, da, cb, t;
    loose a, b, c, d, e;
    uint8_t u[32];
    unsigned char swapped = 0;

    memcpy(u, point, 32);
    u[31] &= 0x7f;
    fiat_25519_from_bytes(x1, u);
    memcpy(x3, x1, sizeof x1);
    for (int i = 254; i >= 0; i--) {
        const unsigned char bit = i == 254 || (i > 2 && (scalar[i / 8] >> i % 8 & 1));
        swap_if(swapped ^ bit, x2, x3);
        swap_if(swapped ^ bit, z2, z3);
        swapped = bit;
        fiat_25519_add(a, x2, z2);
        fiat_25519_sub(b, x2, z2);
        fiat_25519_add(c, x3, z3);
        fiat_25519_sub(d, x3, z3);
        fiat_25519_carry_square(aa, a);
        fiat_25519_carry_square(bb, b);
        fiat_25519_carry_mul(da, d, a);
        fiat_25519_carry_mul(cb, c, b);
        fiat_25519_sub(e, aa, bb);
        fiat_25519_add(a, da, cb);
        fiat_25519_sub(b, da, cb);
        fiat_25519_carry_square(x3, a);
        fiat_25519_carry_square(t, b);
        fiat_25519_carry_mul(z3, x1, t);
        fiat_25519_carry_mul(x2, aa, bb);
        fiat_25519_carry_scmul_121666(t, e);
        fiat_25519_add(a, bb, t);
        fiat_25519_carry_mul(z2, e, a);
    }
    /* z2^(p - 2): every bit of the exponent is set but bits 2 and 4. */
    memcpy(t, z2, sizeof t);
    for (int i = 253; i >= 0; i--) {
        fiat_25519_carry_square(t, t);
        if (i != 2 && i != 4) {
            fiat_25519_carry_mul(t, t, z2);
        }
    }
    fiat_25519_carry_mul(x2, x2, t);
    fiat_25519_to_bytes(out, x2);
}

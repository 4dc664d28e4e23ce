/*
 * A P-384 scalar multiplication on the functions fiat_p384_*, which must come before this text:
 * fixed windows of four bits in Jacobian coordinates. It is a load for timing, and leaves out the
 * cases where an addition meets equal points or infinity.
 */

#include <string.h>

typedef uint64_t element[6];
typedef struct { element x, y, z; } point;

#define mul fiat_p384_mul
#define square fiat_p384_square
#define add fiat_p384_add
#define sub fiat_p384_sub

/* For a curve with a = -3. */
static void twice(point *p) {
    element zz, yy, m, s, t;
    square(zz, p->z); square(yy, p->y);
    sub(m, p->x, zz); add(t, p->x, zz); mul(t, m, t); add(m, t, t); add(m, m, t);
    mul(p->z, p->y, p->z); add(p->z, p->z, p->z);
    add(yy, yy, yy); mul(s, p->x, yy); add(s, s, s);
    square(p->x, m); sub(p->x, p->x, s); sub(p->x, p->x, s);
    square(yy, yy); add(yy, yy, yy);
    sub(s, s, p->x); mul(p->y, m, s); sub(p->y, p->y, yy);
}

static void add_point(point *p, const point *q) {
    element pz, qz, u, h, s, r, hh, hhh;
    square(pz, p->z); square(qz, q->z);
    mul(u, p->x, qz); mul(h, q->x, pz); sub(h, h, u);
    mul(s, p->y, qz); mul(s, s, q->z); mul(r, q->y, pz); mul(r, r, p->z); sub(r, r, s);
    square(hh, h); mul(hhh, hh, h); mul(u, u, hh);
    mul(p->z, p->z, q->z); mul(p->z, p->z, h);
    square(p->x, r); sub(p->x, p->x, hhh); sub(p->x, p->x, u); sub(p->x, p->x, u);
    sub(u, u, p->x); mul(p->y, r, u); mul(s, s, hhh); sub(p->y, p->y, s);
}

static void take_if(unsigned char bit, point *p, const point *q) {
    fiat_p384_selectznz(p->x, bit, p->x, q->x);
    fiat_p384_selectznz(p->y, bit, p->y, q->y);
    fiat_p384_selectznz(p->z, bit, p->z, q->z);
}

/* `base` holds x and then y. The result is the x of the product, before its division by z^2. */
void work(element out, const uint8_t scalar[48], const uint64_t base[12]) {
    point table[16], sum;
    memcpy(table[1].x, base, sizeof(element));
    memcpy(table[1].y, base + 6, sizeof(element));
    fiat_p384_set_one(table[1].z);
    table[2] = table[1];
    twice(&table[2]);
    for (int i = 3; i < 16; i++) {
        table[i] = table[i - 1];
        add_point(&table[i], &table[1]);
    }
    sum = table[1];
    for (int i = 95; i >= 0; i--) {
        const unsigned digit = scalar[i / 2] >> i % 2 * 4 & 15;
        point entry = table[1], next;
        for (unsigned j = 2; j < 16; j++) {
            take_if(j == digit, &entry, &table[j]);
        }
        for (int j = 0; j < 4; j++) {
            twice(&sum);
        }
        next = sum;
        add_point(&next, &entry);
        take_if(digit != 0, &sum, &next);
    }
    memcpy(out, sum.x, sizeof(element));
}

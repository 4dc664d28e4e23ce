/// An operator on every mix of values and references, and its assigning form.
macro_rules! operator {
    ($Op:ident, $op:ident, $Assign:ident, $assign:ident) => {
        operator!(@binary $Op, $op, Element, Element);
        operator!(@binary $Op, $op, Element, &Element);
        operator!(@binary $Op, $op, &Element, Element);
        operator!(@binary $Op, $op, &Element, &Element);
        operator!(@assign $Assign, $assign, $op, Element);
        operator!(@assign $Assign, $assign, $op, &Element);
    };
    (@binary $Op:ident, $op:ident, $Left:ty, $Right:ty) => {
        impl core::ops::$Op<$Right> for $Left {
            type Output = Element;

            #[inline]
            fn $op(self, other: $Right) -> Element {
                let mut out: Element = Element::ZERO;
                native::$op(&mut out.0, &self.0, &other.0);
                out
            }
        }
    };
    (@assign $Assign:ident, $assign:ident, $op:ident, $Right:ty) => {
        impl core::ops::$Assign<$Right> for Element {
            #[inline]
            fn $assign(&mut self, other: $Right) {
                let before: Limbs = self.0;
                native::$op(&mut self.0, &before, &other.0);
            }
        }
    };
}

operator!(Add, add, AddAssign, add_assign);
operator!(Sub, sub, SubAssign, sub_assign);
operator!(Mul, mul, MulAssign, mul_assign);

impl core::ops::Neg for &Element {
    type Output = Element;

    #[inline]
    fn neg(self) -> Element {
        let mut out: Element = Element::ZERO;
        native::opp(&mut out.0, &self.0);
        out
    }
}

impl core::ops::Neg for Element {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        -&self
    }
}

impl<T: core::borrow::Borrow<Element>> core::iter::Sum<T> for Element {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |sum, term| sum + term.borrow())
    }
}

impl<T: core::borrow::Borrow<Element>> core::iter::Product<T> for Element {
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        factors.fold(Self::ONE, |product, factor| product * factor.borrow())
    }
}

#[inline]
fn choice(condition: bool) -> ::subtle::Choice {
    u8::from(condition).into()
}

impl ::subtle::ConstantTimeEq for Element {
    #[inline]
    fn ct_eq(&self, other: &Self) -> ::subtle::Choice {
        choice(self == other)
    }
}

impl ::subtle::ConditionallySelectable for Element {
    #[inline]
    fn conditional_select(a: &Self, b: &Self, choice: ::subtle::Choice) -> Self {
        Self::select(choice.unwrap_u8() != 0, b, a)
    }
}

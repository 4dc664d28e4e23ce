impl ::zeroize::DefaultIsZeroes for Element {}

//! Prime fields, their representations and their arithmetic for fiatgen

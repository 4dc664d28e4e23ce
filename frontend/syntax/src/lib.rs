//! The parser and type checker of fiatgen's source language

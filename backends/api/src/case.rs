//! Ways to join the words of a name.

/// A convention for names, such as `camelCase`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Case {
    /// The spelling of the first word.
    pub first: Letters,
    /// The spelling of the other words.
    pub rest: Letters,
    /// Whether `_` stands between words.
    pub underscores: bool,
}

/// The spelling of one word. Capitals that the user put inside a word stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Letters {
    /// `word`
    Lower,
    /// `Word`
    Title,
    /// `WORD`
    Upper,
}

impl Case {
    /// Respells a name whose words are separated by `_`.
    pub fn apply(self, name: &str) -> String {
        let spell =
            |(i, word): (usize, &str)| if i == 0 { self.first } else { self.rest }.apply(word);
        let words: Vec<String> = name.split('_').enumerate().map(spell).collect();
        words.join(if self.underscores { "_" } else { "" })
    }
}

impl Letters {
    fn apply(self, word: &str) -> String {
        let spell = |(i, c): (usize, char)| match (self, i) {
            (Letters::Upper, _) | (Letters::Title, 0) => c.to_ascii_uppercase(),
            (Letters::Lower, 0) => c.to_ascii_lowercase(),
            _ => c,
        };
        word.chars().enumerate().map(spell).collect()
    }
}

/// The little-endian bytes of an element. An array of this length lacks `Default`.
#[derive(Clone, Copy, Debug)]
pub struct Repr(Bytes);

impl Default for Repr {
    fn default() -> Self {
        Self([0; BYTES])
    }
}

impl AsRef<[u8]> for Repr {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl AsMut<[u8]> for Repr {
    fn as_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

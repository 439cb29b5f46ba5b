//! Packs small counts into machine words.

/// Writes counts bit by bit, each in just the width that its largest value needs.
pub(crate) struct KeyWriter<'a> {
    words: &'a mut Vec<u64>,
    used: u32,
}

impl<'a> KeyWriter<'a> {
    pub fn new(words: &'a mut Vec<u64>) -> Self {
        words.clear();
        words.push(0);
        Self { words, used: 0 }
    }

    #[inline]
    pub fn push(&mut self, count: u32, most: u32) {
        debug_assert!(count <= most);
        let width = u32::BITS - most.leading_zeros();
        if self.used + width >= u64::BITS {
            self.words.push(0);
            self.used = 0;
        }
        let last = self.words.len() - 1;
        self.words[last] |= u64::from(count) << self.used;
        self.used += width;
    }
}

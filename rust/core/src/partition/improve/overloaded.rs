//! The set of machines, or groups, that are above the target.

#[derive(Default)]
pub(super) struct Overloaded {
    members: Vec<u32>,
    /// Each one's index in `members`, plus one.
    places: Vec<u32>,
}

impl Overloaded {
    pub fn new(flags: impl Iterator<Item = bool>) -> Self {
        let mut set = Self::default();
        for (index, flag) in flags.enumerate() {
            set.places.push(0);
            set.set(index, flag);
        }
        set
    }

    pub fn members(&self) -> &[u32] {
        &self.members
    }

    #[inline]
    pub fn set(&mut self, index: usize, is_member: bool) {
        let place = self.places[index];
        if is_member && place == 0 {
            self.members.push(index as u32);
            self.places[index] = self.members.len() as u32;
        } else if !is_member && place > 0 {
            self.members.swap_remove(place as usize - 1);
            if let Some(&moved) = self.members.get(place as usize - 1) {
                self.places[moved as usize] = place;
            }
            self.places[index] = 0;
        }
    }
}

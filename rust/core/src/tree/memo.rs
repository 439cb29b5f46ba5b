//! The states that a search has entered, with the most machines that were left at each.
//!
//! Whole keys are kept, not hashes of them: a collision must not cut a branch from a proof.

use hashbrown::HashTable;
use std::hash::BuildHasher;

#[derive(Clone, Copy)]
struct Entry {
    hash: u32,
    offset: u32,
    machines: u32,
}

/// Pooling the walkers' memories can then be shared among threads.
const SHARDS: usize = 8;

/// A map from keys, all of one length, to machine counts.
pub(super) type Memo = [Shard; SHARDS];

/// The shard that holds a key. It goes by bits that the table within uses last.
pub(super) fn shard_of(hash: u32) -> usize {
    (hash >> 22) as usize % SHARDS
}

#[derive(Default)]
#[repr(align(128))]
pub(super) struct Shard {
    table: HashTable<Entry>,
    words: Vec<u64>,
}

pub(super) fn hash(key: &[u64]) -> u32 {
    let hash = rustc_hash::FxBuildHasher.hash_one(key);
    (hash ^ hash >> 32) as u32
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Shard {
    pub(super) fn covers(&self, key: &[u64], hash: u32, machines: u32) -> bool {
        let same = |entry: &Entry| entry.hash == hash && self.words[entry.offset as usize..][..key.len()] == *key;
        self.table.find(spread(hash), same).is_some_and(|entry| entry.machines >= machines)
    }

    pub(super) fn insert(&mut self, key: &[u64], hash: u32, machines: u32) {
        let same = |entry: &Entry| entry.hash == hash && self.words[entry.offset as usize..][..key.len()] == *key;
        if let Some(entry) = self.table.find_mut(spread(hash), same) {
            entry.machines = entry.machines.max(machines);
        } else {
            let entry = Entry { hash, offset: self.words.len() as u32, machines };
            self.table.insert_unique(spread(hash), entry, |entry| spread(entry.hash));
            self.words.extend_from_slice(key);
        }
    }

    /// Moves everything from `other` to here.
    pub(super) fn absorb(&mut self, other: &mut Shard) {
        let length = other.words.len() / other.table.len().max(1);
        for entry in other.table.drain() {
            self.insert(&other.words[entry.offset as usize..][..length], entry.hash, entry.machines);
        }
        other.words.clear();
    }

    pub(super) fn len(&self) -> usize {
        self.table.len()
    }

    pub(super) fn bytes(&self) -> usize {
        8 * self.words.len() + 2 * size_of::<Entry>() * self.table.len()
    }

    pub(super) fn clear(&mut self) {
        self.table.clear();
        self.words.clear();
    }
}
